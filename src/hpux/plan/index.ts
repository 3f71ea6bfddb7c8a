import {
  degradedWarnings,
  EMPTY_PROPOSAL,
  type PlanRequest,
  type Proposal,
  type Reading,
} from '../../engine/manager.js';
import type { Version } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import { lastBy } from '../../model/lists.js';
import { observe } from '../observe.js';
import { readExtentMaps, readPolicies } from '../read/disks.js';
import { highestKeyParser } from '../read/displays.js';
import { readGroup, type ActiveGroup } from '../read/group.js';
import { outageObstacles } from '../read/outage.js';
import { groupPath, QUERIES } from '../read/queries.js';
import { parseVgraRooms } from '../read/tables.js';
import { isChange, needsInactiveGroup, type HpuxAction } from '../steps/actions.js';
import { sequence, type Passage } from '../steps/service.js';
import { fixedBlockers, migrationBlockers, stateBlockers } from './blockers.js';
import { createGroup, settingsToCreate } from './create.js';
import { Blocked, NeedsFacts, type Draft } from './draft.js';
import { prepareGroupFile, readGroupNumbers } from './group-file.js';
import { objectionTo } from './objections.js';
import { groupAfter, markUnchecked, sideEffects } from './outcome.js';
import { findRoute, removeGroup } from './route.js';
import { settingBlockers } from './settings.js';
import { readSituation, repeatedDisks, type Situation } from './situation.js';
import { warnOfUnconfirmedShrinks } from './shrink.js';
import { startDraft, startGoal, type CostlyFacts } from './start.js';

interface Drafted {
  readonly draft: Draft | null;
  readonly blockers: readonly Problem[];
}

function blockedBy(work: () => Drafted, known: readonly Problem[] = []): Drafted {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Blocked)) throw error;
    return { draft: null, blockers: [...known, ...error.problems] };
  }
}

function draftCreation(situation: Situation, groupNumbers: readonly number[] | null): Drafted {
  const { desired } = situation.request;
  const settings = settingsToCreate(desired, situation.candidates);
  const blockers = settingBlockers(situation, settings.version, settings.extentMiB);
  if (desired.cluster) {
    const message = `${desired.name} is declared with cluster: true, and vgform does not add a group to a cluster.`;
    blockers.push({
      code: 'cluster-mismatch',
      message,
      remedy: 'Create it without that line, add it to the cluster, then declare it.',
      field: 'cluster',
    });
  }
  if (blockers.length > 0) return { draft: null, blockers };
  const draft = startDraft(situation, {}, settings);
  const goal = startGoal(situation, {}, draft, settings.version);
  prepareGroupFile(situation, draft, goal, groupNumbers);
  createGroup(draft, goal, settings);
  return { draft, blockers };
}

function draftChange(
  situation: Situation,
  group: ActiveGroup,
  costly: CostlyFacts,
  highestKey: number,
  added: readonly string[],
): Drafted {
  const { desired } = situation.request;
  const version = desired.version === '1.0' ? group.version : (desired.version ?? group.version);
  const draft = startDraft(situation, costly);
  draft.disks = draft.disks.map((disk) => ({ ...disk, isNew: added.includes(disk.want?.path ?? '') }));
  const migration = { kind: 'migrate', from: group.version, to: version, unshareKiB: null, diskGroups: {} } as const;
  const migrates = version !== group.version;
  const settings =
    desired.version === '1.0' && group.version !== '1.0' ? [] : settingBlockers(situation, version, draft.extentMiB);
  const fatal = [...fixedBlockers(situation, group), ...settings];
  const objection = migrates ? objectionTo(situation, migration, draft) : null;
  // Nothing else about the root group's migration is worth mending.
  if (objection?.code === 'system-group') return { draft: null, blockers: [objection, ...fatal] };
  const blockers = [
    ...stateBlockers(situation, group),
    ...fatal,
    ...(objection ? [objection] : []),
    ...(migrates ? migrationBlockers(situation, group, version, highestKey) : []),
  ];
  // The search for a way adds its own blockers, unless the goal or the layout is no basis for one.
  if (fatal.length > 0 || group.display.faults.length > 0) return { draft: null, blockers };
  return blockedBy(() => {
    const goal = startGoal(situation, costly, draft, version);
    if (desired.state === 'absent') removeGroup(draft, goal);
    else blockers.push(...(findRoute(draft, goal)?.problems ?? []));
    return { draft, blockers };
  }, blockers);
}

async function readHighestKey(reading: Reading, group: ActiveGroup, version: Version | undefined): Promise<number> {
  if (version !== '2.0' || !['2.1', '2.2'].includes(group.version) || reading.pasted !== undefined) return 0;
  const read = ({ name }: { name: string }): Promise<number> =>
    reading.stream(QUERIES.diskKeys(`${groupPath(group.name)}/${name}`), highestKeyParser);
  return Math.max(0, ...(await Promise.all(group.display.volumes.map(read))));
}

