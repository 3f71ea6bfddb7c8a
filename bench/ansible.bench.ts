import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { HOST_QUERIES } from '../src/lvm2/read/queries.js';
import { commandLine } from '../src/model/shell.js';
import { hasLoops, Loops, WHY_NOT_LOOPS } from '../test/support/loops.js';
import { findProgram, startSshd } from '../test/support/sshd.js';
import { compare, numbers, runAtOnce, runNode, vgform } from './measure.js';

const FORKS = [2, 5, 20];
const run = promisify(execFile);

const hasLvg = spawnSync('ansible-doc', ['community.general.lvg'], { encoding: 'utf8' }).stdout?.includes('pesize');
if (!hasLoops || !hasLvg) {
  console.log(`  skipped: it ${hasLoops ? 'needs Ansible with community.general' : WHY_NOT_LOOPS}`);
  process.exit(0);
}

const loops = new Loops(10);
const groups = loops.disks.map((disk, index) => ({ name: `vg${index}`, disk }));
loops.sh(groups.map(({ name, disk }) => `vgcreate ${name} ${disk}; lvcreate -an -Zn -l 4 ${name}`).join('\n'));
const sshd = await startSshd({
  login: `export LVM_SYSTEM_DIR=${loops.env.LVM_SYSTEM_DIR} LVM_SUPPRESS_FD_WARNINGS=1`,
  config: ['MaxStartups 100'],
});
const sockets = join(loops.dir, 'cm');
mkdirSync(sockets);

function file(name: string, data: object): string {
  writeFileSync(join(loops.dir, name), JSON.stringify(data, null, 1));
  return join(loops.dir, name);
}

// The tests choose a cheap key exchange. Here every side gets OpenSSH's own choice, as a user does.
const settings = sshd.sshOptions.filter((option) => !option.startsWith('KexAlgorithms='));

/** One sshd stands for all the hosts, and each gets a connection of its own. */
const optionsOf = (host: number) => [
  '-F',
  '/dev/null',
  ...[...settings, `SetEnv=HOST=db${host}`].flatMap((each) => ['-o', each]),
];
const hostsOf = (count: number, value: (host: number) => object) =>
  Object.fromEntries(numbers(count).map((host) => [`db${host}`, value(host)]));

function drift(count: number) {
  const volumeGroups = Object.fromEntries(
    groups.map(({ name, disk }) => [name, { extentSize: '4m', physicalVolumes: [disk] }]),
  );
  const { destination: ssh, stateDir } = sshd;
  const hosts = hostsOf(count, (host) => ({ ssh, sshOptions: optionsOf(host), stateDir, volumeGroups }));
  const path = file(`vgform-${count}.yaml`, { hosts });
  return { name: 'vgform drift', run: () => runNode([vgform, 'drift', path]) };
}

function ansible(count: number, forks: number, checked = groups) {
  const hosts = hostsOf(count, (host) => ({
    ansible_host: '127.0.0.1',
    ansible_python_interpreter: findProgram('python3'),
    ansible_ssh_args: commandLine([
      ...['ControlMaster=auto', 'ControlPersist=60s', `ControlPath=${sockets}/${host}`].flatMap((each) => ['-o', each]),
      ...optionsOf(host),
    ]),
  }));
  const tasks = checked.map(({ name, disk }) => ({ 'community.general.lvg': { vg: name, pvs: disk, pesize: '4' } }));
  const args = [
    `--inventory=${file(`inventory-${count}.json`, { all: { hosts } })}`,
    `--forks=${forks}`,
    '--check',
    file(`play-${checked.length}.json`, [{ hosts: 'all', gather_facts: false, tasks }]),
  ];
  const env = { ...process.env, ...loops.env, HOME: loops.dir, LC_ALL: 'C.UTF-8', ANSIBLE_PIPELINING: 'true' };
  return {
    name: `ansible-playbook --check, ${forks} forks`,
    async run() {
      try {
        const { stdout } = await run('ansible-playbook', args, { env });
        const inSync = stdout.match(new RegExp(`ok=${checked.length} +changed=0 `, 'g'));
        if (inSync?.length !== count) throw new Error(`Ansible did not find every group as declared:\n${stdout}`);
      } finally {
        // Each run makes its connections anew, as vgform does.
        for (const socket of readdirSync(sockets))
          spawnSync('ssh', ['-F', '/dev/null', '-S', join(sockets, socket), '-O', 'exit', sshd.destination]);
      }
    },
  };
}

async function bestForks(): Promise<number> {
  const times = [];
  for (const forks of FORKS) {
    const started = performance.now();
    await ansible(20, forks, groups.slice(0, 2)).run();
    times.push(performance.now() - started);
    console.log(`  trial with 2 groups, ${forks} forks: ${times.at(-1).toFixed(0)} ms`);
  }
  return FORKS[times.indexOf(Math.min(...times))];
}

try {
  console.log('drift of 20 Linux hosts x 10 groups, against one bare ssh a host that reads the same report');
  const bare = (host: number) => ['ssh', ...optionsOf(host), sshd.destination, commandLine(HOST_QUERIES.report)];
  await compare(drift(20), { name: '20 parallel ssh', run: () => runAtOnce(numbers(20).map(bare)) }, 1.3, 11);

  console.log('drift of 1 Linux host x 10 groups, against community.general.lvg (8 times faster is 0.125)');
  await compare(drift(1), ansible(1, 1), 1 / 8, 5);

  console.log('drift of 20 Linux hosts x 10 groups, against community.general.lvg (10 times faster is 0.1)');
  await compare(drift(20), ansible(20, await bestForks()), 1 / 10, 1);
} finally {
  await sshd.stop();
}
