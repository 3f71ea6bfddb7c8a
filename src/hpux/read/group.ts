import type { Reading } from '../../engine/manager.js';
import { oncePerReading } from '../../engine/reading.js';
import type { Mount } from '../../lvm/mounts.js';
import type { Version } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import { parseDeviceFiles, type DeviceFile } from './devices.js';
import { hostUnreadable, readHost, type HostFacts, type TableEntry } from './host.js';
import { groupPath, HOST_QUERIES, migrationDirectory, QUERIES } from './queries.js';
import { lastPart } from './records.js';
import { asProblem, failureOf, notKnown, ranToEnd, readListing } from './replies.js';
import { parseLvmpvg, type DiskGroups } from './tables.js';
import { parseVgdisplay, type Display, type Shown, type ShownDisk } from './vgdisplay.js';

interface Common {
  readonly name: string;
  readonly host: HostFacts;
  readonly entry: TableEntry | null;
}

export interface ActiveGroup extends Common {
  readonly state: 'active';
  readonly display: Display;
  /** A group without a version line is taken to be 1.0. */
  readonly version: Version;
}

export type GroupFacts =
  | ActiveGroup
  | (Common & { readonly state: 'inactive' | 'absent' })
  | (Common & { readonly state: 'unreadable'; readonly problem: Problem; readonly display: Display | null });

function failed(common: Common, problem: Problem, display: Display | null = null): GroupFacts {
  return { ...common, state: 'unreadable', problem, display };
}

function unreadable(common: Common, code: string, message: string, remedy: string, shown?: Display | null): GroupFacts {
  return failed(common, { code, message, remedy }, shown);
}

function fromShown(common: Common, shown: Shown, remedy: string): GroupFacts {
  const { name, entry } = common;
  const flaws = [...shown.flaws];
  const version = shown.display?.version ?? '1.0';
  if (shown.display && entry && (entry.family === '1.0') !== (version === '1.0')) {
    flaws.push(`it shows version ${version}, and the lvmtab files say ${entry.family}`);
  }
  if (shown.display && flaws.length === 0) return { ...common, state: 'active', display: shown.display, version };
  const message = `The vgdisplay output for ${name} is cut off or inconsistent: ${flaws.join('; ')}.`;
  return unreadable(common, 'output-inconsistent', message, remedy, shown.display);
}

/** What a paste shows of each group. */
export const readPaste = oncePerReading((reading) => Promise.resolve(parseVgdisplay(reading.pasted ?? '')));

/** A paste has no /etc/lvmpvg, so its PVG section has to be whole. */
function diskGroupFlaws(display: Display | null): string[] {
  const whole = [...(display?.diskGroups.values() ?? [])].filter((members) => members.length > 0).length;
  return display?.listed && whole < display.diskGroupCount
    ? [`it lists ${whole} of ${display.diskGroupCount} physical volume groups`]
    : [];
}

async function fromPaste(reading: Reading, common: Common): Promise<GroupFacts> {
  const shown = (await readPaste(reading)).get(common.name);
  const remedy = `Paste the whole output of vgdisplay -v ${groupPath(common.name)}, or use vgform capture.`;
  if (shown?.refusal === 'inactive') return { ...common, state: 'inactive' };
  if (shown?.refusal === 'unlisted') return { ...common, state: 'absent' };
  if (shown && !shown.refusal) {
    return fromShown(common, { ...shown, flaws: [...shown.flaws, ...diskGroupFlaws(shown.display)] }, remedy);
  }
  const message = `The snapshot does not show ${common.name}, nor that it is absent.`;
  return unreadable(common, 'not-in-snapshot', message, remedy);
}

/** `null`: the group has no directory. Throws `read-failed` when `ls` leaves that open. */
export async function readGroupFiles(reading: Reading, group: string): Promise<DeviceFile[] | null> {
  const text = await readListing(reading, QUERIES.groupFiles(group));
  return text === null ? null : parseDeviceFiles(text);
}

/** The names in a directory; none if it does not exist. Throws `read-failed` when `ls` leaves that open. */
export async function readNames(reading: Reading, argv: readonly string[]): Promise<string[]> {
  return ((await readListing(reading, argv)) ?? '').split(/\s+/).filter(Boolean);
}

