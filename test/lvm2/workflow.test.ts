import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { captureScript } from '../../src/api/capture.js';
import { drift } from '../../src/api/drift.js';
import { limits } from '../../src/api/limits.js';
import { plan } from '../../src/api/plan.js';
import { rehearse } from '../../src/api/rehearse.js';
import { configFromData } from '../../src/config/index.js';
import { connect } from '../../src/hosts/index.js';
import { directoryWith, startVgform, vgform } from '../support/cli.js';
import { hasLoops, WHY_NOT_LOOPS } from '../support/loops.js';
import { needs } from '../support/needs.js';
import { findProgram } from '../support/sshd.js';
import { hasTerraform, NO_TERRAFORM, Workspace } from '../terraform/support.js';
import { ALL, LinuxHost, LV } from './support.js';

const test = needs(suite('LVM2 workflow'), hasLoops, WHY_NOT_LOOPS);
const cwd = directoryWith();
const GROWN = { allow: ALL, physicalVolumes: ['D0', 'D1'] };
let host: LinuxHost;
test.before(async () => {
  const grep = `${findProgram('grep')} "$@" | sed "s|^/etc/machine-id:|&$OTHER_MACHINE|"`;
  const sudo = `[ "$1$NO_SUDO" = -n ] && shift && exec "$@"; echo 'sudo: a password is required' >&2; exit 1`;
  host = await LinuxHost.start({ grep, sudo });
});
test.after(() => host.stop());

const write = (name: string, text: string) => writeFileSync(join(cwd, name), text);
const declare = (hosts: object) => write('vg.yaml', JSON.stringify({ hosts }));

async function run(line: string, exit = 0, env = {}) {
  const ended = await vgform(line.split(' '), { cwd, env: { ...host.localEnv, ...env } });
  assert.is(ended.exit, exit, `${line}\n${ended.stdout}${ended.stderr}`);
  return ended.stdout + ended.stderr;
}

test('an import names disks by id and has an empty plan, and all names of a disk are one disk', async () => {
  host.reset(
    `vgcreate -s 384k -l 300 vg1 $D0 $D1; ${LV} -l 3 -n a vg1; pvchange -x n $D1; vgcreate away $D2; vgexport away`,
  );
  const link = `/dev/disk/by-id/${basename(host.loops.dir)}`;
  mkdirSync('/dev/disk/by-id', { recursive: true });
  symlinkSync(`../../${basename(host.disks[0])}`, link);
  try {
    const yaml = await run(`import --local --state-dir ${host.sshd.stateDir}`);
    for (const text of ['local: true', link, 'extentSize: 384k', 'allocatable: false', 'away is exported'])
      assert.match(yaml, text);
    write('vg.yaml', yaml);
    await run('plan vg.yaml --detailed-exitcode');
    assert.is((await host.plan({ physicalVolumes: ['D0', 'D1'] })).status, 'in-sync');
    assert.equal((await host.plan({ physicalVolumes: ['D0', 'D1', link] })).codes, ['duplicate-disk']);
  } finally {
    rmSync(link);
  }
});

test('this machine is inspected through sudo, and a sudo that refuses is explained', async () => {
  host.reset('vgcreate vg1 $D0');
  const inspect = `inspect --local --sudo --state-dir ${host.sshd.stateDir}`;
  assert.match(await run(inspect), /healthy\n +extentSize +\w+\n +maxPhysicalVolumes +0, no limit \(1 in use\)/);
  assert.match(await run(inspect, 1, { NO_SUDO: '1' }), /a password is required[^]*without a password/);
});

test('drift takes one round trip, with one LVM command', async () => {
  host.reset('vgcreate vg1 $D0; vgcreate vg2 $D1');
  const batches = [];
  const { groups } = await drift(
    host.config({ physicalVolumes: [{ path: 'D0', size: 'fill' }] }, { vg2: { extentSize: 8 } }),
    {
      connect: ({ connection }) => {
        const real = connect(connection);
        return { ...real, send: (requests) => (batches.push(requests), real.send(requests)) };
      },
    } as object,
  );
  assert.equal(
    groups.map(({ status }) => status),
    ['in-sync', 'changes'],
  );
  assert.equal(
    batches.map((batch) => batch.filter(({ argv }) => argv?.[0] === 'lvm').length),
    [1],
  );
});

