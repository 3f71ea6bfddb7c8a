import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { commandLine } from '../../src/model/shell.js';
import { bin } from '../support/cli.js';
import { hasGuest, startGuest, WHY_NO_GUEST, type Guest } from '../support/guest.js';
import { needs } from '../support/needs.js';

// One boot serves all the tests, and each begins where the one before it ended.
const test = needs(suite('LVM2 with device-mapper'), hasGuest, WHY_NO_GUEST);
const VGFORM = commandLine([process.execPath, bin]);
const [OLD, SLOW, MULTI] = ['/dev/ubda', '/dev/mapper/lunslow', '/dev/mapper/lunmulti'];
// While the slow disk is held, each write to its extents takes 20 s, so that a move to it is caught in the act.
const HOLD = `printf '0 2048 linear /dev/ubdb 0\\n2048 63488 delay /dev/ubdb 2048 0 /dev/ubdb 2048 20000\\n' |
  dmsetup load lunslow; dmsetup resume lunslow`;
const RELEASE = `dmsetup load lunslow --table '0 65536 linear /dev/ubdb 0'; dmsetup resume lunslow`;
let guest: Guest;

const read = (file: string) => readFileSync(join(guest.dir, file), 'utf8');

async function sh(script: string, exit = 0): Promise<string> {
  const ended = await guest.run(script);
  assert.is(ended.exit, exit, `${script}\n${ended.stdout}${ended.stderr}`);
  return ended.stdout;
}

function declare(...physicalVolumes: unknown[]) {
  const vg1 = { physicalVolumes, allow: ['init-disk', 'move-data', 'remove-disk'] };
  const hosts = { guest: { local: true, stateDir: '/run/shared/state', volumeGroups: { vg1 } } };
  writeFileSync(join(guest.dir, 'vg.yaml'), JSON.stringify({ hosts }));
}

/** Answers the commands that the run's journal holds afterwards. */
async function vgform(command: string, exit = 0): Promise<string[]> {
  await sh(`${VGFORM} ${command} vg.yaml --auto-approve`, exit);
  return journaled();
}

function journaled(): string[] {
  const records = read('state/vg1.journal').split('\n').filter(Boolean);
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
  const runner = await sh(`${HOLD}; rm -r state; : >log; ${VGFORM} apply vg.yaml --auto-approve >log 2>&1 & echo $!`);
  // Watched from outside, where looking costs next to nothing.
  const within = (dir: string) =>
    existsSync(join(guest.dir, dir)) ? readdirSync(join(guest.dir, dir)).map((name) => join(dir, name)) : [];
  const isMoving = (job: string) =>
    existsSync(join(guest.dir, job, 'command-pid')) && read(`${job}/stdout`).includes('Moved');
  let job: string | undefined;
  while (!(job = within('state/runs').flatMap(within).find(isMoving))) {
    assert.not.match(read('log'), /Error|Done|applied/);
    await sleep(50);
  }
  const mover = too ? parseInt(read(`${job}/command-pid`)) : '';
  await sh(`kill -9 ${parseInt(runner)} ${mover}`);
  assert.not.match(read(`${job}/stdout`), '100.00%', 'the move was over');
  if (too) await sh(RELEASE);
}

test.before(async () => void (guest = await startGuest(3, 32)));
test.after(() => guest.stop());

test('a mounted volume moves to a multipath disk that is declared by one of its paths', async () => {
  await sh(`dmsetup create lunslow --table '0 65536 linear /dev/ubdb 0'
    dmsetup create lunmulti --uuid mpath-1 --table '0 65536 multipath 0 0 1 1 round-robin 0 1 1 /dev/ubdc 1'
    vgcreate vg1 ${OLD}; lvcreate -l 3 -n data vg1 ${OLD}:4-6; mkfs.ext4 -q /dev/vg1/data
    mkdir /run/data; mount /dev/vg1/data /run/data; cd /run/data
    for file in a b c; do head -c 2M /dev/urandom >$file; done; sha256sum a b c >/run/sums`);
  declare('/dev/ubdc');
  assert.equal(await vgform('apply'), [
    `pvcreate ${MULTI}`,
    `vgextend vg1 ${MULTI}`,
    `pvmove ${OLD}:4-6 ${MULTI}:0-2`,
    `vgreduce vg1 ${OLD}`,
  ]);
  await holds(`${MULTI} vg1 3`, `${OLD}  0`);
  await sh(`pvremove ${OLD}`);
});

test('killed alone, its move is waited for, and a rollback moves the data back', async () => {
  await sh(`pvcreate ${SLOW}`);
  declare({ path: SLOW, initialized: true });
  await killInMove(false);
  await sh(`${VGFORM} rollback vg.yaml --auto-approve 2>&1 | { grep -q 'started.*pvmove'; ${RELEASE}; cat; }`);
  assert.equal(journaled().slice(2), [`pvmove ${SLOW}:0-2 ${MULTI}:0-2`, `vgreduce vg1 ${SLOW}`]);
  await holds(`${MULTI} vg1 3`, `${SLOW}  0`);
});

test('killed with its pvmove, the run is rolled back', async () => {
  await sh(`vgextend vg1 ${SLOW}`);
  await killInMove(true);
  assert.equal((await vgform('rollback')).slice(1), [`pvmove --abort ${MULTI}`]);
  await holds(`${MULTI} vg1 3`, `${SLOW} vg1 0`);
});

test('killed with its pvmove, the run is resumed', async () => {
  await killInMove(true);
  assert.equal((await vgform('resume')).slice(1), [`pvmove ${MULTI}`, `vgreduce vg1 ${MULTI}`]);
  await holds(`${MULTI}  0`, `${SLOW} vg1 3`);
});

test('a disk is shrunk under a volume, but not on the word of a pvmove that moves nothing', async () => {
  await sh(`pvremove ${MULTI}; vgextend vg1 ${OLD}; pvmove -i 1 ${SLOW} ${OLD}:2-4; vgreduce vg1 ${SLOW}; pvremove ${SLOW}
    echo 'exit 0' >/run/bin/pvmove; chmod +x /run/bin/pvmove`);
  declare({ path: OLD, size: '17m' });
  const move = `pvmove --alloc anywhere ${OLD}:4-4 ${OLD}:0-0`;
  assert.equal(await vgform('apply', 1), [move]);
  await sh('rm /run/bin/pvmove');
  assert.equal(await vgform('apply'), [move, `pvresize --yes --setphysicalvolumesize 17m ${OLD}`]);
  await holds(`${OLD} vg1 3`);
});

test.run();
