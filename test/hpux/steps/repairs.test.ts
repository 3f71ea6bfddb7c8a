// What a step that did not end well calls for.
import { test } from 'uvu';
import { readGroup } from '../../../src/hpux/read/group.js';
import { findRepair } from '../../../src/hpux/steps/checks.js';
import {
  ACTIVATE,
  BY_HAND,
  complaining,
  D1,
  D2,
  DEGRADED,
  HOSTS,
  hostWith,
  ineffective,
  INIT,
  killed,
  limits,
  lineOf,
  maxSize,
  MIGRATE,
  move,
  outageFor,
  pvg,
  R1,
  R2,
  refused,
  table,
  writing,
} from './support.js';

/** A step that may fail has a question mark. */
async function repair({ reading, run }) {
  const found = await findRepair(reading, run, await readGroup(reading, 'vg01'));
  if (found.needs === 'hands') return found.problem.message;
  if (found.needs !== 'step') return found.needs;
  const { action } = found.intention;
  return `${lineOf(action)}${action.optional ? '?' : ''}`;
}

const LIMIT = limits({ maxPhysicalVolumes: 20 });
const OFFLINE = { ...LIMIT, offline: true };
const RESTORE = `vgmodify -R /var/run/step-1.conf /dev/vg01 ${R1} ${R2}`;
const RESTORING = { kind: 'restore-config', file: '/var/run/step-1.conf', disks: [D1, D2], offline: false, repairs: 1 };
const PROBE = refused({ ...ACTIVATE, optional: true });
const DOWN = [killed(LIMIT), ...BY_HAND];
const EXTEND = 'lvextend -l 20 /dev/vg01/logs';
const CLUSTER = hostWith().replace('extentSize', 'activation: exclusive\n    extentSize');
const SCRIPT_LEFT = writing('/etc/lvmconf/vg01_restore', '');

table('a 1.0 vgmodify', repair, [
  ['that ended well needs nothing', { since: [LIMIT] }, 'nothing'],
  ['that refused needs nothing', { since: [refused(LIMIT)] }, 'nothing'],
  ['that ended with exit 0 needs nothing', { since: [ineffective(LIMIT), SCRIPT_LEFT] }, 'nothing'],
  ['that was killed is restored', { since: [killed(LIMIT)] }, RESTORE],
  ['that was killed before it left a script is restored', { since: [killed(LIMIT, 1)] }, RESTORE],
  ['that failed after it left a script is restored', { since: [refused(LIMIT), SCRIPT_LEFT] }, RESTORE],
  ['is restored once', { since: [killed(LIMIT), RESTORING] }, 'nothing'],
  ['is restored again after a restore that failed', { since: [killed(LIMIT), refused(RESTORING)] }, RESTORE],
  ['is restored whatever ended well before it', { since: [INIT, killed(LIMIT)] }, RESTORE.replace('step-1', 'step-3')],
  ['of a run that had finished needs nothing', { since: [killed(LIMIT)], run: { reopenedAt: 3 } }, 'nothing'],
  ['is run again once the layout has changed', { since: [killed(LIMIT, 1), EXTEND] }, 'vgmodify -a -p 20 /dev/vg01'],
  [
    'is run again once somebody has shrunk a disk',
    { since: [killed(LIMIT, 1), `vgmodify -a -C 2g vg01 ${R2}`] },
    'vgmodify -a -p 20 /dev/vg01',
  ],
  [
    'of a flag is run again once the layout has changed',
    {
      host: HOSTS.three,
      since: [killed({ kind: 'set-bootable', disk: '/dev/disk/disk3', on: true, offline: false }, 1), EXTEND],
    },
    'vgmodify -B y -a /dev/vg01 /dev/rdisk/disk3',
  ],
  ['is left once somebody has set the limit', { since: [killed(LIMIT, 1), 'vgmodify -a -p 17 vg01'] }, 'nothing'],
  [
    'is left once its effect shows on another layout',
    {
      host: HOSTS.grown,
      since: [
        killed({ kind: 'grow', disk: D2, reach: 101, metadataMiB: null }, 1),
        `vgmodify -a -E vg01 ${R2}`,
        EXTEND,
      ],
    },
    'nothing',
  ],
  ['on an inactive group needs an activation first', { since: DOWN }, 'probe'],
  ['is restored once that has failed', { since: [...DOWN, PROBE], run: { since: 3 } }, RESTORE],
  ["needs this runner's own activation", { since: [...DOWN, PROBE], run: { since: 5 } }, 'probe'],
  ['needs an activation that was meant as a probe', { since: [...DOWN, refused(ACTIVATE)] }, 'probe'],
  [
    'needs another after one that worked',
    { since: [refused(LIMIT), SCRIPT_LEFT, ...BY_HAND, { ...ACTIVATE, optional: true }, BY_HAND[2]] },
    'probe',
  ],
  [
    "takes no other step's failure for a probe",
    { since: [...DOWN, refused({ ...RESTORING, optional: true })] },
    'probe',
  ],
  [
    'is not restored with a disk missing',
    { since: [killed(LIMIT)], failing: [`diskinfo ${R2}`] },
    /disk2 does not answer/,
  ],
  [
    'on a cluster group that may have failed over is left to a person',
    { host: CLUSTER, since: [...DOWN, PROBE], run: { since: 3 } },
    /Another node may have it/,
  ],
  ['on a cluster group is restored by the runner that saw it die', { host: CLUSTER, since: [...DOWN, PROBE] }, RESTORE],
  [
    'on a cluster group that is active here is restored',
    { host: CLUSTER, since: [killed(LIMIT)], run: { since: 3 } },
    RESTORE,
  ],
  [
    'on an old update is restored by its script',
    { host: HOSTS.old, since: [...outageFor(OFFLINE), killed(OFFLINE), PROBE] },
    '/etc/lvmconf/vg01_restore /var/run/step-5.conf',
  ],
  [
    'on an old update that left no script needs nothing',
    { host: HOSTS.old, since: [...outageFor(OFFLINE), killed(OFFLINE, 1)] },
    'nothing',
  ],
]);