test('a capture, and the output of its script, plan as the host does', async () => {
  host.reset(`vgcreate vg1 $D0; ${LV} -l 3 -n a vg1; mkfs.ext4 -q $D2`);
  await run(`capture --local --state-dir ${host.sshd.stateDir} --out capture.txt`);
  const env = { ...process.env, ...host.localEnv };
  write('script.txt', execFileSync('sh', { input: captureScript(host.sshd.stateDir), env, encoding: 'utf8' }));
  const gist = ({ groups: [{ status, steps, blockers, before, after }] }: Awaited<ReturnType<typeof plan>>) => [
    status,
    steps.map(({ command }) => command),
    blockers,
    before,
    after,
  ];
  for (const [disk, status] of [
    ['D1', 'changes'],
    ['D2', 'blocked'],
  ]) {
    const vg1 = { physicalVolumes: ['D0', disk] };
    const live = gist(await plan(host.config(vg1)));
    assert.is(live[0], status);
    for (const snapshot of ['capture.txt', 'script.txt']) {
      const { volumeGroups } = host.declaration({ vg1 });
      assert.equal(gist(await plan(configFromData({ hosts: { lx: { snapshot, volumeGroups } } }, cwd))), live);
    }
  }
});

test('a saved plan for this machine is good on no other, and a killed apply of it is resumed', async () => {
  host.reset('vgcreate vg1 $D0');
  const { stateDir, volumeGroups } = host.declaration({ vg1: GROWN });
  declare({ here: { local: true, stateDir, volumeGroups } });
  await run('plan vg.yaml --out vg.plan');
  assert.match(await run('show vg.plan --format runbook'), /check +\$ pvs -o pv_name,vg_name \/dev\/loop/);
  assert.match(await run('apply vg.plan --auto-approve', 1, { OTHER_MACHINE: 'x' }), 'wrong-host');

  host.arm({ 1: `until [ -f ${cwd}/go ]; do sleep 0.05; done` });
  const running = startVgform(['apply', 'vg.plan', '--auto-approve'], { cwd, env: host.localEnv });
  host.loops.sh('timeout 100 sh -c "until [ -f calls ]; do sleep 0.05; done"');
  running.child.kill('SIGKILL');
  await running.ended;
  write('go', '');
  await run('resume vg.plan --auto-approve --lock-timeout 30s');
  assert.equal(host.calls(), ['pvcreate D1', 'vgextend vg1 D1']);
});

test('one file, one drift report and one apply serve Linux and HP-UX together', async () => {
  host.reset('vgcreate vg1 $D0');
  write('ux.yaml', 'disks: { disk1: { size: 8g } }');
  const ux = (vg1: object) => ({ simulator: 'ux.yaml', volumeGroups: { vg1 } });
  const lx = host.declaration({ vg1: GROWN });
  declare({ lx, ux: ux({ allow: ALL, physicalVolumes: ['/dev/disk/disk1'] }) });
  const { groups } = JSON.parse(await run('drift vg.yaml --format json', 2));
  assert.equal(
    groups.map(({ status }) => status),
    ['changes', 'changes'],
  );

  const config = configFromData(
    { hosts: { lx, ux: ux({ extentSize: '1g', maxLogicalVolumes: 0, physicalVolumes: ['/dev/sdb'] }) } },
    cwd,
  );
  for (const report of [plan, drift]) {
    const [{ blockers }] = (await report(config, { targets: ['ux'] })).groups;
    assert.equal(
      blockers.map(({ code, field }) => `${code} ${field}`),
      ['extentSize', 'maxLogicalVolumes', 'physicalVolumes'].map((field) => `wrong-platform ${field}`),
    );
  }
  for (const hpuxOnly of [rehearse, limits])
    assert.is((await hpuxOnly(config, { targets: ['lx'] })).groups[0].problems[0].code, 'unsupported-host');

  await run('apply vg.yaml --auto-approve');
  await run('drift vg.yaml');
});

needs(
  test,
  hasTerraform,
  NO_TERRAFORM,
)('the Terraform resource creates a group, and sees its drift', async () => {
  host.reset();
  const { destination, sshOptions, stateDir } = host.sshd;
  const workspace = new Workspace(directoryWith()).write(`resource "vgform_volume_group" "data" {
    ssh = "${destination}"
    ssh_options = ${JSON.stringify(['-F /dev/null', ...sshOptions])}
    state_dir = "${stateDir}"
    name = "vg1"
    max_logical_volumes = 0
    physical_volumes = [{ path = "${host.disks[0]}" }]
    allow = ["init-disk"]
  }`);
  await workspace.init();
  await workspace.apply();
  assert.equal(host.loops.state(), ['D0 vg1 a-- 15 0 4.00m 0 0 0']);
  await workspace.plan(0);
  host.loops.sh('vgchange -l 5 vg1');
  assert.match(await workspace.plan(2), 'vgchange --logicalvolume 0 vg1');
});

test.run();
