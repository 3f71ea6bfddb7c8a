import { EMPTY_PROPOSAL, type PlanRequest, type Proposal, type Reading } from '../../engine/manager.js';
import { degradedWarnings } from '../../lvm/findings.js';
import type { Version } from '../../model/desired.js';
import type { Problem } from '../../model/errors.js';
import { lastBy } from '../../model/lists.js';
import { observe } from '../observe.js';
import { readExtentMaps, readPolicies } from '../read/disks.js';
import { highestKeyParser } from '../read/displays.js';
import { readGroup, type ActiveGroup } from '../read/group.js';
import { scriptProblems } from '../read/init-scripts.js';
import { outageObstacles, splitObstacles } from '../read/outage.js';
import { groupPath, QUERIES } from '../read/queries.js';
import { parseVgraRooms } from '../read/tables.js';
import { isChange, needsInactiveGroup, type HpuxAction } from '../steps/actions.js';
import { disksAdded, type HpuxAttempt } from '../steps/evidence.js';
import { sequence, type ServiceGoal } from '../steps/service.js';
import { fixedBlockers, migrationBlockers, stateBlockers } from './blockers.js';
import { createGroup, settingsToCreate } from './create.js';
import { prepareGroupFile, readGroupNumbers } from './group-file.js';
import { readPlanInput, repeatedDisks, type PlanInput } from './input.js';
import { groupAfter, markUnchecked, SCRIPTS_UNSEEN, sideEffects } from './outcome.js';
import { Blocked, NeedsFacts, type PlanSoFar } from './plan-so-far.js';
import { refusalOf } from './refusals.js';
import { settingBlockers } from './settings.js';
import { warnOfUnconfirmedShrinks } from './shrink.js';
import { startPlan, type CostlyFacts } from './start.js';
import { planSteps, removeGroup } from './step-order.js';

interface Planned {
  readonly plan: PlanSoFar | null;
  readonly blockers: readonly Problem[];
}

function blockedBy(work: () => Planned, known: readonly Problem[] = []): Planned {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Blocked)) throw error;
    return { plan: null, blockers: [...known, ...error.problems] };
  }
}

function planCreation(input: PlanInput, groupNumbers: readonly number[] | null): Planned {
  const { desired } = input.request;
  const settings = settingsToCreate(desired, input.candidates);
  const blockers = settingBlockers(input, settings.version, settings.extentMiB);
  if (desired.cluster) {
    const message = `${desired.name} is declared with cluster: true, and vgform does not add a group to a cluster.`;
    blockers.push({
      code: 'cluster-mismatch',
      message,
      remedy: 'Create it without that line, add it to the cluster, then declare it.',
      field: 'cluster',
    });
  }
  if (blockers.length > 0) return { plan: null, blockers };
  const plan = startPlan(input, {}, settings.version, settings);
  prepareGroupFile(input, plan, groupNumbers);
  createGroup(plan, settings);
  return { plan, blockers };
}

function planChange(
  input: PlanInput,
  group: ActiveGroup,
  costly: CostlyFacts,
  highestKey: number,
  added: readonly string[],
): Planned {
  const { desired } = input.request;
  const version = desired.version === '1.0' ? group.version : (desired.version ?? group.version);
  const plan = startPlan(input, costly, version);
  plan.disks = plan.disks.map((disk) => ({ ...disk, isNew: added.includes(disk.want?.path ?? '') }));
  const migration = { kind: 'migrate', from: group.version, to: version, unshareKiB: null, diskGroups: {} } as const;
  const migrates = version !== group.version;
  const settings =
    desired.version === '1.0' && group.version !== '1.0' ? [] : settingBlockers(input, version, plan.extentMiB);
  const fatal = [...fixedBlockers(input, group), ...settings];
  const refusal = migrates ? refusalOf(input, migration, group.version) : null;
  // Nothing else about the root group's migration is worth mending.
  if (refusal?.code === 'system-group') return { plan: null, blockers: [refusal, ...fatal] };
  const blockers = [
    ...stateBlockers(input, group),
    ...fatal,
    ...(refusal ? [refusal] : []),
    ...(migrates ? migrationBlockers(input, group, version, highestKey, added) : []),
  ];
  // The search for a way adds its own blockers, unless the goal or the layout is no basis for one.
  if (fatal.length > 0 || group.display.faults.length > 0) return { plan: null, blockers };
  return blockedBy(() => {
    if (desired.state === 'absent') removeGroup(plan);
    else blockers.push(...(planSteps(plan)?.problems ?? []));
    return { plan, blockers };
  }, blockers);
}

async function readHighestKey(reading: Reading, group: ActiveGroup, version: Version | undefined): Promise<number> {
  if (version !== '2.0' || !['2.1', '2.2'].includes(group.version) || reading.pasted !== undefined) return 0;
  const read = ({ name }: { name: string }): Promise<number> =>
    reading.stream(QUERIES.diskKeys(`${groupPath(group.name)}/${name}`), highestKeyParser);
  return Math.max(0, ...(await Promise.all(group.display.volumes.map(read))));
}