const SIZE = maxSize(2048 * 1024);
const AGAIN = 'vgmodify -a -S 2t /dev/vg01?';
const second = (...since) => ({ host: HOSTS.second, since });
const rerun = { ...SIZE, repairs: 1, optional: true };
const GROW = { kind: 'grow', disk: D2, reach: 101, metadataMiB: null };
const GROWN = HOSTS.second.replace(`${D2}]`, `{ path: ${D2}, extents: 100 }]`);
const REGROW = `vgmodify -a -E /dev/vg01 ${R2}?`;

table('a 2.x vgmodify', repair, [
  ['that was killed is run again', second(killed(SIZE)), AGAIN],
  ['that was killed at once is run again', second(killed(SIZE, 1)), AGAIN],
  ['that refused needs nothing', second(refused(SIZE)), 'nothing'],
  ['that failed with its effect showing is run again', second(complaining(SIZE)), AGAIN],
  ['that ended with exit 0 needs nothing', second(ineffective(SIZE), 'vgmodify -a -S 2t vg01'), 'nothing'],
  ['is left once somebody has set another size', second(killed(SIZE, 1), 'vgmodify -a -S 3t vg01'), 'nothing'],
  ['waits for an active group', second(killed(SIZE), ...BY_HAND), 'nothing'],
  ['is run again after another kill', second(killed(SIZE), killed(rerun, 1)), AGAIN],
  ['is not run again after a refusal', second(killed(SIZE), refused(rerun)), 'nothing'],
  [
    "is not run again after the refusal of this runner's first step",
    { ...second(killed(SIZE), refused(rerun)), run: { since: 3 } },
    'nothing',
  ],
  [
    "is run again after an earlier runner's refusal",
    { ...second(killed(SIZE), refused(rerun)), run: { since: 5 } },
    AGAIN,
  ],
  [
    'that changed nothing is not run again after any refusal',
    { ...second(killed(SIZE, 1), refused(rerun)), run: { since: 5 } },
    'nothing',
  ],
  ['of a disk is run again', { host: GROWN, since: [killed(GROW)] }, REGROW],
  ['of a disk waits for an active group', { host: GROWN, since: [killed(GROW), ...BY_HAND] }, 'nothing'],
  [
    'of a disk that ended with exit 0 needs nothing',
    { host: GROWN, since: [ineffective(GROW), `vgmodify -a -E vg01 ${R2}`] },
    'nothing',
  ],
]);

