import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { configFromData } from '../config/index.js';
import { isPlanFile } from '../config/other-files.js';
import { withConsents } from '../engine/plan.js';
import { validate } from '../generated/saved-plan.js';
import { declareHost, type Declaration } from '../model/declaration.js';
import type { Config, Consent, DesiredHost } from '../model/desired.js';
import { fail } from '../model/errors.js';
import type { GroupPlan, Plan, Step } from '../model/plan.js';
import { refuseReport, SAVE_A_PLAN } from './input.js';
import { MANAGERS } from './managers.js';
import type { PlanOptions } from './options.js';
import { refuseLocalActions } from './plan-ssh-options.js';

/** A plan with all that applying it needs. */
export interface SavedPlan {
  /** An ISO 8601 time. */
  readonly created: string;
  readonly config: Config;
  readonly options: {
    readonly allow: readonly Consent[];
    readonly review: boolean;
    readonly activateToRead: boolean;
    readonly beforeOutage?: true;
  };
  readonly plan: Plan;
}

type StoredStep = Pick<Step, 'action' | 'reason' | 'check' | 'outage' | 'needs'>;
type StoredGroup = Omit<GroupPlan, 'steps' | 'needs' | 'missing' | 'desired'> & {
  readonly steps: readonly StoredStep[];
};

interface Stored extends Pick<SavedPlan, 'created' | 'options'> {
  /** 2 if it holds anything that the first release does not know. */
  readonly format: 1 | 2;
  readonly kind: 'vgform-plan';
  readonly hosts: Readonly<Record<string, Declaration>>;
  readonly relativeFiles: Readonly<Record<string, string>>;
  readonly groups: readonly StoredGroup[];
}

const PLAN_AGAIN = 'Make it anew with vgform plan --out.';

/** Keys are sorted, so that a tool that reformats JSON does not count as an edit. */
function digestOf(stored: object): string {
  const sorted = (_: string, value: unknown): unknown =>
    value && typeof value === 'object' && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return createHash('sha256').update(JSON.stringify(stored, sorted)).digest('hex');
}

function storedGroup(group: GroupPlan): StoredGroup {
  const { host, name, status, changes, blockers, warnings, outage: down, stepsLeft, before, after, basis } = group;
  const steps = group.steps.map(({ action, reason, check, outage, needs }) => ({
    action,
    reason,
    check,
    outage,
    needs,
  }));
  return { host, name, status, changes, steps, blockers, warnings, outage: down, stepsLeft, before, after, basis };
}

