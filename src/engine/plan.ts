import { CONSENTS, type Consent, type DesiredGroup } from '../model/desired.js';
import { fail, problemsOf, type Problem, type Warning } from '../model/errors.js';
import type { Reply } from '../model/host.js';
import type { VolumeGroup } from '../model/observed.js';
import type { GroupPlan, Step } from '../model/plan.js';
import { commandLine } from '../model/shell.js';
import { HostConnection, saying, unlessOutOfTouch } from './connection.js';
import { diffGroup } from './diff.js';
import { groupBasis } from './fingerprint.js';
import { Journal } from './journal.js';
import { holderOf, unfinishedRun, unsafeStateDir } from './lock.js';
import type { Argv, Attempt, Proposal, ReadActivation, Reading, VolumeManager } from './manager.js';
import { openRuns } from './open-runs.js';
import { tryReview, veto } from './reviews.js';
import type { FirstLook, Session } from './session.js';
import { shareOutages } from './shared-outage.js';

export interface Planning {
  readonly allow?: readonly Consent[] | undefined;
  /** `planner`: only the reviews that the choice of steps depends on. */
  readonly reviews: 'all' | 'planner' | 'none';
  readonly activateToRead?: boolean | undefined;
  /** When a volume in use is a blocker: always, or unless the group's services are going to be stopped. */
  readonly mustBeIdle?: 'always' | 'without-services' | undefined;
  readonly beforeOutage?: boolean | undefined;
  /** Every group declared for the host, those outside the targets too. */
  readonly declared: readonly DesiredGroup[];
}

export function consentsOf(steps: readonly Step[]): Consent[] {
  return CONSENTS.filter((consent) => steps.some((step) => step.needs.includes(consent)));
}

/** Works out which consents the steps need, and which of them nobody has given. */
export function withConsents(plan: GroupPlan, allow: readonly Consent[]): GroupPlan {
  const needs = consentsOf(plan.steps);
  const given = [...plan.desired.allow, ...allow];
  return { ...plan, needs, missing: needs.filter((consent) => !given.includes(consent)) };
}

export function emptyPlan(host: string, desired: DesiredGroup): GroupPlan {
  const nothing = { changes: [], needs: [], missing: [], steps: [], blockers: [], warnings: [] };
  return {
    host,
    name: desired.name,
    status: 'in-sync',
    ...nothing,
    outage: null,
    desired,
    before: null,
    after: null,
    basis: {},
  };
}

/** Why a group whose declared `fields` cannot be seen is not planned. */
export function notKnown(group: VolumeGroup, fields: readonly string[]): Problem {
  const which = fields.length > 0 ? `Not known: ${fields.join(', ')}.` : 'Its attributes are not known.';
  if (group.activation === 'inactive') {
    return {
      code: 'group-inactive',
      message: `${group.name} is inactive, and only an active group can be read. ${which}`,
      remedy: 'Pass --activate-to-read to activate it read-only, read it and deactivate it again.',
    };
  }
  return {
    code: 'facts-missing',
    message: `The host's output does not show all that ${group.name} declares. ${which}`,
    remedy: 'For a snapshot, use the output of vgdisplay -v, or vgform capture. Otherwise leave these fields out.',
  };
}

async function reviewSteps(
  connection: HostConnection,
  proposal: Proposal,
  review: (argv: Argv) => Promise<Reply | null>,
): Promise<{ steps: Step[]; vetoes: Problem[] }> {
  const steps = [...proposal.steps];
  const vetoes: Problem[] = [];
  for (const index of proposal.reviewable) {
    const step = steps[index];
    const reply = step?.review ? await review(step.review) : null;
    if (!step?.review || !reply) continue;
    const refusal = veto(connection, step.review, reply);
    if (refusal) vetoes.push(refusal);
    else steps[index] = { ...step, check: 'reviewed' };
  }
  return { steps, vetoes };
}

