import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { HOST_QUERIES } from '../../src/lvm2/read/queries.js';
import { directoryWith, startVgform, type Running } from '../support/cli.js';
import { hasGuest, startGuest, WHY_NO_GUEST, type Guest } from '../support/guest.js';
import { needs } from '../support/needs.js';
import { findProgram } from '../support/sshd.js';

// vgform and its journal are outside the guest, which runs every command that looks at a disk or changes one.
// One boot serves all the tests, and each begins where the one before it ended.
const test = needs(suite('LVM2 with device-mapper'), hasGuest, WHY_NO_GUEST);
const [OLD, SLOW, MULTI] = ['/dev/ubda', '/dev/mapper/lunslow', '/dev/mapper/lunmulti'];
// While the slow disk is held, each write to its extents takes 20 s, so that a move to it is caught in the act.
const HOLD = `printf '0 2048 linear /dev/ubdb 0\\n2048 63488 delay /dev/ubdb 2048 0 /dev/ubdb 2048 20000\\n' |
  dmsetup load lunslow; dmsetup resume lunslow`;
const RELEASE = `dmsetup load lunslow --table '0 65536 linear /dev/ubdb 0'; dmsetup resume lunslow`;
let guest: Guest;
let path: string;

async function sh(script: string): Promise<string> {
  const ended = await guest.run(script);
  assert.is(ended.exit, 0, `${script}\n${ended.stdout}${ended.stderr}`);
  return ended.stdout;
}

function declare(...physicalVolumes: unknown[]) {
  const vg1 = { physicalVolumes, allow: ['init-disk', 'move-data', 'remove-disk'] };
  const hosts = { guest: { local: true, stateDir: join(guest.dir, 'state'), volumeGroups: { vg1 } } };
  writeFileSync(join(guest.dir, 'vg.yaml'), JSON.stringify({ hosts }));
}

const start = (command: string, PATH = path) =>
  startVgform([command, 'vg.yaml', '--auto-approve'], { cwd: guest.dir, env: { PATH } });

/** Answers the commands that the run's journal holds afterwards. */
async function succeeds({ ended }: Running): Promise<string[]> {
  const { exit, stdout, stderr } = await ended;
  assert.is(exit, 0, stdout + stderr);
  const records = readFileSync(join(guest.dir, 'state/vg1.journal'), 'utf8').split('\n').filter(Boolean);
  return records.flatMap((line) => JSON.parse(line).command?.join(' ').replace(' --interval 1', '') ?? []);
}

/** The files are read from the disks again, and only these disks have a label. */
async function holds(...disks: string[]) {
  const listing =
    await sh(`umount /run/data; mount /dev/vg1/data /run/data; (cd /run/data; sha256sum --quiet -c /run/sums)
    pvs --noheadings --separator ' ' -o pv_name,vg_name,pv_pe_alloc_count`);
  assert.equal(listing.trim().split(/\s*\n\s*/), disks);
}

/** Kills vgform while data is on its way, and with `too` the pvmove as well, as a crash would. */
async function killInMove(too: boolean): Promise<void> {
  await sh(HOLD);
  const { child, ended } = start('apply');
  while (!guest.progress().includes('Moved')) {
    if (child.exitCode !== null) assert.unreachable((await ended).stderr);
    await sleep(20);
  }
  child.kill('SIGKILL');
  await ended;
  assert.not.match(guest.progress(), '100.00%', 'the move was over');
  if (too) await sh(`kill -9 $(pidof pvmove); ${RELEASE}`);
}

test.before(async () => {
  guest = await startGuest(3, 32);
  const lvm = readdirSync(dirname(findProgram('lvm'))).filter((name) => /^(lv|pv|vg)/.test(name));
  path = guest.passing([...lvm, 'wipefs', ...Object.values(HOST_QUERIES).map(([program]) => program)]);
});
test.after(() => guest.stop());

test('a mounted volume moves to a multipath disk that is declared by one of its paths', async () => {
  await sh(`dmsetup create lunslow --table '0 65536 linear /dev/ubdb 0'
    dmsetup create lunmulti --uuid mpath-1 --table '0 65536 multipath 0 0 1 1 round-robin 0 1 1 /dev/ubdc 1'
    vgcreate -s 1m vg1 ${OLD}; lvcreate -Zn -l 3 -n data vg1 ${OLD}:4-6; mkfs.ext4 -q /dev/vg1/data
    mkdir /run/data; mount /dev/vg1/data /run/data; cd /run/data
    for file in a b c; do head -c 500K /dev/urandom >$file; done; sha256sum a b c >/run/sums`);
  declare('/dev/ubdc');
  assert.equal(await succeeds(start('apply')), [
    `pvcreate ${MULTI}`,
    `vgextend vg1 ${MULTI}`,
    `pvmove ${OLD}:4-6 ${MULTI}:0-2`,
    `vgreduce vg1 ${OLD}`,
  ]);
  await holds(`${MULTI} vg1 3`, `${OLD}  0`);
});

test('killed alone, its move is waited for, and a rollback moves the data back', async () => {
  await sh(`pvremove ${OLD}; pvcreate ${SLOW}`);
  declare({ path: SLOW, initialized: true });
  await killInMove(false);
  const rollback = start('rollback');
  await rollback.shows(/started.*pvmove/);
  await sh(RELEASE);
  assert.equal((await succeeds(rollback)).slice(2), [`pvmove ${SLOW}:0-2 ${MULTI}:0-2`, `vgreduce vg1 ${SLOW}`]);
  await holds(`${MULTI} vg1 3`, `${SLOW}  0`);
});

test('killed with its pvmove, the run is rolled back', async () => {
  await sh(`vgextend vg1 ${SLOW}`);
  await killInMove(true);
  assert.equal((await succeeds(start('rollback'))).slice(1), [`pvmove --abort ${MULTI}`]);
  await holds(`${MULTI} vg1 3`, `${SLOW} vg1 0`);
});

test('killed with its pvmove, the run is resumed', async () => {
  await sh(`lvcreate -an -Zn -l 2 -n filler vg1 ${SLOW}`);
  await killInMove(true);
  assert.equal((await succeeds(start('resume'))).slice(1), [`pvmove ${MULTI}`, `vgreduce vg1 ${MULTI}`]);
  await holds(`${MULTI}  0`, `${SLOW} vg1 5`);
});

test('a disk is shrunk under a volume, but not on the word of a pvmove that moves nothing', async () => {
  await sh('lvremove vg1/filler');
  declare({ path: SLOW, size: '5m' });
  const idle = directoryWith();
  symlinkSync(findProgram('true'), join(idle, 'pvmove'));
  const { exit, stdout, stderr } = await start('apply', `${idle}:${path}`).ended;
  assert.is(exit, 1);
  assert.match(stdout + stderr, 'ended with exit 0, but data has not moved');
  assert.equal(await succeeds(start('apply')), [
    `pvmove --alloc anywhere ${SLOW}:4-4 ${SLOW}:0-0`,
    `pvresize --yes --setphysicalvolumesize 5m ${SLOW}`,
  ]);
  await holds(`${MULTI}  0`, `${SLOW} vg1 3`);
});

test.run();
