import { mayHaveWorked, type Reading, type RecoveryRequest } from '../../engine/manager.js';
import type { Problem } from '../../model/errors.js';
import { commandLine } from '../../model/shell.js';
import { readDiskDetails, readSize } from '../read/disks.js';
import { readNames, type ActiveGroup } from '../read/group.js';
import { migrationDirectory, QUERIES } from '../read/queries.js';
import { parseLvmpvg } from '../read/tables.js';
import { sizeHolding } from '../rules/space.js';
import { metadataEstimateMiB } from '../rules/versions.js';
import {
  isChange,
  usesVgmodify,
  type ChangeAction,
  type HpuxAction,
  type Intention,
  type Marks,
  type Move,
} from '../steps/actions.js';
import { versionFile, vgversionScript } from '../steps/commands.js';
import { memberAt } from '../steps/confirm.js';
import { isOneWay, oppositeOf } from '../steps/describe.js';
import { evidenceOf, layoutOf, type Checkpoint, type Evidence, type HpuxAttempt } from '../steps/evidence.js';

const USUAL_DATA_START_KIB = 1024;

type Inverse = ChangeAction & Marks;

interface Undoing {
  readonly intentions: readonly Intention[];
  /** The finished one-way step at which going back stops. */
  readonly oneWay: Problem | null;
  readonly blockers: readonly Problem[];
}

/** The changes that may still be in effect, oldest first. Undoing goes in reverse, so an inverse vouches for all later steps. */
function inEffect(attempts: readonly HpuxAttempt[]): HpuxAttempt[] {
  let stack: HpuxAttempt[] = [];
  for (const attempt of attempts) {
    const { undoes, repairs } = attempt.action;
    if (!isChange(attempt.action) || repairs !== undefined) continue;
    stack = undoes === undefined ? [...stack, attempt] : stack.filter(({ n }) => n <= undoes);
  }
  return stack;
}

/** What shows of a refused command's effect is somebody else's work. A move can fail part-way, and so can a migration. */
function wasRefused(attempt: HpuxAttempt, attempts: readonly HpuxAttempt[], group: ActiveGroup | null): boolean {
  const { action, n } = attempt;
  const wasFollowedUp = attempts.some((later) => later.action.repairs === n || later.action.undoes === n);
  if (action.kind === 'migrate') return !wasFollowedUp && group?.version === action.from;
  return !(mayHaveWorked(attempt) || attempt.workedAnyway || wasFollowedUp || action.kind === 'move');
}

async function isFinishedOneWay(reading: Reading, group: ActiveGroup | null, action: HpuxAction): Promise<boolean> {
  if (!isOneWay(action)) return false;
  if (!group) return true;
  if (action.kind === 'migrate') return group.version !== '1.0';
  if (action.kind === 'remove-disk') return !memberAt(group, action.disk);
  const disk = action.kind === 'set-bootable' ? memberAt(group, action.disk) : undefined;
  return disk !== undefined && (await readDiskDetails(reading, disk.path)).bootable !== true;
}

function stopsAt({ action, command }: HpuxAttempt): Problem {
  const message = `${commandLine(command)} is one-way and has finished, so it and the steps before it stay.`;
  const remedy =
    action.kind === 'migrate'
      ? 'vgform rollback --restore-version goes back to 1.0 as long as no disk or extent has changed.'
      : 'Declare what you want now, and apply that.';
  return { code: 'one-way', message, remedy };
}

/** The moves that have to be taken back: those into room that an earlier step made, or that such a move had left. */
function movesInTheWay(stack: readonly HpuxAttempt[]): Set<HpuxAttempt> {
  const borrowed = new Set<string>();
  const moves = new Set<HpuxAttempt>();
  for (const attempt of stack) {
    const { action } = attempt;
    const makesRoom =
      ['add-disk', 'create', 'grow'].includes(action.kind) || (action.kind === 'set-spare' && !action.on);
    if (makesRoom && 'disk' in action) borrowed.add(action.disk);
    if (action.kind === 'move' && action.form !== 'first' && borrowed.has(action.to)) {
      moves.add(attempt);
      borrowed.add(action.from);
    }
  }
  return moves;
}

/** A disk that forbids allocation has to allow it while its data comes back. */
function moveBack({ from, to, pieces, form, contiguous, extentMiB, toStart }: Move, closed: boolean): Inverse[] {
  const ends = {
    kind: 'move',
    from: to,
    to: from,
    floor: 0,
    ceiling: Number.MAX_SAFE_INTEGER,
    contiguous,
    extentMiB,
  } as const;
  let start = toStart;
  const landed = pieces.map((piece) => ({ ...piece, start: (start += piece.count) - piece.count }));
  const move = { ...ends, pieces: landed, form, toStart: pieces[0]?.start ?? 0 };
  const allow = (on: boolean): Inverse => ({ kind: 'set-allocatable', disk: from, on });
  return closed ? [allow(true), move, allow(false)] : [move];
}

