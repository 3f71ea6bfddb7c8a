import { findDisk } from '../engine/diff.js';
import { changedMeanwhile } from '../lvm/findings.js';
import type { DesiredDisk, DesiredGroup } from '../model/desired.js';
import type { Warning } from '../model/errors.js';
import { hasSize, labelledDisks } from './read/group.js';
import type { Disk, Group, Report } from './read/report.js';
import { keyOf, type History, type Setting, type Trail } from './steps/history.js';

const LEFT = 'It is left as it is.';
const OVERRULED = 'The reviewed plan has yet to set it, and resume does.';

/** Works out what a resumed run declares. Others' work stays, unless a step that the run still owes would change it. */
class Goal {
  readonly warnings: Warning[] = [];

  constructor(
    private readonly host: Report,
    private readonly history: History,
    private readonly group: Group,
  ) {}

  private warn(message: string): void {
    this.warnings.push(changedMeanwhile(message));
  }

  /** The declared value. Without one, or where somebody else's value stays, that which the run has to give back. */
  private value<T>(
    what: string,
    declared: T | undefined,
    now: T,
    trail: Trail<T> & { readonly first: T },
  ): T | undefined {
    const { first, before, left } = trail;
    const theirs = left.includes(now) ? before : now;
    const givenBack = theirs === now ? undefined : theirs;
    if (declared === now) return declared;
    if (declared === undefined) return givenBack;
    if (left.includes(now) && before === first) return declared;
    const isOwed = declared !== first && left.some((value) => value !== declared);
    this.warn(`Somebody has changed ${what} since the run began. ${isOwed ? OVERRULED : LEFT}`);
    return isOwed ? declared : givenBack;
  }

  setting(setting: Setting, declared: number | undefined): number | undefined {
    const { group, history } = this;
    return this.value(`${keyOf(setting)} of ${group.name}`, declared, group[setting], history.setting(group, setting));
  }

  private size({ size }: DesiredDisk, disk: Disk): DesiredDisk['size'] {
    const { group, history } = this;
    if (size === undefined || !history.isResizedByOthers(disk, group.extentMiB)) return size;
    const was = history.found(disk) ?? disk;
    const wanted = size === 'fill' ? was.lunMiB : size;
    if (hasSize(disk, wanted, group.extentMiB)) return size;
    const last = history.done(['resize-disk'], disk.uuid).at(-1);
    const isDone = last?.direction === 'forward' && last.confirmed;
    const isOwed = !isDone && !hasSize(was, wanted, (history.first ?? group).extentMiB);
    this.warn(`Somebody has changed the size of ${disk.path} since the run began. ${isOwed ? OVERRULED : LEFT}`);
    return isOwed ? size : undefined;
  }

  private declaredDisk(want: DesiredDisk): DesiredDisk[] {
    const { host, group, history } = this;
    const member = findDisk(group.disks, want.path);
    if (member) {
      const what = `allocatable of ${member.path}`;
      const allocatable = this.value(what, want.allocatable, member.allocatable, history.allocatable(member));
      return [{ ...want, allocatable, size: this.size(want, member) }];
    }
    const known = [findDisk(labelledDisks(host), want.path), findDisk(history.first?.disks ?? [], want.path)];
    if (known.every((disk) => !disk || history.membership(disk).left.includes(false))) return [want];
    this.warn(`Somebody has taken ${want.path} out of ${group.name} since the run began. It stays out.`);
    return [];
  }

  disks(declared: readonly DesiredDisk[]): DesiredDisk[] {
    const strangers = strangersIn(this.history, this.group, declared);
    for (const path of strangers)
      this.warn(`Somebody has added ${path} to ${this.group.name} since the run began. It stays.`);
    return [...declared.flatMap((want) => this.declaredDisk(want)), ...strangers.map((path) => ({ path }))];
  }
}

/** The members that somebody else has added, and that are not declared. */
export function strangersIn(history: History, group: Group, declared: readonly DesiredDisk[]): string[] {
  return group.disks
    .filter((disk) => history.isStranger(disk) && !declared.some(({ path }) => disk.names.includes(path)))
    .map(({ path }) => path);
}

/** The declaration that a resumed run is finished to, with the run's own labels vouched for. */
export function goalOf(
  host: Report,
  history: History,
  group: Group | null,
  declared: DesiredGroup,
): { goal: DesiredGroup; warnings: Warning[] } {
  const own = history.ownLabels(host);
  const disks = declared.physicalVolumes?.map((want) =>
    findDisk(own, want.path) ? { ...want, initialized: true } : want,
  );
  if (!group) return { goal: { ...declared, physicalVolumes: disks }, warnings: [] };

  const aim = new Goal(host, history, group);
  const physicalVolumes = disks && aim.disks(disks);
  const limit = aim.setting('maxPhysicalVolumes', declared.maxPhysicalVolumes);
  // A limit that was raised for a time comes down only as far as the disks that others have added allow.
  const isTemporary = limit && declared.maxPhysicalVolumes === undefined;
  const goal = {
    ...declared,
    physicalVolumes,
    maxPhysicalVolumes: isTemporary ? Math.max(limit, (physicalVolumes ?? group.disks).length) : limit,
    maxLogicalVolumes: aim.setting('maxLogicalVolumes', declared.maxLogicalVolumes),
    extentSizeMiB: aim.setting('extentMiB', declared.extentSizeMiB),
  };
  return { goal, warnings: aim.warnings };
}
