import type { Ending, Failure, GroupRehearsal, Rehearsal, Trial } from '../../model/rehearsal.js';
import { commandLine } from '../../model/shell.js';
import type { Colors, View } from '../view.js';
import { count, indent, labelled, paragraphs, table, textView, wrap, type Lines } from './layout.js';
import { allProblemLines } from './problems.js';
import { OUTCOMES } from './run.js';

interface Row {
  readonly cells: Lines;
  readonly flaws: Lines;
}

const HEADING = ['If', 'Outcome', 'Version', 'Mounts', 'Data'];

function how(failure: Failure | null): string {
  if (!failure) return 'nothing fails';
  return failure.effect === 'fails'
    ? '  fails'
    : failure.stage === null
      ? '  dies part-way'
      : `  dies: ${failure.stage}`;
}

function cells(label: string, { outcome, version, mountsBack, dataIntact }: Ending): Lines {
  const data = dataIntact ? 'intact' : outcome === 'unfinished' ? 'needs recovery' : 'DAMAGED';
  return [label, OUTCOMES[outcome].word, version ?? '-', mountsBack ? 'back' : 'not back', data];
}

/** An unfinished run is judged by its ways out. */
function rowsOf({ failure, ending, resumed, rolledBack }: Trial): Row[] {
  const row = (label: string, end: Ending): Row => ({ cells: cells(label, end), flaws: end.flaws });
  if (!resumed || !rolledBack) return [row(how(failure), ending)];
  return [
    { ...row(how(failure), ending), flaws: [] },
    row('    then resume', resumed),
    row('    or rollback', rolledBack),
  ];
}

function trialLines(trials: readonly Trial[], colors: Colors): Lines {
  const rows = trials.flatMap((trial) =>
    rowsOf(trial).map((row, at) => ({
      ...row,
      begins: at === 0 && trial.failure?.effect === 'fails' ? trial.failure : null,
    })),
  );
  const [heading = '', ...lines] = table([HEADING, ...rows.map((row) => row.cells)], colors.dim);
  return [
    heading,
    ...rows.flatMap(({ begins, flaws }, index) => [
      ...(begins
        ? [
            colors.bold(`${begins.number}. ${commandLine(begins.command)}`) +
              (begins.standsFor ? `  # for all ${begins.standsFor} like it` : ''),
          ]
        : []),
      lines[index] ?? '',
      ...flaws.flatMap((flaw) => labelled('      INCONSISTENT: ', flaw, colors.red)),
    ]),
  ];
}

function groupLines({ host, name, status, problems, differences, trials }: GroupRehearsal, colors: Colors): Lines {
  const bad = trials.filter(({ consistent }) => !consistent).length;
  const verdict = {
    'in-sync': colors.green('in sync: there is nothing to rehearse'),
    consistent: colors.green(`consistent in all ${count(trials.length, 'run')}`),
    inconsistent: colors.red(`INCONSISTENT in ${bad} of ${count(trials.length, 'run')}`),
    blocked: colors.red('not rehearsed'),
  }[status];
  const copy =
    differences.length === 0
      ? ['The copy reads back the same as the original, and has the same plan.']
      : [
          colors.yellow(
            'Warning: the copy is not the same as the original, so the outcomes may not hold. On the copy:',
          ),
          ...differences.flatMap((difference) => wrap('  - ', difference)),
        ];
  const body = paragraphs([
    allProblemLines('Blocker', problems, colors),
    ...(trials.length > 0 ? [copy, trialLines(trials, colors)] : []),
  ]);
  return [`${colors.bold(`${host}/${name}`)} ${verdict}`, ...indent(body)];
}

export const rehearsalText: View<Rehearsal> = textView(({ consistent, groups }, { colors }) => {
  const ran = groups.some(({ trials }) => trials.length > 0);
  const passed = ran ? 'Every outcome is consistent.' : 'There is nothing to rehearse.';
  return paragraphs([
    ...groups.map((group) => groupLines(group, colors)),
    [
      colors.bold(consistent ? colors.green(passed) : colors.red('The rehearsal did not pass.')),
      ...(ran ? ["No host was changed. The runs were on a simulator that is written from HP's manuals."] : []),
    ],
  ]);
});
