import type { HostStatus, LockHolder, RunStatus, StatusReport } from '../../model/run.js';
import { commandLine } from '../../model/shell.js';
import type { Colors, View, ViewContext } from '../view.js';
import { indent, paragraphs, table, textView, type Lines } from './layout.js';
import { allProblemLines } from './problems.js';
import { waysOutLines } from './recovery.js';
import { outageLines, OUTCOMES } from './run.js';

export function holderText({ who, since, connected }: LockHolder): string {
  return `${who} since ${since} (${connected ? 'still connected' : 'its connection is gone'})`;
}

function stepRows({ steps }: RunStatus, colors: Colors): Lines {
  if (steps.length === 0) return ['No command was begun.'];
  const rows = steps.map(({ command, direction, state, exit }) => [
    direction === 'back' ? 'undo' : 'do',
    state === 'done' ? state : state.toUpperCase(),
    exit === null ? '-' : String(exit),
    commandLine(command),
  ]);
  return table([['STEP', 'STATE', 'EXIT', 'COMMAND'], ...rows], colors.dim);
}

function runLines(host: HostStatus, run: RunStatus, context: ViewContext): Lines {
  const { colors } = context;
  const atWork = run.outcome === 'unfinished' && host.lock?.connected === true;
  const { word, color } =
    run.outcome === 'abandoned' ? ({ word: 'abandoned', color: 'yellow' } as const) : OUTCOMES[run.outcome];
  const body = paragraphs([
    [
      `run ${run.run} by ${run.who}`,
      `started ${run.started}${run.ended === null ? '' : `, ended ${run.ended}`}`,
      ...outageLines(run),
    ],
    stepRows(run, colors),
    run.outcome === 'unfinished' && !atWork ? waysOutLines(host.name, run.group, context) : [],
  ]);
  const state = atWork ? colors.yellow('unfinished, and a runner is at work on this host') : colors[color](word);
  return [`${colors.bold(`${host.name}/${run.group}`)} ${state}`, ...indent(body)];
}

function lockText({ lock, runs, problems }: HostStatus, colors: Colors): string {
  if (lock) return `${colors.yellow('LOCKED')} by ${holderText(lock)}`;
  if (problems.length > 0) return colors.red(runs.length === 0 ? 'UNREADABLE' : 'not locked, with errors');
  return runs.length === 0 ? 'not locked, no run on record' : 'not locked';
}

function hostLines(host: HostStatus, context: ViewContext): Lines {
  const { colors } = context;
  return paragraphs([
    [
      `${colors.bold(host.name)}: ${lockText(host, colors)}`,
      ...indent(allProblemLines('Error', host.problems, colors)),
    ],
    ...host.runs.map((run) => runLines(host, run, context)),
  ]);
}

export const hostStatusText: View<HostStatus> = textView(hostLines);

export const statusText: View<StatusReport> = textView(({ result, hosts }, context) =>
  paragraphs([
    ...hosts.map((host) => hostLines(host, context)),
    result === 'needs-recovery'
      ? [
          `${context.colors.bold(context.colors.red('NEEDS RECOVERY:'))} a run is unfinished and nobody is at work on it.`,
        ]
      : [],
  ]),
);
