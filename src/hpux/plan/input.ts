import type { PlanRequest, Reading } from '../../engine/manager.js';
import { findRepeats } from '../../lvm/repeated-disks.js';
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

/** Legacy, persistent and cluster names may be one LUN. Two partitions of it do not collide. */
export function repeatedDisks({ desired, neighbours }: PlanRequest, facts: GroupFacts): Problem[] {
  const { names } = facts.host;
  const shown = facts.state === 'active' ? facts.display.disks : [];
  return findRepeats(desired, neighbours, {
    identify: (path) => names.lunOf(shown.find((disk) => disk.alternatePaths.includes(path))?.path ?? path),
    collide: (a, b) => names.overlap(a, b) || names.lunOf(a) !== names.lunOf(b),
    explain: (path, twin) => ({
      message: `${path} is the same LUN as ${twin.path}, which is declared for ${twin.group}.`,
      remedy: 'List each LUN once. A second path belongs under alternatePaths.',
    }),
  });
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