/** A group in neither lvmtab file is absent only if it has left no trace of a killed migration. */
async function fromUnlisted(reading: Reading, common: Common): Promise<GroupFacts> {
  const { name } = common;
  const directory = migrationDirectory(name);
  const [backups, files] = await Promise.all([readNames(reading, HOST_QUERIES.backups), readGroupFiles(reading, name)]);
  if (backups.includes(lastPart(directory))) {
    return unreadable(
      common,
      'migration-interrupted',
      `${name} is in neither lvmtab file, but ${directory} exists: a vgversion may have been killed part-way.`,
      `If so, its disks may hold mixed versions: cd ${directory}, and run ./vgversion_${name}_restore with the old or the new .conf file. ` +
        'If the group was removed or exported on purpose, rename that directory.',
    );
  }
  if (files?.some((file) => file.name !== 'group')) {
    const remedy = `Bring the group back with vgimport or vgscan, or remove ${groupPath(name)} if it is a leftover.`;
    return unreadable(
      common,
      'group-unlisted',
      `${name} is in neither lvmtab file, but ${groupPath(name)} holds files.`,
      remedy,
    );
  }
  return { ...common, state: 'absent' };
}

export const readGroup = oncePerReading(async (reading, name: string): Promise<GroupFacts> => {
  const [host, reply] = await Promise.all([readHost(reading), reading.ask(QUERIES.group(name))]);
  const common = { name, host, entry: host.table?.get(name) ?? null };
  if (reading.pasted !== undefined) return fromPaste(reading, common);
  if (host.problem) return failed(common, hostUnreadable(host.problem));

  const text = `${reply.stderr}\n${reply.stdout}`;
  const shown = parseVgdisplay(text, true).get(name);
  const hasBlock = shown?.refusal === null;
  const saysInactive = !hasBlock && /not activated/i.test(text);
  if (!common.entry) {
    const message = `vgdisplay knows ${name}, but neither lvmtab file lists it.`;
    return hasBlock || saysInactive
      ? unreadable(common, 'group-unlisted', message, 'Rebuild the lvmtab files with vgscan.', shown?.display)
      : fromUnlisted(reading, common).catch((error: unknown) => failed(common, asProblem(error)));
  }

  const tryByHand = `Run vgdisplay -v ${groupPath(name)} on the host, as the user that vgform connects as.`;
  const failure = failureOf(QUERIES.group(name), reply);
  if (!ranToEnd(reply)) return failed(common, notKnown(`what state ${name} is in`, failure));
  if (hasBlock) return fromShown(common, shown, tryByHand);
  // Callers take a silent group for an inactive one after their own deactivation. A mounted one is not.
  const [mount] = mountsOf(common);
  if (mount) return failed(common, notKnown(`what state ${name} is in, with ${mount.directory} mounted`, failure));
  if (saysInactive) return { ...common, state: 'inactive' };
  const compact = await reading.ask(QUERIES.groupCompact(name));
  const second = parseVgdisplay(compact.stdout).get(name);
  if (second?.refusal === 'inactive') return { ...common, state: 'inactive' };
  if (second?.refusal === null) return failed(common, notKnown(`what the active group ${name} holds`, failure));
  const message = `${name} is in the lvmtab files, but vgdisplay does not show it: ${text.trim() || 'it printed nothing'}`;
  return unreadable(common, 'group-unreadable', message, tryByHand);
});

export function mountsOf({ host, name }: Pick<GroupFacts, 'host' | 'name'>): Mount[] {
  return (host.mounts ?? []).filter((mount) => mount.device.startsWith(`${groupPath(name)}/`));
}

export function diskGroupsOf(facts: GroupFacts): DiskGroups {
  if (facts.host.lvmpvg !== null) return parseLvmpvg(facts.host.lvmpvg, facts.name);
  return facts.state === 'active' ? Object.fromEntries(facts.display.diskGroups) : {};
}

/** All names of the disk that has these paths, and its PVG. */
export function identify(facts: GroupFacts, paths: readonly string[]): { names: string[]; group: string | null } {
  const names = [...new Set(paths.flatMap((path) => facts.host.names.namesOf(path)))];
  const [group] =
    Object.entries(diskGroupsOf(facts)).find(([, each]) => each.some((path) => names.includes(path))) ?? [];
  return { names, group: group ?? null };
}

export const pathsOf = ({ path, alternatePaths }: ShownDisk): string[] => [path, ...alternatePaths];

export function memberAt(group: ActiveGroup, path: string): ShownDisk | undefined {
  const names = group.host.names.namesOf(path);
  return group.display.disks.find((disk) => pathsOf(disk).some((name) => names.includes(name)));
}

export function stateOf(facts: GroupFacts): string {
  return facts.state === 'unreadable'
    ? `the group cannot be read (${facts.problem.message})`
    : `the group is ${facts.state}`;
}

/** Listed, and not displayed. After vgform's own deactivation that is enough, however the host words it. */
export function isSilent(facts: GroupFacts): boolean {
  return facts.state === 'inactive' || (facts.state === 'unreadable' && facts.problem.code === 'group-unreadable');
}
