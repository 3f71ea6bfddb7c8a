import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { DIALECTS } from '../../src/simulator/dialect.js';
import { A, B, C, group, host, intact, ok, raw, sh, totals, usedExtents, V2 } from './support.js';

const OFF = { activation: 'inactive' };
const MIGRATE = 'vgversion -V 2.1 vg01';
const ON = 'vgchange -a y vg01';
const exitOf = (line) => (sim) => sh(sim, line).exit;
const access = (sim) => group(sim).vg_write_access ?? group(sim).vg_status;
const maxSize = (sim) => group(sim).vg_max_size;
const owned = { ...OFF, logicalVolumes: { data: { owner: 'oracle:dba' } } };
const capped = { maxExtentsPerVolume: 500 };

/** Switch: the group, the commands that come first, what to look at, and what each value shows. */
const CASES = {
  refusingReviewExit: [{}, [], exitOf('vgmodify -r -a -p 1 vg01'), [1, 0]],
  messageStream: [{}, [], (sim) => sh(sim, 'vgdisplay none').stderr === '', [false, true]],
  wording: [OFF, [], (sim) => /not activated/.test(sh(sim, 'vgdisplay vg01').stderr), [true, false]],
  listsInactiveGroups: [OFF, [], (sim) => ok(sim, 'vgdisplay -F'), ['vg_name=/dev/vg01:vg_status=deactivated\n', '']],
  inactiveGroupFails: [
    OFF,
    [],
    (sim) => `${sh(sim, 'vgdisplay vg01').exit}${sh(sim, 'vgdisplay -F').exit}`,
    ['10', '00', '11'],
  ],
  activeAfterMigration: [OFF, [MIGRATE], access, ['deactivated', 'read-only']],
  activeAfterReview: [OFF, ['vgversion -r -V 2.1 vg01'], access, ['deactivated', 'read-only']],
  migrationActivation: [
    OFF,
    [],
    (sim) => (sim.addFault({ command: 'vgversion', effect: 'interrupt', stage: 1 }), sh(sim, MIGRATE), access(sim)),
    ['read-only', 'read,write'],
  ],
  migrationRefreshesBackup: [OFF, [MIGRATE], (sim) => sim.staleBackups().length, [0, 1]],
  migratedMaxSize: [OFF, [MIGRATE, ON], maxSize, ['65472m', '8184m', '128t']],
  metadataFactor: [V2, [], (sim) => totals(sim)[0], [1021, 1020, 1013]],
  deviceOwners: [owned, [MIGRATE], (sim) => ok(sim, 'ls -l /dev/vg01').includes('oracle'), [false, true]],
  pvgAfterMigration: [
    { ...OFF, physicalVolumes: [{ path: A, group: 'left' }, B] },
    [MIGRATE, ON],
    (sim) => group(sim).total_pvg,
    ['1', '0'],
  ],
  migrationDirectory: [OFF, [MIGRATE], exitOf('vgversion -V 2.2 vg01'), [0, 1]],
  clusterReview: [{ ...OFF, cluster: true }, [], exitOf('vgversion -r -V 2.1 vg01'), [0, 1]],
  vgreduceClearsLabel: [{ logicalVolumes: {} }, [`vgreduce vg01 ${B}`], exitOf(`pvdisplay -l ${B}`), [1, 0]],
  oversizedDisk: [capped, [`pvcreate ${raw(C)}`], exitOf(`vgextend vg01 ${C}`), [0, 1]],
  nothingToChangeExit: [V2, [], exitOf('vgmodify -a -E vg01'), [0, 1]],
  maxSizeRounding: [V2, ['vgmodify -a -S 3t vg01'], maxSize, ['3t', '4t']],
  raiseTakesCappedExtents: [capped, ['vgmodify -a -e 2000 vg01'], (sim) => totals(sim)[0], [500, 1023]],
  renumbering: [
    {},
    [],
    (sim) => `${sh(sim, 'vgmodify -a -n -p 20 vg01').exit} ${usedExtents(sim, B)[0]}`,
    ['0 10', '0 9', '1 10'],
  ],
  reviewsOverwriteOld: [{}, ['vgmodify -t vg01'], exitOf('ls /etc/lvmconf/vg01.conf.old'), [0, 2]],
  reviewNeedsActiveFlag: [{}, [], exitOf('vgmodify -r -p 20 vg01'), [1, 0]],
  lockAllowsResize: [
    { physicalVolumes: [A, { path: B, clusterLock: true }] },
    [],
    exitOf(`vgmodify -a -C 2g vg01 ${raw(A)}`),
    [0, 1],
  ],
  pvmoveRanges: [{}, [`pvmove ${A}:0`], exitOf(`pvmove ${A}:1-2`), [0, 1]],
  pvmovePreview: [{}, [], exitOf(`pvmove -p ${A}`), [0, 1]],
  pvmoveWithinDisk: [{}, [], exitOf(`pvmove ${B}:15-19 ${B}`), [1, 0]],
  diskowner: [{}, [], exitOf(`diskowner -FA ${C}`), [0, 127]],
  crashconf: [{}, [], exitOf('crashconf -v'), [0, 127]],
  lvmDiskNamesPath: [{}, [], (sim) => ok(sim, `pvdisplay -l ${C}`), [`${C}:LVM_Disk=no\n`, 'LVM_Disk=no\n']],
  reactivation: [{}, [], exitOf(ON), [0, 1]],
  failedBackupExit: [{}, [], (sim) => (sim.setDiskFull(true), sh(sim, `pvchange -x n ${A}`).exit), [0, 1]],
  idleFuserExit: [{}, [], exitOf('fuser /dev/vg01/rdata'), [0, 1]],
};

for (const [name, values] of Object.entries(DIALECTS)) {
  test(`each value of ${name} shows`, () => {
    const [settings, first, look, expected] = CASES[name];
    const seen = [undefined, ...values.map(String)].map((value) => {
      const sim = host(settings, { dialect: { [name]: value } });
      ok(sim, ...first);
      const shown = look(sim);
      intact(sim);
      return shown;
    });
    assert.equal(seen, [expected[0], ...expected]);
  });
}

test.run();
