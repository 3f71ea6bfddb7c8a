import type { Progress, RunEvent, StepPlace } from '../../model/run.js';
import { commandLine } from '../../model/shell.js';
import { describeSize } from '../../model/size.js';
import { printableCopy } from '../printable.js';
import type { Colors, View } from '../view.js';
import { count, elapsed, textView, wrap, type Paint } from './layout.js';
import { OUTCOMES } from './run.js';
import { holderText } from './status.js';

/** The time comes before the command, so that it stays in sight when a terminal cuts the line short. */
function stepText({ number, of, command }: StepPlace, state: string, paint: Paint, ms?: number): string {
  const place = `[${String(number).padStart(String(of).length)}/${of}]`;
  return `${place} ${paint(state.padEnd(7))} ${(ms === undefined ? '' : elapsed(ms)).padStart(6)}  ${commandLine(command)}`;
}

function progressWords({ doneMiB, totalMiB, mibPerSecond, leftMs }: Progress): string {
  const speed =
    mibPerSecond === null || leftMs === null
      ? ''
      : `, ${mibPerSecond.toFixed(mibPerSecond < 10 ? 1 : 0)} MiB/s, ${elapsed(leftMs)} left`;
  return `${Math.floor((100 * doneMiB) / totalMiB)}% of ${describeSize(totalMiB)}${speed}`;
}

const BAR_WIDTH = 20;

/** For a terminal, which cuts a long line short: so the command comes last. */
export function progressBar({ number, of, command }: StepPlace, progress: Progress): string {
  const bar = '#'.repeat(Math.floor((BAR_WIDTH * progress.doneMiB) / progress.totalMiB)).padEnd(BAR_WIDTH, '.');
  return `[${number}/${of}] [${bar}] ${progressWords(progress)}  ${printableCopy(commandLine(command))}`;
}

function describe(event: RunEvent, colors: Colors): string {
  switch (event.type) {
    case 'waiting-for-lock':
      return `waiting for the lock, held by ${holderText(event.holder)}`;
    case 'run-started':
      return `${event.direction === 'forward' ? 'applying' : colors.yellow('rolling back')}: ${count(event.steps, 'step')} (run ${event.run})`;
    case 'reviewing':
      return `the host is reviewing: ${commandLine(event.command)}`;
    case 'step-started':
      return stepText(event, 'started', String);
    case 'step-skipped':
      return `${stepText(event, 'skipped', colors.dim)}  # not needed`;
    case 'step-running':
      return (
        stepText(event, 'running', String, event.elapsedMs) +
        (event.progress ? `  # ${progressWords(event.progress)}` : '')
      );
    case 'step-done':
      return stepText(event, 'done', colors.green, event.elapsedMs);
    case 'step-failed':
      return stepText(event, 'FAILED', colors.red, event.elapsedMs);
    case 'reconnecting':
      return `${colors.yellow('reconnecting')}: ${event.message.split('\n')[0]}`;
    case 'run-ended':
      return `${OUTCOMES[event.outcome].word} after ${elapsed(event.elapsedMs)}`;
  }
}

/** One line of progress; a failure also gives its cause. */
export const eventText: View<RunEvent> = textView((event, { colors }) => [
  `${event.group === null ? event.host : `${event.host}/${event.group}`}: ${describe(event, colors)}`,
  // The result repeats the cause, but only after a rollback that may take hours.
  ...(event.type === 'step-failed' ? wrap('    ', event.problem.message) : []),
]);