async function whileActivated<T>(
  { connection, lock }: Session,
  group: string,
  { open, close }: ReadActivation,
  work: (reading: Reading) => Promise<T>,
): Promise<T> {
  return lock.hold({}, async () => {
    const activation = async (): Promise<VolumeGroup['activation']> => {
      const seen = await connection.manager.observe(connection.read(), group);
      return seen.found === 'group' ? seen.group.activation : null;
    };
    const overtaken = (): never => fail('stale-plan', `${group} was activated while it was being read.`, 'Plan again.');
    if ((await activation()) !== 'inactive') overtaken();
    const opened = await connection.send({ op: 'run', argv: open });
    try {
      const now = await activation();
      if (now === 'inactive') {
        const remedy = 'Check that its disks answer, and that no other host has it active in shared mode.';
        fail('activation-failed', `${commandLine(open)} did not activate the group. ${saying(opened)}`, remedy);
      }
      return now === null || now === 'read-only' ? await work(connection.read()) : overtaken();
    } finally {
      // Any other mode is somebody else's activation.
      if ([null, 'read-only'].includes(await activation())) {
        const closed = await connection.send({ op: 'run', argv: close });
        if ((await activation()) !== 'inactive') {
          const remedy = `Run ${commandLine(close)} on the host.`;
          fail('left-active', `${group} was activated to be read and is still active. ${saying(closed)}`, remedy);
        }
      }
    }
  });
}

/** The group's latest run, if it ended before an outage as it was meant to. A journal that cannot be loaded shows none. */
export async function finishedFirstPart(connection: HostConnection, group: string): Promise<Journal | null> {
  const journal = connection.host.live ? await Journal.load(connection, group).catch(unlessOutOfTouch) : null;
  return journal?.beginning.stepsLeft && journal.ending?.outcome === 'applied' ? journal : null;
}

async function planGroup(
  session: Session,
  reading: Reading,
  desired: DesiredGroup,
  options: Planning,
  foundInactive = false,
): Promise<GroupPlan> {
  const { connection } = session;
  const { manager } = connection;
  const [inventory, platformErrors, seen] = await Promise.all([
    manager.inventory(reading),
    manager.platformErrors(reading, desired),
    manager.observe(reading, desired.name, desired),
  ]);
  const found = seen.group;
  const before: VolumeGroup | null = found && foundInactive ? { ...found, activation: 'inactive' } : found;
  const base = {
    ...emptyPlan(connection.declared.name, desired),
    before,
    basis: groupBasis(manager.system, inventory.identity, before),
  };
  if (platformErrors.length > 0) return { ...base, status: 'blocked', blockers: platformErrors };
  if (seen.found === 'unreadable') return { ...base, status: 'unreadable', blockers: [seen.problem] };

  const { changes, unknown } = diffGroup(desired, found);
  if (found?.activation === 'inactive') {
    const commands = options.activateToRead && reading.live ? manager.activateToRead?.(desired.name) : undefined;
    if (commands) {
      return whileActivated(session, desired.name, commands, (active) =>
        planGroup(session, active, desired, options, true),
      );
    }
    const problem = notKnown(found, unknown);
    if (changes.length + unknown.length === 0)
      return { ...base, warnings: [{ code: problem.code, message: problem.message }] };
    const remedy = reading.live ? problem.remedy : 'Take the snapshot again while the group is active.';
    return { ...base, status: 'unreadable', changes, blockers: [{ ...problem, remedy }] };
  }

  // Reviews activate an inactive group.
  const mayReview = reading.live && !foundInactive && options.reviews !== 'none';
  const warnings: Warning[] = [];
  const review = async (argv: Argv): Promise<Reply | null> => {
    const reply = mayReview ? await tryReview(session, reading, desired.name, argv) : null;
    if (mayReview && !reply) {
      warnings.push({ code: 'review-skipped', message: `${commandLine(argv)} was not run: the host is locked.` });
    }
    return reply;
  };
  const neighbours = options.declared.filter((group) => group.name !== desired.name);
  const { stateDir } = connection.declared;
  const mustBeIdle = options.mustBeIdle === 'always' || (options.mustBeIdle !== undefined && !desired.services?.length);
  const firstPart = async (): Promise<readonly Attempt[]> =>
    (await finishedFirstPart(connection, desired.name))?.attempts ?? [];
  const request = { desired, changes, neighbours, stateDir, foundInactive, mustBeIdle, firstPart, review };
  const proposal = await manager.plan(reading, request);
  const blockers = [...proposal.blockers, ...(found && unknown.length > 0 ? [notKnown(found, unknown)] : [])];
  const reviewed =
    blockers.length === 0 && options.reviews === 'all' ? await reviewSteps(connection, proposal, review) : null;
  blockers.push(...(reviewed?.vetoes ?? []));

  const common = { ...base, changes, warnings: [...proposal.warnings, ...warnings] };
  if (blockers.length > 0) {
    const status = changes.length === 0 && proposal.blockers.length === 0 ? 'unreadable' : 'blocked';
    return { ...common, status, blockers };
  }
  if (changes.length === 0) return common;
  const steps = reviewed?.steps ?? proposal.steps;
  const { outage, after } = proposal;
  const basis = { ...base.basis, ...proposal.basis };
  return withConsents({ ...common, status: 'changes', steps, outage, after, basis }, options.allow ?? []);
}

