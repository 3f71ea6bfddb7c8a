import { CommanderError, type Command } from 'commander';
import type { PlanOptions, RunOptions } from '../api/options.js';
import type { SavedPlan } from '../api/plan-file.js';
import type { Config } from '../model/desired.js';
import type { Plan } from '../model/plan.js';
import type { Course, RunEvent, RunReport } from '../model/run.js';
import { courseLine, eventLine, planLine, resultLine } from '../views/json/stream.js';
import { planText } from '../views/text/plan.js';
import { courseText, leavingText } from '../views/text/recovery.js';
import { runText } from '../views/text/run.js';
import type { View } from '../views/view.js';
import { addApproveOption, autoApproved, blameTerminal, confirm } from './confirm.js';
import { echoProblems, reportError } from './errors.js';
import { EXIT } from './exit.js';
import { addFormatOption, type FormatFlags } from './formats.js';
import { onInterrupt } from './interrupts.js';
import { addReadOptions, libraryOptions } from './options.js';
import { showProgress } from './progress.js';
import { readRunSource } from './run-source.js';
import type { Channel, Terminal } from './terminal.js';
import { parseDuration } from './values.js';

interface RunFormat {
  readonly plan: View<Plan>;
  readonly course: View<Course>;
  /** Without it, events are progress on standard error. */
  readonly event?: View<RunEvent>;
  readonly result: View<RunReport>;
}

const TEXT: RunFormat = { plan: planText, course: courseText, result: runText };
const RUN_FORMATS: Readonly<Record<string, RunFormat>> = {
  text: TEXT,
  json: { plan: planLine, course: courseLine, event: eventLine, result: resultLine },
};

export const RUN_EXITS = '0 done; 1 refused, or failed and left consistent; 3 needs recovery.';

/** What `apply`, `resume` and `rollback` hand to the library. */
export interface Run {
  readonly config: Config;
  /** Set when the hosts are those of a saved plan. */
  readonly saved: SavedPlan | undefined;
  readonly options: PlanOptions & RunOptions;
  readonly showPlan: (plan: Plan) => void;
  readonly approvePlan: (plan: Plan) => Promise<boolean>;
  /** Shows the course, then asks. */
  readonly approveCourse: (course: Course) => Promise<boolean>;
}

export function addRunOptions(command: Command): void {
  addApproveOption(command);
  command.option('--lock-timeout <duration>', "how long to wait for another runner's lock, such as 5m", parseDuration);
  command.option(
    '--stop-timeout <duration>',
    'how long volumes may stay in use after their services are stopped (default: 60s)',
    parseDuration,
  );
  addReadOptions(command);
  addFormatOption(command, RUN_FORMATS);
}

/** Everything around a run: its plan, the question, progress, signals and the result. Returns the exit code. */
export async function superviseRun(
  command: Command,
  terminal: Terminal,
  start: (run: Run) => Promise<RunReport>,
): Promise<number> {
  const { out, err } = terminal;
  const flags = command.opts<FormatFlags & { lockTimeout?: number; stopTimeout?: number }>();
  const format = RUN_FORMATS[flags.format] ?? TEXT;
  const json = format !== TEXT;
  const progress = showProgress(terminal);
  const stopping = new AbortController();
  /** The group whose run is open on its host. */
  let open: { host: string; group: string } | null = null;
  let source: readonly string[] = [];
  let planShown = false;
  let asking = false;

  const write = <T>(channel: Channel, view: View<T>, value: T): void => channel.print(view, value, source);
  const gap = (channel: Channel): void => {
    if (!json) channel.write('\n');
  };

  const showFirst = <T>(view: View<T>, value: T): void => {
    progress.stop();
    if (planShown) gap(out);
    write(out, view, value);
    planShown = true;
  };

  const approve = async <T>(question: string, view: View<T>, value: T): Promise<boolean> => {
    if (stopping.signal.aborted) return false;
    if (autoApproved(command)) return true;
    if (!terminal.keyboard()) return false;
    // Nobody should say yes to what they cannot see.
    if (json || (err.isTerminal && !out.isTerminal)) write(err, view, value);
    asking = true;
    const yes = await confirm(question, terminal, stopping.signal);
    asking = false;
    return yes;
  };

  const onEvent = (event: RunEvent): void => {
    if (event.type === 'run-started' && !open) gap(err);
    // A course that was declined made no progress to report.
    if (event.type === 'run-ended' && !open && !json) return;
    if (event.type === 'run-ended') open = null;
    else if (event.group !== null && (event.type === 'run-started' || 'number' in event))
      open = { host: event.host, group: event.group };
    // The stream begins with the plan, so a wait that comes before it is only progress.
    if (format.event && planShown) write(out, format.event, event);
    else progress.event(event);
  };

  const release = onInterrupt(() => {
    if (stopping.signal.aborted) {
      write(err, leavingText, open);
      process.exit(open ? EXIT['needs-recovery'] : EXIT.failed);
    }
    const doing = open ? 'finishing the running step, starting no other' : 'no step is running, and none will start';
    if (!asking) err.write(`\n${err.colors.yellow('Stopping:')} ${doing}. Interrupt again to leave at once.\n`);
    stopping.abort();
  });

  try {
    const { config, words, saved } = readRunSource(command);
    source = words;
    const ended = await start({
      config,
      saved,
      options: {
        ...libraryOptions(command, terminal),
        lockTimeoutMs: flags.lockTimeout,
        stopTimeoutMs: flags.stopTimeout,
        signal: stopping.signal,
        onEvent,
      },
      showPlan: (plan) => showFirst(format.plan, plan),
      approvePlan: (plan) => approve('Apply this plan?', planText, plan),
      approveCourse: (course) => {
        showFirst(format.course, course);
        return approve(`${course.direction === 'forward' ? 'Resume' : 'Roll back'} this run?`, courseText, course);
      },
    });
    progress.stop();
    if (planShown) gap(out);
    const report = { ...ended, groups: ended.groups.map((group) => blameTerminal(group, command, terminal)) };
    write(out, format.result, report);
    echoProblems(report.groups, terminal);
    return EXIT[report.result];
  } catch (error) {
    if (error instanceof CommanderError) throw error;
    // Exit 1 promises a consistent group, which nobody can vouch for in the middle of a run.
    const result = open ? 'needs-recovery' : 'failed';
    reportError(error, terminal, json);
    if (open) write(err, leavingText, open);
    if (json) write(out, format.result, { format: 1, result, groups: [] });
    return EXIT[result];
  } finally {
    progress.stop();
    release();
  }
}
