import type { Argv } from '../../engine/manager.js';
import { extentCount } from '../../model/observed.js';
import type { ByHand, Probe } from '../../model/plan.js';
import { commandLine } from '../../model/shell.js';
import { formatSize } from '../../model/size.js';
import { groupPath, HOST_QUERIES, LVMCONF, migrationDirectory, QUERIES } from '../read/queries.js';
import { lastPart } from '../read/records.js';
import type { Limits } from '../rules/vgra.js';
import {
  needsInactiveGroup,
  remakesDeviceFiles,
  usesVgmodify,
  type ActionOf,
  type HpuxAction,
  type Move,
} from './actions.js';
import { commandOf, reviewOf } from './commands.js';

const quoted = (texts: readonly string[]): string => texts.map((text) => `"${text}"`).join(', ');
const shows = (command: Argv, ...texts: string[]): Probe => ({ command, expect: `It shows ${quoted(texts)}.` });
const lacks = (command: Argv, text: string): Probe => ({ command, expect: `It does not show "${text}".` });
const adding = (probe: Probe, remark: string): Probe => ({ ...probe, expect: `${probe.expect} ${remark}` });
const yesOrNo = (on: boolean): string => (on ? 'yes' : 'no');

const summary = (group: string): Argv => ['vgdisplay', groupPath(group)];
const inactive = (group: string): Probe => ({ command: summary(group), expect: 'It fails: the group is not active.' });

/** In vgdisplay's words. */
export function limitLines({ maxLogicalVolumes, maxPhysicalVolumes, maxExtentsPerVolume }: Limits): string[] {
  return [`Max LV ${maxLogicalVolumes}`, `Max PV ${maxPhysicalVolumes}`, `Max PE per PV ${maxExtentsPerVolume}`];
}

function movedExtents({ pieces }: Move): string {
  const start = pieces[0]?.start ?? 0;
  return `Extents ${start} to ${start + extentCount(pieces) - 1}`;
}

function afterMove(move: Move): Probe {
  if (move.form === 'disk') return shows(QUERIES.disk(move.from), 'Allocated PE 0');
  const extents = move.form === 'first' ? 'Extent 0 is' : `${movedExtents(move)} are`;
  return { command: QUERIES.extentMap(move.from), expect: `${extents} free.` };
}

function afterCreation({ group, settings }: ActionOf<'create'>): Probe {
  const sizes =
    'limits' in settings
      ? limitLines(settings.limits)
      : [`VG Version ${settings.version}`, `VG Max Size ${formatSize(settings.maxSizeMiB)}`];
  return shows(summary(group), `PE Size (Mbytes) ${settings.extentMiB}`, ...sizes);
}

/** What a person can see of the postcondition that `confirm` checks. */
function verifyOf(action: HpuxAction): Probe {
  const { group } = action;
  const path = groupPath(group);
  if (needsInactiveGroup(action) && !remakesDeviceFiles(action))
    return adding(shows(HOST_QUERIES.lvmtab, path), 'The change itself shows once the group is active.');
  switch (action.kind) {
    case 'unmount':
    case 'mount':
      return (action.kind === 'mount' ? shows : lacks)(HOST_QUERIES.mounts, `on ${action.mount.device}`);
    case 'deactivate':
      return inactive(group);
    case 'set-cluster':
      return adding(inactive(group), 'The mark cannot be seen; the next steps fail if it is wrong.');
    case 'activate':
      return action.after ? verifyActive({ ...action.after, group }) : shows(summary(group), `VG Name ${path}`);
    case 'set-owner':
    case 'set-mode': {
      const expect = `Each has the ${action.kind === 'set-owner' ? 'owner and group' : 'mode'} ${action.value}.`;
      return { command: ['ls', '-ld', ...action.files], expect };
    }
    case 'migrate':
    case 'restore-version':
      return adding(
        shows(action.to === '1.0' ? HOST_QUERIES.lvmtab : HOST_QUERIES.lvmtabP, path),
        `The version shows once the group is active. If the command was cut short, change nothing: HP's restore script is in ${migrationDirectory(group)}.`,
      );
    default:
      return verifyActive(action);
  }
}

type Visible = Exclude<
  HpuxAction['kind'],
  'unmount' | 'mount' | 'deactivate' | 'set-cluster' | 'activate' | 'set-owner' | 'set-mode'
>;