/** ASCII survives any editor, and the clean-up that every file gets when it is read. */
function inAscii(json: string): string {
  return json.replace(/[^\n -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The text of a plan file that is to be written to `file`. `options` are those that the plan was made with. */
export function formatPlanFile(config: Config, plan: Plan, options: PlanOptions, file: string): string {
  const planned = new Set(plan.groups.map(({ host }) => host));
  const hosts = config.hosts.filter(({ name }) => planned.has(name));
  refuseLocalActions(hosts);
  const hasServices = hosts.some(({ volumeGroups }) => volumeGroups.some(({ services }) => services));
  const stored: Stored = {
    format: hasServices || options.beforeOutage ? 2 : 1,
    kind: 'vgform-plan',
    created: new Date().toISOString(),
    hosts: Object.fromEntries(hosts.map((host) => [host.name, declareHost(host)])),
    relativeFiles: Object.fromEntries(
      hosts.flatMap(({ name, connection }) =>
        'file' in connection ? [[name, relative(dirname(file), connection.file).replaceAll(sep, '/')]] : [],
      ),
    ),
    options: {
      allow: options.allow ?? [],
      review: options.review ?? true,
      activateToRead: options.activateToRead ?? false,
      ...(options.beforeOutage && { beforeOutage: true }),
    },
    groups: plan.groups.map(storedGroup),
  };
  return `${inAscii(JSON.stringify({ ...stored, digest: digestOf(stored) }, null, 2))}\n`;
}

function parseStored(text: string, file: string): Stored {
  if (!isPlanFile(text)) {
    refuseReport(text, file);
    fail('not-a-plan', `${file} is not a saved plan.`, SAVE_A_PLAN);
  }
  let value: { format?: unknown; digest?: unknown };
  try {
    value = JSON.parse(text) as typeof value;
  } catch {
    return fail('plan-damaged', `${file} is cut off or damaged: it is not valid JSON.`, PLAN_AGAIN);
  }
  if (typeof value.format === 'number' && value.format > 2) {
    fail(
      'format-too-new',
      `${file} has format ${value.format}, from a newer vgform.`,
      'Upgrade vgform, or plan again with this one.',
    );
  }
  const { digest, ...stored } = value;
  if (digest !== digestOf(stored)) fail('plan-edited', `${file} has been edited since it was saved.`, PLAN_AGAIN);
  if (!validate(value as unknown)) {
    const [error] = validate.errors ?? [];
    const stray: unknown = error?.params.additionalProperty;
    const fault = typeof stray === 'string' ? `has "${stray}", which no plan has` : error?.message;
    fail('plan-damaged', `${file} is no valid plan: ${error?.instancePath || 'it'} ${fault}.`, PLAN_AGAIN);
  }
  return stored as Stored;
}

/** A checkout moves between the stages of a pipeline, and a plan file moves out of its checkout: either may have happened. */
function configOf({ hosts, relativeFiles, groups }: Stored, file: string): Config {
  if (Object.keys(hosts).length === 0) return { hosts: [] };
  const declared = configFromData({ hosts }, dirname(file)).hosts;
  refuseLocalActions(declared);
  // Hosts are applied in the order that was reviewed. The digest covers that of the groups, and not that of keys.
  const order = new Map(groups.map(({ host }, index) => [host, index]));
  const placeOf = ({ name }: DesiredHost): number => order.get(name) ?? groups.length;
  return {
    hosts: declared
      .toSorted((a, b) => placeOf(a) - placeOf(b))
      .map((host) => {
        if (!('file' in host.connection) || !Object.hasOwn(relativeFiles, host.name)) return host;
        const beside = resolve(dirname(file), relativeFiles[host.name] ?? '');
        return existsSync(beside) ? { ...host, connection: { ...host.connection, file: beside } } : host;
      }),
  };
}

/** The command, its review and its undo follow from the action. `null`: no volume manager takes such a step. */
function stepOf(stored: StoredStep, system: string | undefined): Step | null {
  try {
    const step = MANAGERS.find((manager) => manager.system === system)?.steps.describe(stored.action, stored.reason);
    if (!step) return null;
    const words: unknown[] = [...step.command, ...(step.review ?? []), step.input ?? '', step.cwd ?? ''];
    return words.every((word) => typeof word === 'string') ? { ...step, ...stored } : null;
  } catch {
    // The schema leaves an action's fields to its manager, which is written for whole actions.
    return null;
  }
}

/** Reads a plan file. Its commands are built anew from its typed steps. */
export function parsePlanFile(text: string, file: string): SavedPlan {
  const stored = parseStored(text, file);
  const config = configOf(stored, file);
  const unplanned = new Map(
    config.hosts.flatMap((host) => host.volumeGroups.map((group) => [`${host.name}/${group.name}`, group])),
  );
  const groups = stored.groups.map((group) => {
    const place = `${group.host}/${group.name}`;
    const damaged = (fault: string): never => fail('plan-damaged', `${file} is no valid plan: ${fault}.`, PLAN_AGAIN);
    const desired = unplanned.get(place) ?? damaged(`${place} is not declared in it, or is planned twice`);
    unplanned.delete(place);
    if (group.status !== 'changes' && group.steps.length > 0) damaged(`${place} is ${group.status}, and yet has steps`);
    const steps = group.steps.map(
      (step, index) =>
        stepOf(step, group.basis.system) ?? damaged(`step ${index + 1} of ${place} is none that vgform knows`),
    );
    return withConsents({ ...group, desired, steps, needs: [], missing: [] }, stored.options.allow);
  });
  return { created: stored.created, config, options: stored.options, plan: { format: 1, groups } };
}