/** What the inverses of one step rest on. */
interface Scene {
  readonly group: ActiveGroup | null;
  /** The text of /etc/lvmpvg when the run began. */
  readonly lvmpvg: string;
  readonly evidence: Evidence | null;
  /** What was noted before each later step. */
  readonly later: readonly Evidence[];
  /** The disks that later steps have grown, and whose inverses trim them again. */
  readonly grownLater: readonly string[];
}

/** Trims a disk that has taken in more of its LUN than it had. The size is worked out exactly when the step runs. */
function trim({ group, evidence }: Scene, disk: string, marks: Marks = {}): Inverse[] {
  const extents = evidence?.extents[disk];
  if (!group || !evidence || extents === undefined) return [];
  const { extentMiB } = group.display;
  const metadataMiB = metadataEstimateMiB(evidence.version, evidence.maxSizeMiB ?? 0, extentMiB);
  const sizeMiB = sizeHolding(extents, { extentMiB, dataStartKiB: USUAL_DATA_START_KIB, metadataMiB });
  return [{ kind: 'shrink', disk, sizeMiB, extents, ...marks }];
}

/** Gives a disk back the `extents` that it had before a step, and no more. */
function regrow(scene: Scene, disk: string, marks: Marks): Inverse[] {
  const reach = scene.evidence?.extents[disk];
  if (reach === undefined) return [];
  return [
    { kind: 'grow', disk, reach, metadataMiB: null, unsure: true, ...marks },
    ...trim(scene, disk, { optional: true }),
  ];
}

/** Regrows each disk that has been seen with fewer extents since the step. */
function regain(scene: Scene, only?: string): Inverse[] {
  const { group, evidence, later } = scene;
  return Object.entries(evidence?.extents ?? {}).flatMap(([disk, extents]): Inverse[] => {
    const seen = [group && memberAt(group, disk)?.totalExtents, ...later.map((noted) => noted.extents[disk])];
    if ((only ?? disk) !== disk || !seen.some((count) => (count ?? Infinity) < extents)) return [];
    return regrow(scene, disk, only === undefined ? { optional: true } : {});
  });
}

function inversesOf(attempt: HpuxAttempt, scene: Scene): Inverse[] {
  const { action } = attempt;
  const { evidence, group } = scene;
  if (!isChange(action) || isOneWay(action)) return [];
  const opposite = [oppositeOf(action) ?? []].flat();
  switch (action.kind) {
    case 'init-disk':
      // A pvcreate that refused found somebody else's label.
      return mayHaveWorked(attempt) ? opposite : [];
    case 'remove-disk': {
      const init = { kind: 'init-disk', disk: action.disk, bootable: action.bootable, unlessLabelled: true } as const;
      // A disk comes back with its whole LUN. On 2.x a little growth hides in the estimate of the metadata.
      const unused = evidence?.disk?.unusedMiB ?? 0;
      const hadGrown = evidence?.version !== '1.0' || unused >= (group?.display.extentMiB ?? 0);
      return [init, ...opposite, ...(hadGrown ? trim(scene, action.disk, { optional: true }) : [])];
    }
    case 'set-disk-groups':
      return [{ kind: action.kind, from: action.to, to: action.from, text: '' }];
    case 'remove-path': {
      // vgreduce takes the path out of its PVG too.
      const listed = Object.entries(parseLvmpvg(scene.lvmpvg, action.group));
      const [name] = listed.find(([, paths]) => paths.includes(action.path)) ?? [];
      if (name === undefined) return opposite;
      const [from, to] = [{ [name]: [action.disk] }, { [name]: [action.disk, action.path] }];
      return [...opposite, { kind: 'set-disk-groups', from, to, text: '' }];
    }
    case 'set-max-size': {
      if (!evidence?.maxSizeMiB) return [];
      // A trimmed disk has no slack, so the larger metadata takes its extents.
      const squeezed = evidence.maxSizeMiB > action.to ? scene.grownLater : [];
      return [
        { kind: action.kind, from: action.to, to: evidence.maxSizeMiB },
        ...squeezed.flatMap((disk) => regrow(scene, disk, { optional: true })),
      ];
    }
    case 'grow':
      return trim(scene, action.disk);
    case 'shrink':
      return regain(scene, action.disk);
    case 'migrate': {
      const unshareKiB = evidence?.unshareKiB ?? null;
      const size = evidence?.maxSizeMiB ? [{ kind: 'set-max-size', from: null, to: evidence.maxSizeMiB } as const] : [];
      return [...opposite.map((back) => ({ ...back, unshareKiB })), ...size, ...regain(scene)];
    }
    case 'set-limits':
    case 'set-bootable':
      return [...opposite, ...(action.offline ? [] : regain(scene))];
    default:
      return opposite;
  }
}

