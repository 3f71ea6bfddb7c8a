import { diffArrays } from 'diff';
import { declareDiskSettings, declareSettings, type Fields } from '../../model/declaration.js';
import type { DesiredDisk } from '../../model/desired.js';
import type { PhysicalVolume } from '../../model/observed.js';
import type { Change, GroupPlan, Value } from '../../model/plan.js';
import type { Colors } from '../view.js';
import type { Lines } from './layout.js';

/** A field or a disk, as the lines of YAML that declare it now and the lines that should. */
interface Entry {
  readonly current: Lines;
  readonly desired: Lines;
}

/** A group of a plan, or of a drift report. */
type Compared = Pick<GroupPlan, 'name' | 'before' | 'desired' | 'changes'>;
type DiskChange = Extract<Change, { path: string }>;

/** Runs of more unchanged disks than this are folded. */
const LONGEST_UNCHANGED_RUN = 4;

function same(...lines: Lines): Entry {
  return { current: lines, desired: lines };
}

function fieldLine(field: string, value: Value): string {
  return `${field}: ${Array.isArray(value) ? `[${value.join(', ')}]` : String(value)}`;
}

/** No line for a value that is not known or not declared. */
function knownLines(field: string, value: Value | undefined): Lines {
  return value === null || value === undefined ? [] : [fieldLine(field, value)];
}

function diskLines(path: string, fields: Lines): Lines {
  return fields.length === 0 ? [`  - ${path}`] : [`  - path: ${path}`, ...fields.map((line) => `    ${line}`)];
}

function allLines(fields: Fields): Lines {
  return Object.entries(fields).flatMap(([field, value]) => knownLines(field, value));
}

function declaredDiskLines(disk: DesiredDisk): Lines {
  return diskLines(disk.path, allLines(declareDiskSettings(disk)));
}

function wholeGroup(fields: Fields, disks: Lines): Lines {
  return [...allLines(fields), ...(disks.length > 0 ? ['physicalVolumes:', ...disks] : [])];
}

/** Only `changes` can make the two sides differ, so another spelling of one value never shows as a difference. */
function fieldEntries({ before, desired, changes }: Compared): Entry[] {
  const modified = changes.filter((change) => change.kind === 'modify-group');
  const declared = declareSettings(desired);
  const present: Fields = before ? declareSettings(before) : {};
  return [...new Set([...Object.keys(declared), ...modified.map(({ field }) => field)])].map((field) => {
    const change = modified.find((each) => each.field === field);
    if (change) return { current: knownLines(field, change.from), desired: [fieldLine(field, change.to)] };
    return field === 'version' || declared[field] !== undefined ? same(...knownLines(field, present[field])) : same();
  });
}

function diskEntry(path: string, changes: readonly DiskChange[]): Entry {
  if (changes.some(({ kind }) => kind === 'remove-disk')) return { current: diskLines(path, []), desired: [] };
  const modified = changes.filter((change) => change.kind === 'modify-disk');
  if (modified.length === 0) return same(...diskLines(path, []));
  return {
    current: [`  - path: ${path}`, ...modified.flatMap(({ field, from }) => knownLines(`    ${field}`, from))],
    desired: [`  - path: ${path}`, ...modified.map(({ field, to }) => fieldLine(`    ${field}`, to))],
  };
}

function foldUnchanged(entries: readonly Entry[]): Entry[] {
  const folded: Entry[] = [];
  let run: Entry[] = [];
  const endRun = (): void => {
    const note = same(`  # ${run.length - 2} more disks, unchanged`);
    folded.push(...(run.length > LONGEST_UNCHANGED_RUN ? run.toSpliced(1, run.length - 2, note) : run));
    run = [];
  };
  for (const entry of entries) {
    if (entry.current === entry.desired) {
      run.push(entry);
    } else {
      endRun();
      folded.push(entry);
    }
  }
  endRun();
  return folded;
}

function namesOf(disk: PhysicalVolume): Lines {
  return [disk.path, ...disk.alternatePaths, ...disk.names];
}

function diskEntries({ before, desired, changes }: Compared): Entry[] {
  const present = before?.physicalVolumes ?? [];
  const pathOf = new Map(present.flatMap((disk) => namesOf(disk).map((name) => [name, disk.path] as const)));
  const disks = new Map<string, DiskChange[]>(present.map(({ path }) => [path, []]));
  const declared = new Map(desired.physicalVolumes?.map((disk) => [disk.path, disk]));
  const added: Entry[] = [];
  const diskChanges = changes.filter((change) => 'path' in change);
  for (const change of diskChanges) {
    const path = pathOf.get(change.path) ?? change.path;
    if (change.kind !== 'add-disk') disks.set(path, [...(disks.get(path) ?? []), change]);
    else added.push({ current: [], desired: declaredDiskLines(declared.get(change.path) ?? { path: change.path }) });
  }
  if (diskChanges.length === 0 && (declared.size === 0 || disks.size === 0)) return [];
  return [same('physicalVolumes:'), ...foldUnchanged([...disks].map(([path, own]) => diskEntry(path, own))), ...added];
}

function entriesOf(group: Compared): Entry[] {
  const { name, before, desired, changes } = group;
  const nested = (lines: Lines): Lines => lines.map((line) => `  ${line}`);
  if (changes.some(({ kind }) => kind === 'create-group')) {
    const disks = (desired.physicalVolumes ?? []).flatMap(declaredDiskLines);
    return [{ current: [], desired: [`${name}:`, ...nested(wholeGroup(declareSettings(desired), disks))] }];
  }
  if (changes.some(({ kind }) => kind === 'remove-group')) {
    const fields = declareSettings({ version: before?.version, extentSizeMiB: before?.extentSizeMiB });
    const disks = (before?.physicalVolumes ?? []).flatMap(({ path }) => diskLines(path, []));
    return [{ current: [`${name}:`, ...nested(wholeGroup(fields, disks))], desired: [] }];
  }
  const inner = [...fieldEntries(group), ...diskEntries(group)];
  return [
    same(`${name}:`),
    ...inner.map((entry) => ({ current: nested(entry.current), desired: nested(entry.desired) })),
  ];
}

/** The current and the desired state in the declaration's own words, as a diff. */
export function diffLines(group: Compared, colors: Colors): Lines {
  if (group.changes.length === 0) return [];
  // Entry by entry: a line such as `size: fill` must never pair up with the same line of another disk.
  return entriesOf(group)
    .flatMap(({ current, desired }) => diffArrays([...current], [...desired]))
    .flatMap(({ added, removed, value }) =>
      value.map((line) => (added ? colors.green(`+ ${line}`) : removed ? colors.red(`- ${line}`) : `  ${line}`)),
    );
}