const dying = (stage: number, ...more) => [...outageFor(MIGRATE), killed(MIGRATE, stage), ...more];
const DIRECTORY = '/etc/lvmconf/vgversion_vg01';
const script = (version: string) => `${DIRECTORY}/vgversion_vg01_restore vg01_${version}.conf`;
const BACK = { kind: 'restore-version', to: '1.0', layout: null, diskGroups: {} };

table('a vgversion', repair, [
  ['that ended well needs nothing', { since: [...outageFor(MIGRATE), MIGRATE] }, 'nothing'],
  ['that left the group active needs nothing', { since: dying(1) }, 'nothing'],
  ['that left it degraded is left to a person', { since: dying(1), edited: DEGRADED }, /active but degraded/],
  ['that left it listed needs an activation first', { since: dying(1, BY_HAND[2]) }, 'probe'],
  ['that left it listed and unusable is left to a person', { since: dying(1, BY_HAND[2], PROBE) }, /does not activate/],
  ['that left it unlisted is finished by its script', { since: dying(5) }, script('2.1')],
  ['is undone by its script', { since: dying(5), run: { direction: 'back' } }, script('1.0')],
  ['without the new file is undone', { since: dying(5, `rm ${DIRECTORY}/vg01_2.1.conf`) }, script('1.0')],
  [
    'without the old file cannot be undone',
    { since: dying(5, `rm ${DIRECTORY}/vg01_1.0.conf`), run: { direction: 'back' } },
    /are missing/,
  ],
  [
    'without its script is left to a person',
    { since: dying(5, `rm ${DIRECTORY}/vgversion_vg01_restore`) },
    /are missing/,
  ],
  [
    'whose restore script was killed has that run again',
    { since: [...outageFor(MIGRATE), MIGRATE, killed(BACK), PROBE] },
    script('1.0'),
  ],
]);

const CONTIGUOUS = HOSTS.three.replace('mount: /logs', 'mount: /logs, allocation: strict/contiguous');
const WHOLE = move({ contiguous: ['logs'] });
table('a pvmove', repair, [
  ['can stay where it stopped', { host: HOSTS.three, since: [killed(move())] }, 'nothing'],
  ['that kept a contiguous volume whole can stay', { host: CONTIGUOUS, since: [killed(WHOLE, 1)] }, 'nothing'],
  [
    'that split one is left to a person',
    { host: CONTIGUOUS, since: [killed(WHOLE, 2)] },
    /inside the contiguous \/dev\/vg01\/logs/,
  ],
  ['waits for an active group', { host: CONTIGUOUS, since: [killed(WHOLE, 2), ...BY_HAND] }, 'nothing'],
  [
    'that ended with exit 0 has split nothing',
    { host: HOSTS.three, since: [ineffective(WHOLE), `pvmove ${D2}:0-4 /dev/disk/disk3`] },
    'nothing',
  ],
]);

const REGROUP = killed({ kind: 'set-disk-groups', from: {}, to: { a: [D1] }, text: pvg('PVG a', D1) });
table('/etc/lvmpvg', repair, [
  ['that is whole needs nothing', { since: [REGROUP, writing('/etc/lvmpvg', REGROUP.text)] }, 'nothing'],
  ['that is torn is written again', { since: [REGROUP, writing('/etc/lvmpvg', 'VG /d')] }, 'tee /etc/lvmpvg'],
  ['that somebody has written is left', { since: [REGROUP, writing('/etc/lvmpvg', 'VG /dev/vg09\n')] }, 'nothing'],
]);

test.run();
