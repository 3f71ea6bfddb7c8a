import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { configFromData } from '../config/index.js';
import { withConsents } from '../engine/plan.js';
import { validate } from '../generated/saved-plan.js';
import { declareHost, type Declaration } from '../model/declaration.js';
import type { Config, Connection, Consent } from '../model/desired.js';
import { fail, VgformError } from '../model/errors.js';
import type { GroupPlan, Plan, Step } from '../model/plan.js';
import { MANAGERS } from './managers.js';
import type { PlanOptions } from './options.js';

/** A plan with all that applying it needs. */
export interface SavedPlan {
  /** An ISO 8601 time. */
  readonly created: string;
  readonly config: Config;
  readonly options: { readonly allow: readonly Consent[]; readonly review: boolean; readonly activateToRead: boolean };
  readonly plan: Plan;
}

type StoredStep = Pick<Step, 'action' | 'reason' | 'check' | 'outage' | 'needs'>;
type StoredGroup = Omit<GroupPlan, 'steps' | 'needs' | 'missing' | 'desired'> & {
  readonly steps: readonly StoredStep[];
};

interface Stored extends Pick<SavedPlan, 'created' | 'options'> {
  readonly format: 1;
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

/** Some ssh options run a program, load a library or write a file on the runner. A plan file may not bring one. */
function refuseLocalCommands(name: string, connection: Connection): void {
  const risky = /^(-\w*o)?\s*\w*(command|provider|xauthlocation)\b/i;
  const words = connection.kind === 'ssh' ? connection.options.map((word) => word.replace(/["']/g, '')) : [];
  const option = words.find((word) => risky.test(word) || /^-[46AaCgKkMqTvXxYy]*[EI]/.test(word));
  if (option === undefined) return;
  const message = `A saved plan cannot carry the ssh option ${option} of ${name}, which would act on the machine that applies it.`;
  fail('plan-carries-command', message, "Move the option to that machine's ssh configuration, or use ProxyJump.");
}

/** The text of a plan file that is to be written to `file`. `options` are those that the plan was made with. */
export function formatPlanFile(config: Config, plan: Plan, options: PlanOptions, file: string): string {
  const hosts = config.hosts.filter((host) => plan.groups.some((group) => group.host === host.name));
  for (const { name, connection } of hosts) refuseLocalCommands(name, connection);
  const stored: Stored = {
    format: 1,
    kind: 'vgform-plan',
    created: new Date().toISOString(),
    hosts: Object.fromEntries(hosts.map((host) => [host.name, declareHost(host)])),
    relativeFiles: Object.fromEntries(
      hosts.flatMap(({ name, connection }) =>
        'file' in connection ? [[name, relative(dirname(file), connection.file)]] : [],
      ),
    ),
    options: {
      allow: options.allow ?? [],
      review: options.review ?? true,
      activateToRead: options.activateToRead ?? false,
    },
    groups: plan.groups.map(({ needs: _needs, missing: _missing, desired: _desired, ...group }) => ({
      ...group,
      steps: group.steps.map(({ action, reason, check, outage, needs }) => ({ action, reason, check, outage, needs })),
    })),
  };
  return `${JSON.stringify({ ...stored, digest: digestOf(stored) }, null, 2)}\n`;
}

/** Whether a file's text is meant as a plan file, even a damaged one. */
export function isPlanFile(text: string): boolean {
  return /^\s*\{/.test(text) && /"kind"\s*:\s*"vgform-plan"/.test(text);
}

function parseStored(text: string, file: string): Stored {
  if (!isPlanFile(text))
    fail(
      'not-a-plan',
      `${file} is not a saved plan.`,
      'Save one with vgform plan --out; the output of --format json is only a report.',
    );
  let value: { format?: unknown; digest?: unknown };
  try {
    value = JSON.parse(text) as typeof value;
  } catch {
    return fail('plan-damaged', `${file} is cut off or damaged: it is not valid JSON.`, PLAN_AGAIN);
  }
  if (typeof value.format === 'number' && value.format > 1) {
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
    fail('plan-damaged', `${file} is no valid plan: ${error?.instancePath} ${error?.message}.`, PLAN_AGAIN);
  }
  return stored as Stored;
}

/** A checkout moves between the stages of a pipeline, and a plan file moves out of its checkout: either may have happened. */
function configOf({ hosts, relativeFiles }: Stored, file: string): Config {
  if (Object.keys(hosts).length === 0) return { hosts: [] };
  const located = configFromData({ hosts }, dirname(file)).hosts.map((host) => {
    refuseLocalCommands(host.name, host.connection);
    const beside = resolve(dirname(file), relativeFiles[host.name] ?? '');
    const moved = 'file' in host.connection && host.name in relativeFiles && existsSync(beside);
    return moved ? { ...host, connection: { ...host.connection, file: beside } } : host;
  });
  return { hosts: located };
}

function groupOf(stored: StoredGroup, config: Config, allow: readonly Consent[]): GroupPlan {
  const desired = config.hosts
    .find(({ name }) => name === stored.host)
    ?.volumeGroups.find(({ name }) => name === stored.name);
  const manager = MANAGERS.find(({ system }) => system === stored.basis.system);
  if (!desired || (!manager && stored.steps.length > 0)) throw new TypeError('its group or system is not known');
  const steps = stored.steps.flatMap((step) =>
    manager ? [{ ...manager.step(step.action, step.reason), ...step }] : [],
  );
  if (!steps.every(({ command }) => command.every((word) => typeof word === 'string')))
    throw new TypeError('a step is incomplete');
  return withConsents({ ...stored, desired, steps, needs: [], missing: [] }, allow);
}

/** Reads a plan file. Its commands are built anew from its typed steps. */
export function parsePlanFile(text: string, file: string): SavedPlan {
  const stored = parseStored(text, file);
  const config = configOf(stored, file);
  const groups = stored.groups.map((group) => {
    try {
      return groupOf(group, config, stored.options.allow);
    } catch (error) {
      if (error instanceof VgformError) throw error;
      return fail(
        'plan-damaged',
        `${file} has steps for ${group.name} that this vgform cannot make sense of.`,
        PLAN_AGAIN,
      );
    }
  });
  return { created: stored.created, config, options: stored.options, plan: { format: 1, groups } };
}
