import { partsOf, type Check, type Step } from '../../model/plan.js';
import { commandLine, quote } from '../../model/shell.js';
import { describeSize } from '../../model/size.js';
import type { Colors } from '../view.js';
import { labelled, paragraphs, wrap, type Lines, type Paint } from './layout.js';

const CHECKS: Readonly<Record<Check, string>> = {
  reviewed: "accepted by the host's review",
  'before-run': 'not yet; the host reviews it just before it runs',
  rules: "against the host's state and the documented rules",
  unchecked: 'NOT CHECKED: the snapshot lacks the facts',
};

const LABEL_WIDTH = 'checked: '.length;

/** An undo is words alone, or a command that names a path, with any words after a comma or in brackets. */
export function undoParts(undo: string): { readonly command: string | null; readonly words: string } {
  const [, command = '', words = ''] = /^((?:'[^']*'|\\.|[^'\\])*?)(?:(?:, | (?=\())(.*))?$/.exec(undo) ?? [];
  return command.includes(' /') ? { command, words } : { command: null, words: undo };
}

/** The command is never wrapped. */
export function undoLines(label: string, undo: string, paint: Paint): Lines {
  const { command, words } = undoParts(undo);
  if (command === null) return labelled(label, words, paint);
  return [paint(label) + command, ...(words === '' ? [] : wrap(' '.repeat(label.length), words))];
}

function detailLines(step: Step, margin: string, colors: Colors): Lines {
  const label = (name: string): string => margin + `${name}:`.padEnd(LABEL_WIDTH);
  const prose = (name: string, text: string): Lines => labelled(label(name), text, colors.dim);
  const exact = (name: string, text: string): string => colors.dim(label(name)) + text;
  const reviewed = step.review && (step.check === 'reviewed' || step.check === 'before-run');
  return [
    ...(step.cwd === undefined ? [] : [exact('in', quote(step.cwd))]),
    ...(step.input?.replace(/\n$/, '').split('\n') ?? []).map((line) => exact('input', line)),
    ...prose('why', step.reason),
    ...(step.condition === null ? [] : prose('only', step.condition)),
    ...(step.movesMiB > 0 ? prose('moves', describeSize(step.movesMiB)) : []),
    ...prose('checked', CHECKS[step.check]),
    ...(reviewed ? [exact('review', commandLine(step.review ?? []))] : []),
    ...(step.oneWay
      ? wrap(label('undo'), 'NONE. Once this step has finished, automatic rollback stops here.').map(colors.red)
      : undoLines(label('undo'), step.undo ?? 'none', colors.dim)),
  ];
}

function outageBanner(mounts: Lines, colors: Colors): Lines {
  const what = mounts.length > 0 ? `unmounted: ${mounts.join(', ')}` : "the group's volumes are out of service";
  return wrap('=== OUTAGE BEGINS === ', what).map((line) => colors.bold(colors.yellow(line)));
}

/**
 * Numbered steps, with the outage fenced off. `mounts` are those that the outage takes away; `more` steps may follow. In a
 * shared outage, it `goesOn` with another group.
 */
export function stepLines(
  steps: readonly Step[],
  mounts: Lines,
  colors: Colors,
  { more = false, goesOn = false } = {},
): Lines {
  const digits = String(steps.length).length;
  const margin = ' '.repeat(digits + 4);
  const ending = (index: number): string => (goesOn || (more && index === steps.length - 1) ? 'GOES ON' : 'ENDS');
  const parts = steps.some(({ outage }) => outage) && !more ? partsOf(steps) : [];
  const title = (index: number): Lines =>
    parts[index] && parts[index] !== 'during' && parts[index] !== parts[index - 1]
      ? [colors.bold(`--- ${parts[index].toUpperCase()} THE OUTAGE ---`)]
      : [];
  return paragraphs(
    steps.flatMap((step, index) => [
      title(index),
      step.outage && !steps[index - 1]?.outage ? outageBanner(mounts, colors) : [],
      [
        ...(step.oneWay ? [colors.bold(colors.red('!!! ONE-WAY STEP !!!'))] : []),
        `${String(index + 1).padStart(digits)}. ${colors.bold(commandLine(step.command))}`,
        ...detailLines(step, margin, colors),
      ],
      step.outage && !steps[index + 1]?.outage ? [colors.bold(colors.yellow(`=== OUTAGE ${ending(index)} ===`))] : [],
    ]),
  );
}

/** A step as one piece of shell, to be typed by hand. */
export function shellLine({ command, cwd, input }: Step): string {
  const inputLines = input?.replace(/\n$/, '').split('\n');
  const feed = inputLines ? `${commandLine(['printf', '%s\\n', ...inputLines])} | ` : '';
  const line = feed + commandLine(command);
  return cwd === undefined ? line : `(cd ${quote(cwd)} && ${line})`;
}
