import { VgformError, type Problem, type Warning } from '../../src/model/errors.js';
import { printableCopy } from '../../src/views/printable.js';
import { snakeCase } from './attributes.js';
import { inTerraformWords, RESOURCE } from './schema.js';
import { commandFor, type Target } from './target.js';

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  /** Terraform folds warnings with equal summaries into one, so each names its group. */
  readonly summary: string;
  /** Terraform wraps every line that is not indented. */
  readonly detail: string;
  readonly path?: { readonly steps: readonly { readonly attribute: string }[] };
}

function diagnostic(severity: Diagnostic['severity'], summary: string, detail: string): Diagnostic {
  const safe = printableCopy({ summary, message: detail });
  return { severity, summary: safe.summary, detail: safe.message };
}

export function notice({ label }: Target, summary: string, ...paragraphs: readonly string[]): Diagnostic {
  return diagnostic('warning', `${label}: ${summary}`, paragraphs.join('\n\n'));
}

export function warningsOf(target: Target, warnings: readonly Warning[]): Diagnostic[] {
  const codes = [...new Set(warnings.map(({ code }) => code))];
  const messages = (code: string): string[] =>
    warnings.filter((warning) => warning.code === code).map(({ message }) => inTerraformWords(message));
  return codes.map((code) => notice(target, code, ...messages(code)));
}

export function waysOut({ host }: Target, ...options: readonly string[]): string {
  return [
    'Outside Terraform, finish the run or undo it. Then plan again.',
    `  ${commandFor('resume', host, ...options)}`,
    `  ${commandFor('rollback', host, ...options)}`,
  ].join('\n');
}

/** An error on the attribute that the problem is about. */
export function errorOf({ code, message, remedy, field }: Problem, target?: Target): Diagnostic {
  // The run that is in the way may be another group's, so the commands name none.
  const advice = target && code === 'unfinished-run' ? waysOut(target) : inTerraformWords(remedy);
  const detail = [inTerraformWords(message), advice].filter(Boolean).join('\n\n');
  const attribute = snakeCase(field ?? '');
  return {
    ...diagnostic('error', target ? `${target.label}: ${code}` : code, detail),
    ...(RESOURCE.some(({ name }) => name === attribute) && { path: { steps: [{ attribute }] } }),
  };
}

export function errorsOf(problems: readonly Problem[], target?: Target): Diagnostic[] {
  return problems.map((problem) => errorOf(problem, target));
}

/** Of a handler that throws, Terraform would show only "Plugin error". */
export function errorsFrom(thrown: unknown): Diagnostic[] {
  if (thrown instanceof VgformError) return errorsOf(thrown.problems);
  console.error(thrown);
  const remedy = 'This is a fault in vgform. TF_LOG=debug shows the stack trace, and vgform status any open run.';
  return [errorOf({ code: 'unexpected', message: String(thrown), remedy })];
}