/** Plans, reading extent maps and asking the host for its VGRA room only when a step turns out to depend on them. */
async function planWithFacts(
  reading: Reading,
  input: PlanInput,
  added: readonly string[],
): Promise<Planned & { costly: CostlyFacts }> {
  const { group, request } = input;
  if (!group) {
    const groupNumbers = await readGroupNumbers(reading, input);
    return { ...blockedBy(() => planCreation(input, groupNumbers)), costly: {} };
  }
  const highestKey = await readHighestKey(reading, group, request.desired.version);
  const leavesFirstVersion = group.version === '1.0' && (request.desired.version ?? '1.0') !== '1.0';
  let costly: CostlyFacts = leavesFirstVersion && !input.pasted ? { policies: await readPolicies(reading, group) } : {};
  for (;;) {
    try {
      return { ...planChange(input, group, costly, highestKey, added), costly };
    } catch (error) {
      if (!(error instanceof NeedsFacts)) throw error;
      if (error.facts === 'maps') {
        const [maps, policies] = await Promise.all([readExtentMaps(reading, group), readPolicies(reading, group)]);
        costly = { ...costly, maps, policies };
      } else {
        const mayAsk =
          stateBlockers(input, group).length === 0 &&
          refusalOf(input, { kind: 'set-max-size', from: 0, to: 0 }, group.version) === null;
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
  const plan = startPlan(await readPlanInput(reading, request), {}, facts.version);
  warnOfUnconfirmedShrinks(plan, facts.name);
  return { ...EMPTY_PROPOSAL, blockers, warnings: plan.warnings };
}

function basisOf({ candidates, now }: PlanInput): Record<string, string> {
  return Object.fromEntries([
    ...candidates.map(
      ({ want, sizeMiB, labelled }) =>
        [`new disk ${want.path}`, `LUN of ${sizeMiB} MiB, ${labelled ? 'labelled' : 'unlabelled'}`] as const,
    ),
    ...now.mounts.map(({ directory, options }) => [`options of ${directory}`, options] as const),
  ]);
}

/** `resumed` is how an unfinished run knows the group should be left, and the disks that it has added. */
export async function planGroup(
  reading: Reading,
  request: PlanRequest,
  resumed?: Pick<ServiceGoal, 'rest' | 'lostDiskGroups' | 'stopped'> & { readonly added: readonly string[] },
): Promise<Proposal<HpuxAction>> {
  if (request.changes.length === 0 && !resumed) return inSync(reading, request);
  const input = await readPlanInput(reading, request, resumed?.rest);
  const { group, now, rest, facts } = input;
  const mayGoOn = !resumed && request.changes.some(({ kind }) => kind === 'modify-group');
  const added = resumed?.added ?? disksAdded(mayGoOn ? ((await request.firstPart()) as HpuxAttempt[]) : []);
  const { plan, blockers: found, costly } = await planWithFacts(reading, input, added);
  const wantsOutage = request.changes.some(
    (change) => change.kind === 'modify-group' && change.field === 'version' && change.to !== '1.0',
  );
  const hasOutage = wantsOutage || plan?.intentions.some(({ action }) => needsInactiveGroup(action));
  const named = new Set(found.map(({ code }) => code));
  const obstacles =
    group && hasOutage && !named.has('system-group') && !named.has('cluster-active')
      ? await outageObstacles(reading, group, request.stateDir)
      : [];
  const services = hasOutage && rest.activation !== 'inactive' ? (request.desired.services ?? []) : [];
  const { blockers, warnings } = splitObstacles(obstacles, request.mustBeIdle, services);
  const scripts = await scriptProblems(reading, services);
  const claims = input.repeats.length > 0 ? [] : input.candidates.flatMap(({ problem }) => problem ?? []);
  const all = [...input.repeats, ...claims, ...found, ...blockers, ...(scripts ?? [])];
  if (all.length > 0 || !plan) return { ...EMPTY_PROPOSAL, blockers: lastBy(all, ({ message }) => message), warnings };

  const service = {
    group: facts.name,
    host: facts.host,
    now,
    rest,
    services,
    lostDiskGroups: resumed?.lostDiskGroups,
    stopped: resumed?.stopped,
  };
  const steps = sequence(service, plan.intentions);
  const seen = await observe(reading, facts.name, request.desired);
  const firstChange = steps.findIndex((step) => isChange(step.action));
  return {
    steps: markUnchecked(input, steps, scripts !== null),
    blockers: [],
    warnings: [
      ...warnings,
      ...plan.warnings,
      ...sideEffects(input, plan, costly.policies),
      ...(scripts ? [] : [SCRIPTS_UNSEEN]),
    ],
    outage: steps.some((step) => step.outage)
      ? { mounts: rest.mounts.map(({ directory }) => directory), ...(services.length > 0 && { services }) }
      : null,
    after: request.desired.state === 'absent' ? null : groupAfter(input, plan, seen.group),
    basis: basisOf(input),
    reviewable: firstChange === -1 ? [] : [firstChange],
  };
}
