import { findDisk } from '../../engine/diff.js';
import { mayHaveWorked, type Attempt, type RecoveryRequest } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { hasSize, labelledDisks, usedMiB } from '../read/group.js';
import type { HostFacts } from '../read/host.js';
import type { Disk, Group, Report } from '../read/report.js';
import type { ActionOf, LvmAction } from './actions.js';
import { createdGroups, writtenLabels } from './uuids.js';

export const SETTINGS = ['extentMiB', 'maxPhysicalVolumes', 'maxLogicalVolumes'] as const;
export type Setting = (typeof SETTINGS)[number];

export const keyOf = (setting: Setting): string => setting.replace('MiB', 'Size');

export type RunSoFar = Pick<RecoveryRequest<LvmAction>, 'first' | 'attempts' | 'since' | 'rebooted'>;

type Kind = LvmAction['kind'];
type AttemptOf<K extends Kind> = Attempt<ActionOf<K>>;

/** What a run did to one value, since somebody else last changed it. */
export interface Trail<T> {
  readonly before: T;
  /** What the run may have left there: a killed command leaves two choices. Any other value is somebody else's. */
  readonly left: readonly T[];
}

function follow<T>(start: T, changes: readonly { from: T; to: T; confirmed: boolean }[]): Trail<T> {
  return changes.reduce<Trail<T>>(
    ({ before, left }, { from, to, confirmed }) => ({
      before: left.includes(from) ? before : from,
      left: confirmed ? [to] : [from, to],
    }),
    { before: start, left: [start] },
  );
}

/**
 * What the journal shows that a run did. A command that LVM refused did nothing, whatever the host shows later. Disks are
 * followed by the UUID in their label, since a reboot can deal the kernel's names anew.
 */
export class History {
  /** The group as the run found it, with only its active volumes. */
  readonly first: Group | null;
  private readonly attempts: readonly Attempt<LvmAction>[];
  private readonly rebooted: boolean;

  constructor({ first, attempts, since, rebooted }: RunSoFar) {
    this.rebooted = rebooted;
    this.first = (first as { readonly group: Group | null }).group;
    // The reading straight after a command counts for more than its exit code. An earlier runner's command may have
    // been read days later, and by then a label can be anybody's.
    this.attempts = attempts.map((each) =>
      each.workedAnyway && (each.n >= since || each.action.kind !== 'init-disk')
        ? { ...each, exit: 0, confirmed: true }
        : each,
    );
  }

  /** The commands of these kinds that may have worked; with `uuid`, on that disk. */
  done<K extends Kind>(kinds: readonly K[], uuid?: string): AttemptOf<K>[] {
    return this.attempts.filter(
      (attempt): attempt is AttemptOf<K> =>
        mayHaveWorked(attempt) &&
        kinds.some((kind) => kind === attempt.action.kind) &&
        (uuid === undefined || attempt.evidence === uuid),
    );
  }

  found({ uuid }: Disk): Disk | undefined {
    return this.first?.disks.find((disk) => disk.uuid === uuid);
  }

  /** Whether the run has left the disk in the group; both answers after a command that was cut short. */
  membership(disk: Disk): Trail<boolean> {
    const changes = this.done(['create-group', 'add-disk', 'remove-disk'], disk.uuid).map(({ action, confirmed }) => {
      const to = action.kind !== 'remove-disk';
      return { from: !to, to, confirmed };
    });
    return follow(this.found(disk) !== undefined, changes);
  }

  /** For a member: somebody else has put it there. */
  isStranger(disk: Disk): boolean {
    return !this.membership(disk).left.includes(true);
  }

  /** For a member: this run has put it there. */
  isAdded(disk: Disk): boolean {
    return !this.isStranger(disk) && !this.membership(disk).before;
  }

  /** The settings that the group had when the run found it, or created it. */
  private firstSettings(group: Group): Record<Setting, number> {
    return this.first ?? this.done(['create-group']).at(-1)?.action ?? group;
  }

  setting(group: Group, setting: Setting): Trail<number> & { readonly first: number } {
    const first = this.firstSettings(group)[setting];
    const changes = this.done(['set-limit', 'set-extent-size'])
      .filter(({ action }) => setting === (action.kind === 'set-limit' ? action.limit : 'extentMiB'))
      .map(({ action: { from, to }, confirmed }) => ({ from, to, confirmed }));
    return { first, ...follow(first, changes) };
  }

  /** A disk is allocatable when it joins a group. */
  allocatable(disk: Disk): Trail<boolean> & { readonly first: boolean } {
    const first = this.found(disk)?.allocatable ?? true;
    const changes = this.done(['set-allocatable', 'add-disk'], disk.uuid).map(({ action, confirmed }) =>
      action.kind === 'set-allocatable'
        ? { from: !action.on, to: action.on, confirmed }
        : { from: first, to: true, confirmed },
    );
    return { first, ...follow(first, changes) };
  }