/** Plans one group on a fresh reading. A failure to read becomes the plan's status. */
export async function planOne(
  session: Session,
  reading: Reading,
  desired: DesiredGroup,
  options: Planning,
): Promise<GroupPlan> {
  try {
    return await planGroup(session, reading, desired, options);
  } catch (error) {
    return {
      ...emptyPlan(session.connection.declared.name, desired),
      status: 'unreadable',
      blockers: problemsOf(error),
    };
  }
}

/** Keeps only the steps before a plan's first outage, with their own consents. */
export function cutAtOutage(manager: VolumeManager, plan: GroupPlan, allow: readonly Consent[] = []): GroupPlan {
  const steps = manager.beforeOutage?.(plan.steps) ?? plan.steps;
  const stepsLeft = plan.steps.length - steps.length;
  if (stepsLeft === 0) return plan;
  const message = `Only the steps before the outage are kept. Left for a later apply: ${stepsLeft} of ${plan.steps.length} steps.`;
  const warnings = [...plan.warnings, { code: 'steps-left', message }];
  return withConsents({ ...plan, steps, stepsLeft, warnings, outage: null, after: null }, allow);
}

/** What follows from the plans of a host's groups taken together. */
export function together(manager: VolumeManager, plans: readonly GroupPlan[], options: Planning): GroupPlan[] {
  const shared = shareOutages(manager, plans);
  return options.beforeOutage ? shared.map((plan) => cutAtOutage(manager, plan, options.allow)) : shared;
}

export async function planHost(session: Session, look: FirstLook, options: Planning): Promise<GroupPlan[]> {
  const { connection } = session;
  const { manager, declared } = connection;
  const open = await openRuns(connection, look.journalEnds);
  // Asked together so that the groups share their round trips; reviews then take turns.
  await Promise.all(declared.volumeGroups.map((group) => manager.observe(look.reading, group.name, group)));
  const plans: GroupPlan[] = [];
  for (const desired of declared.volumeGroups) {
    if (open.includes(desired.name)) {
      const blockers = [unfinishedRun(connection, desired.name, holderOf(look.holder))];
      plans.push({ ...emptyPlan(declared.name, desired), status: 'blocked', blockers });
    } else plans.push(await planOne(session, look.reading, desired, options));
  }
  const unsafe =
    look.reading.live && plans.some(({ status }) => status === 'changes') ? await unsafeStateDir(connection) : [];
  if (unsafe.length === 0) return together(manager, plans, options);
  return plans.map((plan) => {
    const { status, desired, before, changes } = plan;
    return status === 'changes'
      ? { ...emptyPlan(declared.name, desired), status: 'blocked', before, changes, blockers: unsafe }
      : plan;
  });
}