/** The guard of `--restore-version`: the saved 1.0 configuration maps volumes to extents as they were then. */
async function restoreGuard(
  reading: Reading,
  group: ActiveGroup,
  action: HpuxAction,
  evidence: Evidence | null,
  later: readonly Intention[],
): Promise<Problem | null> {
  const refuse = (why: string): Problem => ({
    code: 'restore-unsafe',
    message: `${group.name} cannot go back to 1.0: ${why}.`,
    remedy: 'Keep the group as it is, or create a 1.0 group and copy the data to it.',
  });
  if (action.kind !== 'migrate' || !evidence?.layout) return refuse('no layout was saved before the migration');
  if (group.version !== action.to) return refuse(`it has been migrated again, to ${group.version}`);
  const files = await readNames(reading, QUERIES.migrationFiles(group.name));
  if (![vgversionScript(group.name), versionFile(group.name, '1.0')].every((file) => files.includes(file))) {
    return refuse(`the restore files in ${migrationDirectory(group.name)} are gone`);
  }
  for (const [disk, extents] of Object.entries(evidence.extents)) {
    const sizeMiB = (await readSize(reading, disk)) ?? 0;
    if (sizeMiB <= extents * group.display.extentMiB) return refuse(`the LUN of ${disk} is smaller than it was`);
  }
  // Disks that are about to leave again do not count; the guard runs once more, whole, just before the restore.
  const leaving = later.flatMap((intention) =>
    intention.action.kind === 'remove-disk' ? [intention.action.disk] : [],
  );
  const disks = group.display.disks.filter(({ path }) => !leaving.includes(path));
  const same = evidence.layout === (await layoutOf(reading, { ...group, display: { ...group.display, disks } }));
  return same
    ? null
    : refuse(
        'its disks or extents have changed since the migration, so the saved configuration would map volumes to the wrong extents and destroy data',
      );
}

/** The inverses of a run's changes, newest first. `group` is `null` when it does not exist. */
export async function planUndo(
  reading: Reading,
  request: RecoveryRequest<HpuxAction>,
  group: ActiveGroup | null,
): Promise<Undoing> {
  const lvmpvg = (request.first as Checkpoint).lvmpvg ?? '';
  const all = inEffect(request.attempts);
  const finished = await Promise.all(all.map(({ action }) => isFinishedOneWay(reading, group, action)));
  const restores = (attempt: HpuxAttempt): boolean => request.restoreVersion && attempt.action.kind === 'migrate';
  const stop = all.findLastIndex((attempt, index) => finished[index] && !restores(attempt));
  const stack = all.slice(stop + 1);
  const moves = movesInTheWay(stack);
  const intentions: Intention[] = [];
  for (const attempt of stack.toReversed()) {
    if (wasRefused(attempt, request.attempts, group)) continue;
    const { action, n, command } = attempt;
    const evidence = evidenceOf(request.attempts, attempt);
    const later = request.attempts.flatMap((other) =>
      other.n > n && other.evidence ? [other.evidence as Evidence] : [],
    );
    const grownLater = stack.flatMap((other) => (other.n > n && other.action.kind === 'grow' ? other.action.disk : []));
    const scene = { group, lvmpvg, evidence, later, grownLater };
    let inverses =
      action.kind === 'move' && moves.has(attempt)
        ? moveBack(action, evidence?.disk?.allocatable === false)
        : inversesOf(attempt, scene);
    if (group && action.kind === 'migrate' && finished[all.indexOf(attempt)]) {
      const refusal = await restoreGuard(reading, group, action, evidence, intentions);
      if (refusal) return { intentions: [], oneWay: null, blockers: [refusal] };
      inverses = [
        { kind: 'restore-version', to: '1.0', layout: evidence?.layout ?? null, diskGroups: action.diskGroups },
      ];
    }
    const leftFirst = all.some((earlier, at) => finished[at] && earlier.action.kind === 'migrate' && earlier.n < n);
    // The saved 1.0 configuration overwrites all sizes anyway.
    if (leftFirst && request.restoreVersion && usesVgmodify(action)) continue;
    // The size that a one-way migration happened to give is no first state, and not worth an open run.
    if (leftFirst && action.kind === 'set-max-size')
      inverses = inverses.map((inverse) => ({ ...inverse, optional: true }));
    intentions.push(
      ...inverses.map((inverse) => ({ action: { ...inverse, undoes: n }, reason: `undo ${commandLine(command)}` })),
    );
  }
  const barrier = all[stop];
  return { intentions, oneWay: barrier ? stopsAt(barrier) : null, blockers: [] };
}