  /** Whether a member has a size that the run neither found nor gave it. */
  isResizedByOthers(disk: Disk, extentMiB: number): boolean {
    const was = this.found(disk);
    const firstExtentMiB = this.first?.extentMiB ?? extentMiB;
    const used = usedMiB(disk, extentMiB);
    const last = this.done(['add-disk', 'resize-disk'], disk.uuid).at(-1);
    if (!last) return was !== undefined && used !== usedMiB(was, firstExtentMiB);
    // LVM chooses the size of a disk that joins.
    if (last.action.kind !== 'resize-disk') return false;
    const { fromMiB, toMiB } = last.action;
    // The LUN may have grown before the command, or after it.
    const sizes = toMiB === null ? [(was ?? disk).lunMiB, disk.lunMiB] : [toMiB];
    const grain = Math.max(extentMiB, firstExtentMiB);
    return (last.confirmed || used !== fromMiB) && !sizes.some((size) => hasSize(disk, size, extentMiB, grain));
  }

  /** pvmove would activate a volume again that somebody has deactivated, perhaps for another host to use. */
  deactivated({ devices }: HostFacts, actions: readonly LvmAction[]): Problem[] {
    const moved = actions.flatMap((action) => (action.kind === 'move' ? action.volume : []));
    return (this.first?.volumes ?? [])
      .filter(({ name, device }) => !this.rebooted && moved.includes(name) && !devices.has(device))
      .map(({ name }) => ({
        code: 'volume-deactivated',
        message: `Somebody has deactivated the volume ${name} since the run began, and pvmove would activate it.`,
        remedy: 'If no other host uses the group, activate the volume with lvchange -ay. Then try again.',
      }));
  }

  /** Whether this is the group that the run began on, or created. */
  owns(group: Group): boolean {
    if (this.first) return this.first.uuid === group.uuid;
    const last = this.done(['create-group', 'remove-group']).findLast(
      ({ action, confirmed }) => action.kind === 'create-group' || confirmed,
    );
    if (last?.action.kind !== 'create-group' || !group.disks.some(({ uuid }) => uuid === last.evidence)) return false;
    return createdGroups.note(last.action, group.uuid) === group.uuid;
  }

  /** What others have done to the group that removing it would undo, volumes aside. */
  othersWork(group: Group): string | null {
    const stranger = group.disks.find((disk) => this.isStranger(disk));
    if (stranger) return `${stranger.path} has joined ${group.name} since`;
    const changed = SETTINGS.find((setting) => !this.setting(group, setting).left.includes(group[setting]));
    return changed ? `${keyOf(changed)} has been changed since` : null;
  }

  /** The UUID that a pvcreate wrote, as the next command on its disk noted it. */
  private labelOnRecord({ n, action }: AttemptOf<'init-disk'>): string | undefined {
    const next = this.attempts.find((each) => each.n > n && 'disk' in each.action && each.action.disk === action.disk);
    return next && (typeof next.evidence === 'string' ? next.evidence : '');
  }

  /** The disks whose present label this run wrote. */
  ownLabels(host: Report): Disk[] {
    const disks = labelledDisks(host);
    const uuids = this.done(['init-disk']).map(
      (attempt) =>
        this.labelOnRecord(attempt) ?? writtenLabels.note(attempt.action, findDisk(disks, attempt.action.disk)?.uuid),
    );
    return disks.filter(({ uuid }) => uuids.includes(uuid));
  }

  /** Whether the run stopped between the disk's pvcreate and the next record, so that the journal lacks its UUID. */
  lacksLabelOf({ uuid }: Disk): boolean {
    return !this.attempts.some(({ evidence }) => evidence === uuid);
  }

  /** The disk that the run's own pvmove was emptying when it was cut short, if no other move is unfinished. */
  cutShortMove(group: Group): Disk | undefined {
    const last = this.done(['move', 'finish-move', 'abort-move']).findLast(
      ({ action, confirmed }) => action.kind === 'move' || confirmed,
    );
    if (last?.action.kind !== 'move' || last.confirmed) return undefined;
    const { start, target, targetStart, count } = last.action;
    const source = group.disks.find(({ uuid }) => uuid === last.evidence);
    const moves = group.volumes.filter(({ movesFrom }) => movesFrom !== null);
    // The move's record has only the source's UUID, and a reboot may have renamed the target.
    const recorded = this.attempts.findLast(({ action }) => 'disk' in action && action.disk === target)?.evidence;
    const targetUuid = recorded ?? findDisk(this.first?.disks ?? [], target)?.uuid;
    const isTarget = (disk: Disk): boolean => (targetUuid ? disk.uuid === targetUuid : disk.names.includes(target));
    const isOurs = group.disks.every((disk) => {
      const starts = [...(disk === source ? [start] : []), ...(isTarget(disk) ? [targetStart] : [])];
      return disk.segments
        .filter(({ volume }) => moves.some(({ name }) => name === volume))
        .every((each) => starts.some((from) => each.start >= from && each.start + each.count <= from + count));
    });
    return isOurs && moves.every(({ movesFrom }) => movesFrom === source?.path) ? source : undefined;
  }
}
