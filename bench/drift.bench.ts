import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { drift } from '../src/api/drift.js';
import { commandLine, quote } from '../src/model/shell.js';
import { startSshd } from '../test/support/sshd.js';
import { declare, World } from '../test/support/world.js';
import { compare, holdTo, numbers, peakRssMB, runAtOnce, runNode, vgform } from './measure.js';

const disksOf = (group: number) => [2 * group, 2 * group + 1].map((disk) => `/dev/disk/disk${disk}`);
const byGroup = (value: (group: number) => object) =>
  Object.fromEntries(numbers(10).map((group) => [`vg${group}`, value(group)]));

const volumeGroups = byGroup((group) => ({ version: '2.1', maxSize: '1t', physicalVolumes: disksOf(group) }));
const world = new World({
  disks: Object.fromEntries(numbers(22).map((disk) => [`disk${disk}`, { size: '64g', legacyPaths: [`c${disk}t0d0`] }])),
  volumeGroups: byGroup((group) => ({
    ...volumeGroups[`vg${group}`],
    extentSize: '16m',
    logicalVolumes: Object.fromEntries(
      disksOf(group).map((disk, at) => [`lvol${at + 1}`, { mount: `/u${group}${at}`, extents: { [disk]: '0-999' } }]),
    ),
  })),
});

const dir = mkdtempSync(join(tmpdir(), 'vgform-bench-'));
function fleet(count: number, host: (number: number) => object): string {
  const hosts = Object.fromEntries(numbers(count).map((number) => [`db${number}`, { ...host(number), volumeGroups }]));
  const file = join(dir, `fleet-${count}.yaml`);
  writeFileSync(file, JSON.stringify({ hosts }, null, 1));
  return file;
}

/** The commands that drift sends, and its round trips. */
async function observeDrift() {
  let trips = 0;
  world.wrap = (host) => ({ ...host, send: (requests) => (trips++, host.send(requests)) });
  await drift(declare(volumeGroups), world.options());
  return { trips, commands: [...new Map(world.sim.calls.map(({ argv }) => [commandLine(argv), argv])).values()] };
}

/** Tiny scripts that print what the simulator answered. A slow host would hide vgform's own share of the time. */
function replaying(commands: readonly (readonly string[])[]): Record<string, string> {
  const cases = {};
  for (const [name, ...args] of commands) {
    const { exit, stdout } = world.sim.exec([name, ...args]);
    (cases[name] ??= []).push(
      `${quote(args.join(' ') || ' ')}) printf %s ${quote([...stdout].join(''))}; exit ${exit} ;;`,
    );
  }
  const script = (name: string) => `case "\${*:- }" in\n${cases[name].join('\n')}\nesac\nexec /bin/${name} "$@"`;
  return Object.fromEntries(Object.keys(cases).map((name) => [name, script(name)]));
}

try {
  console.log('drift of 20 hosts x 10 groups through sshd, against bare ssh running the same commands');
  const { trips, commands } = await observeDrift();
  const sshd = await startSshd({ tools: replaying(commands), config: ['MaxStartups 100'] });
  try {
    const optionsOf = (number: number) => [...sshd.sshArgv, '-o', `SetEnv=HOST=db${number}`];
    const file = fleet(20, (number) => ({
      ssh: sshd.destination,
      sshOptions: optionsOf(number),
      stateDir: sshd.stateDir,
    }));
    const script = commands.map(commandLine).join('\n');
    const bare = (number: number) => ['ssh', ...optionsOf(number), sshd.destination, script];
    runNode([vgform, 'drift', file]);
    holdTo('connections a host', sshd.connections() / 20, 1);
    holdTo('round trips a host', trips, 2);
    await compare(
      { name: 'vgform drift', run: () => runNode([vgform, 'drift', file]) },
      { name: `20 parallel ssh, ${commands.length} commands each`, run: () => runAtOnce(numbers(20).map(bare)) },
      1.3,
      11,
    );
  } finally {
    await sshd.stop();
  }

  console.log('drift of 1,000 snapshot hosts x 10 groups, against 100');
  const listing = world.run('vgdisplay -v');
  for (const number of numbers(1000)) writeFileSync(join(dir, `db${number}.txt`), listing);
  const [large, small] = [1000, 100].map((count) => [
    vgform,
    'drift',
    fleet(count, (number) => ({ snapshot: `db${number}.txt` })),
  ]);
  await compare(
    { name: '1,000 hosts', run: () => runNode(large) },
    { name: '100 hosts', run: () => runNode(small) },
    12,
    5,
  );
  holdTo('peak memory of 1,000 hosts (MB)', peakRssMB(large), 300);
} finally {
  rmSync(dir, { recursive: true, force: true });
}
