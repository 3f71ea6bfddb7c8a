import type { PlanRequest, Reading } from '../../engine/manager.js';
import type { DesiredDisk } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import type { DeviceFile } from '../read/devices.js';
import { readDiskDetails, type DiskDetails } from '../read/disks.js';
import { readCandidate, type Candidate } from '../read/free-disk.js';
import { identify, pathsOf, readGroup, readGroupFiles, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { readAbilities, type HostAbilities } from '../read/host.js';
import { readService, type Service } from '../read/service.js';
import type { ShownDisk } from '../read/vgdisplay.js';

export interface Member {
  readonly disk: ShownDisk;
  readonly details: DiskDetails;
  readonly want: DesiredDisk | null;
}

/** All that has been read for planning one group. */
export interface PlanInput {
  readonly request: PlanRequest;
  readonly facts: GroupFacts;
  /** `null` for a group yet to be made. */
  readonly group: ActiveGroup | null;
  readonly pasted: boolean;
  readonly abilities: HostAbilities;
  readonly files: readonly DeviceFile[] | null;
  /** How the group is in service now, and how it is to be left. */
  readonly now: Service;
  readonly rest: Service;
  readonly members: readonly Member[];
  readonly candidates: readonly (Candidate & { readonly want: DesiredDisk })[];
  /** Declared disks that are another declared disk under a second name. */
  readonly repeats: readonly Problem[];
}

/** The first release makes no group file by itself, and its pvmove knows neither ranges nor stripes. */
export function predatesMarch2008({ abilities }: PlanInput): boolean {
  return abilities.hasVgversion === false && abilities.versions?.includes('2.0') === false;
}

/** Only the host knows which legacy, persistent and cluster names are one LUN. */
export function repeatedDisks({ desired, neighbours }: PlanRequest, facts: GroupFacts): Problem[] {
  const own = (desired.physicalVolumes ?? []).map(({ path }) => ({ path, group: desired.name }));
  const others = neighbours.flatMap((group) =>
    (group.physicalVolumes ?? []).map(({ path }) => ({ path, group: group.name })),
  );
  const shown = facts.state === 'active' ? facts.display.disks : [];
  const lunOf = (path: string): string =>
    facts.host.names.lunOf(shown.find((disk) => disk.alternatePaths.includes(path))?.path ?? path);
  const seen = new Map<string, { path: string; group: string }[]>();
  const problems: Problem[] = [];
  for (const disk of [...others, ...own]) {
    const earlier = seen.get(lunOf(disk.path)) ?? [];
    const twin = earlier.find(
      ({ path }) =>
        facts.host.names.overlap(path, disk.path) || facts.host.names.lunOf(path) !== facts.host.names.lunOf(disk.path),
    );
    seen.set(lunOf(disk.path), [...earlier, disk]);
    if (!twin || disk.group !== desired.name) continue;
    const message = `${disk.path} is the same LUN as ${twin.path}, which is declared for ${twin.group}.`;
    problems.push({
      code: 'duplicate-disk',
      message,
      remedy: 'List each LUN once. A second path belongs under alternatePaths.',
      field: 'physicalVolumes',
    });
  }
  return problems;
}

/** `rest` is given when an unfinished run's checkpoint knows better than the present state. */
export async function readPlanInput(reading: Reading, request: PlanRequest, rest?: Service): Promise<PlanInput> {
  const { desired, foundInactive } = request;
  const facts = await readGroup(reading, desired.name);
  const group = facts.state === 'active' ? facts : null;
  const wanted = desired.physicalVolumes ?? [];
  const wantFor = (disk: ShownDisk): DesiredDisk | null => {
    const { names } = identify(facts, pathsOf(disk));
    return wanted.find(({ path }) => names.includes(path)) ?? null;
  };
  const matched = (group?.display.disks ?? []).map((disk) => ({ disk, want: wantFor(disk) }));
  const joining =
    group?.display.listed === false ? [] : wanted.filter((want) => !matched.some((member) => member.want === want));
  const [abilities, files, service, members, candidates] = await Promise.all([
    readAbilities(reading),
    readGroupFiles(reading, desired.name),
    readService(reading, facts, desired.cluster ?? false),
    Promise.all(
      matched.map(async (member) => ({ ...member, details: await readDiskDetails(reading, member.disk.path) })),
    ),
    Promise.all(
      joining.map(async (want) => ({ want, ...(await readCandidate(reading, want.path, want.initialized ?? false)) })),
    ),
  ]);
  const now: Service = foundInactive ? { ...service, activation: 'inactive' } : service;
  const pasted = reading.pasted !== undefined;
  return {
    request,
    facts,
    group,
    pasted,
    abilities,
    files,
    now,
    rest: rest ?? now,
    members,
    candidates,
    repeats: repeatedDisks(request, facts),
  };
}