/** Plans, reading extent maps and asking the host for its VGRA room only when a step turns out to depend on them. */
async function draftWithFacts(
  reading: Reading,
  situation: Situation,
  added: readonly string[],
): Promise<Drafted & { costly: CostlyFacts }> {
  const { group, request } = situation;
  if (!group) {
    const groupNumbers = await readGroupNumbers(reading, situation);
    return { ...blockedBy(() => draftCreation(situation, groupNumbers)), costly: {} };
  }
  const highestKey = await readHighestKey(reading, group, request.desired.version);
  const leavesFirstVersion = group.version === '1.0' && (request.desired.version ?? '1.0') !== '1.0';
  let costly: CostlyFacts =
    leavesFirstVersion && !situation.pasted ? { policies: await readPolicies(reading, group) } : {};
  for (;;) {
    try {
      return { ...draftChange(situation, group, costly, highestKey, added), costly };
    } catch (error) {
      if (!(error instanceof NeedsFacts)) throw error;
      if (error.facts === 'maps') {
        const [maps, policies] = await Promise.all([readExtentMaps(reading, group), readPolicies(reading, group)]);
        costly = { ...costly, maps, policies };
      } else {
        const mayAsk =
          stateBlockers(situation, group).length === 0 &&
          objectionTo(situation, { kind: 'set-max-size', from: 0, to: 0 }, startDraft(situation, costly)) === null;
        const table = mayAsk ? await request.review(['vgmodify', '-t', '-v', groupPath(group.name)]) : null;
        costly = { ...costly, rooms: parseVgraRooms(table?.stdout ?? '') };
      }
    }
  }
}

/** A group in sync can still be declared wrongly, or be on the brink of something. */
async function inSync(reading: Reading, request: PlanRequest): Promise<Proposal<HpuxAction>> {
  const facts = await readGroup(reading, request.desired.name);
  const blockers = repeatedDisks(request, facts);
  if (facts.state !== 'active') return { ...EMPTY_PROPOSAL, blockers };
  const warnings = degradedWarnings(facts.name, facts.display.faults);
  if (warnings.length > 0 || !request.desired.physicalVolumes?.some(({ size }) => typeof size === 'number'))
    return { ...EMPTY_PROPOSAL, blockers, warnings };
  const draft = startDraft(await readSituation(reading, request), {});
  warnOfUnconfirmedShrinks(draft, facts.name);
  return { ...EMPTY_PROPOSAL, blockers, warnings: draft.warnings };
}

function basisOf({ candidates, now }: Situation): Record<string, string> {
  return Object.fromEntries([
    ...candidates.map(
      ({ want, sizeMiB, labelled }) =>
        [`new disk ${want.path}`, `LUN of ${sizeMiB} MiB, ${labelled ? 'labelled' : 'unlabelled'}`] as const,
    ),
    ...now.mounts.map(({ directory, options }) => [`options of ${directory}`, options] as const),
  ]);
}

/** `resumed` is how an unfinished run knows the group should be left, and the disks that it has added. */
export async function plan(
  reading: Reading,
  request: PlanRequest,
  resumed?: Pick<Passage, 'rest' | 'lostDiskGroups'> & { readonly added: readonly string[] },
): Promise<Proposal<HpuxAction>> {
  if (request.changes.length === 0 && !resumed) return inSync(reading, request);
  const situation = await readSituation(reading, request, resumed?.rest);
  const { group, now, rest, facts } = situation;
  const { draft, blockers: found, costly } = await draftWithFacts(reading, situation, resumed?.added ?? []);
  const wantsOutage = request.changes.some(
    (change) => change.kind === 'modify-group' && change.field === 'version' && change.to !== '1.0',
  );
  const hasOutage = wantsOutage || draft?.intentions.some(({ action }) => needsInactiveGroup(action));
  const named = new Set(found.map(({ code }) => code));
  const obstacles =
    group && hasOutage && !named.has('system-group') && !named.has('cluster-active')
      ? await outageObstacles(reading, group, request.stateDir)
      : [];
  const claims = situation.repeats.length > 0 ? [] : situation.candidates.flatMap(({ problem }) => problem ?? []);
  const all = [...situation.repeats, ...claims, ...found, ...obstacles];
  if (all.length > 0 || !draft) return { ...EMPTY_PROPOSAL, blockers: lastBy(all, ({ message }) => message) };

  const steps = sequence(
    {
      group: facts.name,
      now,
      rest,
      lvmpvg: facts.host.lvmpvg ?? '',
      names: facts.host.names,
      lostDiskGroups: resumed?.lostDiskGroups,
    },
    draft.intentions,
  );
  const seen = await observe(reading, facts.name, request.desired);
  const firstChange = steps.findIndex((step) => isChange(step.action));
  return {
    steps: markUnchecked(situation, steps),
    blockers: [],
    warnings: [...draft.warnings, ...sideEffects(situation, draft, costly.policies)],
    outage: steps.some((step) => step.outage) ? { mounts: rest.mounts.map(({ directory }) => directory) } : null,
    after:
      request.desired.state === 'absent'
        ? null
        : groupAfter(situation, draft, seen.found === 'absent' ? null : seen.group),
    basis: basisOf(situation),
    reviewable: firstChange === -1 ? [] : [firstChange],
  };
}
