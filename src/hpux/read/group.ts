import type { Reading } from '../../engine/manager.js';
import type { Version } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import { parseDeviceFiles, type DeviceFile } from './devices.js';
import { oncePerReading, readHost, succeeded, type HostFacts, type TableEntry } from './host.js';
import { groupPath, HOST_QUERIES, migrationDirectory, QUERIES } from './queries.js';
import { lastPart } from './records.js';
import { parseLvmpvg, type DiskGroups } from './tables.js';
import type { Mount } from './usage.js';
import { parseRefusals, parseVgdisplay, type Display, type Shown } from './vgdisplay.js';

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

const unreadable = (
  common: Common,
  code: string,
  message: string,
  remedy: string,
  display: Display | null = null,
): GroupFacts => ({
  ...common,
  state: 'unreadable',
  problem: { code, message, remedy },
  display,
});

function fromShown(common: Common, shown: Shown, remedy: string): GroupFacts {
  const { name, entry } = common;
  if (shown.inactive) return { ...common, state: 'inactive' };
  const flaws = [...shown.flaws];
  const version = shown.display?.version ?? '1.0';
  if (shown.display && entry && (entry.family === '1.0') !== (version === '1.0')) {
    flaws.push(`it shows version ${version}, and the lvmtab files say ${entry.family}`);
  }
  if (shown.display && flaws.length === 0) return { ...common, state: 'active', display: shown.display, version };
  const message = `The vgdisplay output for ${name} is cut off or inconsistent: ${flaws.join('; ')}.`;
  return unreadable(common, 'output-inconsistent', message, remedy, shown.display);
}

/** What a paste shows of each group. A later listing wins, unless it is only a shorter view of the same state. */
export const readPaste = oncePerReading((reading) => {
  const text = reading.pasted ?? '';
  const groups = new Map<string, Shown>();
  const totals = (display: Display): string =>
    JSON.stringify([
      display.version,
      display.limits,
      display.maxSizeMiB,
      display.totalExtents,
      display.freeExtents,
      display.volumeCount,
    ]);
  for (const shown of parseVgdisplay(text)) {
    const earlier = groups.get(shown.name)?.display;
    const shorter =
      earlier?.listed && shown.display && !shown.display.listed && totals(earlier) === totals(shown.display);
    if (!shorter) groups.set(shown.name, shown);
  }
  return Promise.resolve({ groups, refusals: parseRefusals(text) });
});

async function fromPaste(reading: Reading, common: Common): Promise<GroupFacts> {
  const { groups, refusals } = await readPaste(reading);
  const shown = groups.get(common.name);
  const remedy = `Paste the whole output of vgdisplay -v ${groupPath(common.name)}, or use vgform capture.`;
  if (shown) return fromShown(common, shown, remedy);
  const refusal = refusals.get(common.name);
  if (refusal === 'inactive') return { ...common, state: 'inactive' };
  if (refusal === 'unlisted') return { ...common, state: 'absent' };
  return unreadable(
    common,
    'not-in-snapshot',
    `The snapshot does not show ${common.name}, nor that it is absent.`,
    remedy,
  );
}

export async function readGroupFiles(reading: Reading, group: string): Promise<DeviceFile[] | null> {
  const reply = await reading.ask(QUERIES.groupFiles(group));
  return succeeded(reply) ? parseDeviceFiles(reply.stdout) : null;
}

export async function readNames(reading: Reading, argv: readonly string[]): Promise<string[]> {
  const reply = await reading.ask(argv);
  return succeeded(reply) ? reply.stdout.split(/\s+/).filter(Boolean) : [];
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

export async function readGroup(reading: Reading, name: string): Promise<GroupFacts> {
  const [host, reply] = await Promise.all([readHost(reading), reading.ask(QUERIES.group(name))]);
  const common = { name, host, entry: host.table?.get(name) ?? null };
  if (reading.pasted !== undefined) return fromPaste(reading, common);
  const tryByHand = `Run vgdisplay -v ${groupPath(name)} on the host, as the user that vgform connects as.`;
  if (host.problem) {
    return unreadable(
      common,
      'host-unreadable',
      `The host could not be read: ${host.problem}`,
      'Connect as root, or set sudo: true.',
    );
  }

  const text = `${reply.stderr}\n${reply.stdout}`;
  const shown = parseVgdisplay(text, true).find((group) => group.name === name);
  if (shown && !shown.inactive && !common.entry) {
    const message = `vgdisplay shows ${name}, but neither lvmtab file lists it.`;
    return unreadable(common, 'group-unlisted', message, 'Rebuild the lvmtab files with vgscan.', shown.display);
  }
  if (!common.entry) return fromUnlisted(reading, common);
  if (shown) return fromShown(common, shown, tryByHand);
  if (/not activated/i.test(text)) return { ...common, state: 'inactive' };
  const compact = await reading.ask(QUERIES.groupCompact(name));
  if (parseVgdisplay(compact.stdout).some((group) => group.name === name && group.inactive))
    return { ...common, state: 'inactive' };
  const message = `${name} is in the lvmtab files, but vgdisplay does not show it: ${text.trim() || 'it printed nothing'}`;
  return unreadable(common, 'group-unreadable', message, tryByHand);
}

export function mountsOf({ host, name }: GroupFacts): Mount[] {
  return (host.mounts ?? []).filter((mount) => mount.device.startsWith(`${groupPath(name)}/`));
}

export function diskGroupsOf(facts: GroupFacts): DiskGroups {
  if (facts.host.lvmpvg !== null) return parseLvmpvg(facts.host.lvmpvg, facts.name);
  return facts.state === 'active' ? Object.fromEntries(facts.display.diskGroups) : {};
}
