import { Option, type Command } from 'commander';
import type { Config } from '../model/desired.js';
import type { Plan } from '../model/plan.js';
import type { Drift, Inspection } from '../model/reports.js';
import type { StatusReport } from '../model/run.js';
import type { View } from '../views/view.js';
import type { Terminal } from './terminal.js';

/** The views of one kind of value, by the name that `--format` takes. Only the chosen one is loaded. */
export type Formats<T> = Readonly<Record<string, () => Promise<View<T>>> & { text: () => Promise<View<T>> }>;

export const CONFIG_FORMATS: Formats<Config> = {
  text: async () => (await import('../views/text/config.js')).configText,
  json: async () => (await import('../views/json/summaries.js')).configJson,
};

export const INSPECTION_FORMATS: Formats<Inspection> = {
  text: async () => (await import('../views/text/inspection.js')).inspectionText,
  json: async () => (await import('../views/json/inspection.js')).inspectionJson,
  html: async () => (await import('../views/html/inspection.js')).inspectionHtml,
};

export const PLAN_FORMATS: Formats<Plan> = {
  text: async () => (await import('../views/text/plan.js')).planText,
  json: async () => (await import('../views/json/plan.js')).planJson,
  markdown: async () => (await import('../views/markdown/plan.js')).planMarkdown,
  runbook: async () => (await import('../views/runbook/plan.js')).planRunbook,
  html: async () => (await import('../views/html/plan.js')).planHtml,
};

export const DRIFT_FORMATS: Formats<Drift> = {
  text: async () => (await import('../views/text/drift.js')).driftText,
  json: async () => (await import('../views/json/drift.js')).driftJson,
  markdown: async () => (await import('../views/markdown/drift.js')).driftMarkdown,
  junit: async () => (await import('../views/junit/drift.js')).driftJunit,
  html: async () => (await import('../views/html/drift.js')).driftHtml,
};

export const STATUS_FORMATS: Formats<StatusReport> = {
  text: async () => (await import('../views/text/status.js')).statusText,
  json: async () => (await import('../views/json/status.js')).statusJson,
};

export interface FormatFlags {
  readonly format: string;
}

export function addFormatOption(command: Command, formats: object): void {
  command.addOption(
    new Option('--format <name>', 'the form of the results').choices(Object.keys(formats)).default('text'),
  );
}

/** Writes a result in the format that the command was given. */
export async function show<T>(
  value: T,
  formats: Formats<T>,
  command: Command,
  { out }: Terminal,
  source: readonly string[] = [],
): Promise<void> {
  const view = await (formats[command.opts<FormatFlags>().format] ?? formats.text)();
  out.print(view, value, source);
}
