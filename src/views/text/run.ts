import type { GroupResult, Outcome, RunReport } from '../../model/run.js';
import type { View, ViewContext } from '../view.js';
import { groupStateLines } from './inspection.js';
import { count, elapsed, indent, paragraphs, tally, textView, type Lines } from './layout.js';
import { allProblemLines, warningLines } from './problems.js';
import { waysOutLines } from './recovery.js';
import { shellLine } from './steps.js';

export const OUTCOMES = {
  applied: { word: 'applied', meaning: 'it is as declared', color: 'green' },
  'rolled-back': { word: 'rolled back', meaning: 'it is in its first state', color: 'yellow' },
  'kept-one-way': {
    word: 'partly rolled back',
    meaning: 'a finished one-way step was kept, and the group is in service',
    color: 'yellow',
  },
  unfinished: { word: 'UNFINISHED', meaning: 'the run is still open', color: 'red' },
  refused: { word: 'refused', meaning: 'nothing was changed', color: 'red' },
  skipped: { word: 'skipped', meaning: 'it was not begun', color: 'yellow' },
  unchanged: { word: 'unchanged', meaning: 'there was nothing to do', color: 'green' },
} as const satisfies Record<Outcome, unknown>;

function unfinishedBlocks({ host, name, present, remaining }: GroupResult, context: ViewContext): Lines[] {
  const commands = remaining.flatMap((step) => [
    ...(step.condition === null ? [] : [context.colors.dim(`# the next one only ${step.condition}`)]),
    shellLine(step),
  ]);
  return [
    present
      ? groupStateLines('Present state', present, context.colors)
      : ['Present state: unknown; the group could not be read.'],
    commands.length > 0 ? ['Commands left to run, as far as they can be known:', ...indent(commands)] : [],
    waysOutLines(host, name, context),
  ];
}

export function outageLines({ outcome, outageMs }: { readonly outcome: string; readonly outageMs?: number }): Lines {
  const until = outcome === 'unfinished' ? ' up to its last step, and it may be so still' : '';
  return outageMs === undefined ? [] : [`The group was out of service for ${elapsed(outageMs)}${until}.`];
}

function groupLines(group: GroupResult, context: ViewContext): Lines {
  const { colors } = context;
  const { word, color } = OUTCOMES[group.outcome];
  const meaning = group.stepsLeft
    ? `all is done up to the outage, with ${count(group.stepsLeft, 'step')} left for a later apply`
    : OUTCOMES[group.outcome].meaning;
  const run = group.run === null ? '' : colors.dim(` (run ${group.run})`);
  const body = paragraphs([
    outageLines(group),
    allProblemLines('Error', group.problems, colors),
    warningLines(group.warnings, colors),
    ...(group.outcome === 'unfinished' ? unfinishedBlocks(group, context) : []),
  ]);
  return [`${colors.bold(`${group.host}/${group.name}`)} ${colors[color](word)}: ${meaning}${run}`, ...indent(body)];
}

function summary({ result, groups }: RunReport, { colors }: ViewContext): string {
  const verdict = {
    done: colors.green('Done:'),
    failed: colors.red('Not done:'),
    'needs-recovery': colors.red('NEEDS RECOVERY:'),
  }[result];
  const wordOf = (outcome: { readonly word: string }): string => outcome.word.toLowerCase();
  const found = groups.map(({ outcome }) => wordOf(OUTCOMES[outcome]));
  return `${colors.bold(verdict)} ${tally(Object.values(OUTCOMES).map(wordOf), found) || 'there was nothing to do'}.`;
}

/** How `apply`, `resume` or `rollback` ended. A group with nothing to tell is only counted. */
export const runText: View<RunReport> = textView((report, context) =>
  paragraphs([
    ...report.groups
      .filter(
        ({ outcome, stepsLeft, problems, warnings }) =>
          outcome !== 'unchanged' || stepsLeft || problems.length + warnings.length > 0,
      )
      .map((group) => groupLines(group, context)),
    [summary(report, context)],
  ]),
);