function verifyActive(action: ActionOf<Visible>): Probe {
  const { group } = action;
  const path = groupPath(group);
  switch (action.kind) {
    case 'init-disk':
    case 'wipe-label':
      return shows(QUERIES.label(action.disk), `LVM_Disk=${yesOrNo(action.kind === 'init-disk')}`);
    case 'make-node':
    case 'remove-node': {
      const [directory, name] = action.directory ? ['/dev', group] : [path, 'group'];
      return (action.kind === 'make-node' ? shows : lacks)(['ls', directory], name);
    }
    case 'create':
      return afterCreation(action);
    case 'remove-group':
      return { command: summary(group), expect: 'It fails: there is no such group.' };
    case 'add-disk':
      return shows(QUERIES.disk(action.disk), `VG Name ${path}`);
    case 'remove-disk':
      return lacks(QUERIES.group(group), `PV Name ${action.disk}`);
    case 'add-path':
    case 'remove-path':
      return (action.kind === 'add-path' ? shows : lacks)(QUERIES.group(group), `PV Name ${action.path}`);
    case 'set-allocatable':
      return shows(QUERIES.disk(action.disk), `Allocatable ${yesOrNo(action.on)}`);
    case 'set-spare':
      return (action.on ? shows : lacks)(QUERIES.disk(action.disk), 'spare');
    case 'set-bootable':
      return shows(QUERIES.diskLayout(action.disk), `boot_disk=${yesOrNo(action.on)}`);
    case 'set-disk-groups':
      return { command: HOST_QUERIES.lvmpvg, expect: 'It has the lines that were written, and no others.' };
    case 'set-limits':
      return shows(summary(group), ...limitLines(action.to));
    case 'set-max-size':
      return shows(summary(group), `VG Max Size ${formatSize(action.to)}`);
    case 'grow':
      return { command: QUERIES.disk(action.disk), expect: `Total PE is ${action.reach} or more.` };
    case 'shrink': {
      const expect =
        action.extents === undefined
          ? `Total PE times PE Size is less than ${action.sizeMiB}.`
          : `Total PE is ${action.extents} or less.`;
      return { command: QUERIES.disk(action.disk), expect };
    }
    case 'move':
      return afterMove(action);
    case 'migrate':
    case 'restore-version':
      return shows(summary(group), `VG Version ${action.to}`);
    case 'restore-config':
      return lacks(QUERIES.group(group), 'unavailable');
  }
}

/** The review of a change to an inactive group runs ahead of it, before the outage where it can. */
function gateChecks({ gate, group }: HpuxAction): Probe[] {
  const review = gate && reviewOf({ ...gate, group });
  if (!review) return [];
  const earlier = lacks(HOST_QUERIES.backups, lastPart(migrationDirectory(group)));
  return [
    ...(gate.kind === 'migrate' ? [adding(earlier, 'If it does, rename that directory of an earlier migration.')] : []),
    { command: review, expect: 'The review accepts the change.' },
  ];
}

function ownChecks(action: HpuxAction): Probe[] {
  if (needsInactiveGroup(action)) {
    const again = commandLine(commandOf({ kind: 'deactivate', group: action.group }).argv);
    return [adding(inactive(action.group), `If a review has left it active, run ${again} again.`)];
  }
  switch (action.kind) {
    case 'unmount':
      return [{ command: QUERIES.mountUsers(action.mount.directory), expect: 'It lists no process.' }];
    case 'init-disk':
      return [
        shows(QUERIES.label(action.disk), 'LVM_Disk=no'),
        { command: QUERIES.owner(action.disk), expect: 'It names no owner.' },
        { command: QUERIES.fileSystem(action.disk), expect: 'It fails: the disk has no file system.' },
      ];
    case 'remove-disk':
      return [shows(QUERIES.disk(action.disk), 'Allocated PE 0')];
    case 'set-disk-groups': {
      const expect =
        "Keep the output, if there is such a file. If the next command would change another group's lines, plan again.";
      return [{ command: HOST_QUERIES.lvmpvg, expect }];
    }
    case 'move': {
      // Apply finds the extents by a fresh reading; a person has only the predicted places.
      const volumes = [...new Set(action.pieces.map(({ volume }) => volume))].join(', ');
      const expect = `${movedExtents(action)} belong to ${volumes}. If not, stop and plan again.`;
      return action.form === 'range' ? [{ command: QUERIES.extentMap(action.from), expect }] : [];
    }
    default:
      return [];
  }
}

export function byHand(action: HpuxAction): ByHand {
  const { group } = action;
  const backUp = (moment: string): Argv => ['vgcfgbackup', '-f', `${LVMCONF}/${group}.${moment}`, groupPath(group)];
  const rewrites =
    action.kind === 'deactivate' ? action.before !== undefined : usesVgmodify(action) && !needsInactiveGroup(action);
  return {
    saveAtStart: [
      backUp('as-found'),
      QUERIES.group(group),
      ...(action.kind === 'unmount' ? [HOST_QUERIES.mounts] : []),
      ...(action.kind === 'migrate' ? [QUERIES.groupFiles(group)] : []),
    ],
    // One file, overwritten each time: only the backup from just before a step is ever safe to restore.
    ...(rewrites && { saveFirst: backUp('before-step') }),
    checkFirst: [...gateChecks(action), ...ownChecks(action)],
    verify: verifyOf(action),
  };
}
