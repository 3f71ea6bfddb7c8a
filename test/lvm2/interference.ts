import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as assert from 'uvu/assert';
import { status, unlock } from '../../src/api/status.js';
import type { Fence, Host, Reply, Request } from '../../src/model/host.js';
import { ACTORS, LABELS, mountSpare, outside, SCENARIOS, UNMOUNTS, type Hold } from './interference-cases.js';
import { differing, look, lostMarks, writeMarks, type Facts, type Look } from './interference-facts.js';
import type { COMMANDS, LocalLinux } from './local.js';

/*
 * Each command is first recorded undisturbed. A cell replays LVM's answers up to its position, puts the disks into the
 * state that they had there, lets the second actor act, and runs the rest for real.
 */

type Command = keyof typeof COMMANDS;

interface Disks extends Look {
  readonly heads: Buffer[];
}

/** A request or a prompt, and the disks just before it. */
interface Moment {
  readonly what: string;
  readonly disks: Disks;
  readonly reply?: Reply;
}

export interface Recording {
  readonly scenario: string;
  readonly command: Command;
  readonly moments: Moment[];
  /** A copy of stateDir from before the command. */
  readonly journals: string;
  readonly first: Facts;
  readonly declared: Facts;
}

interface Cell {
  readonly recording: Recording;
  readonly actor: string;
  readonly position: number;
  /** The actor comes after the job's own last check, and not before the job. */
  readonly inJob: boolean;
}

/** A cell that is ready to run. */
export interface Trial {
  readonly name: string;
  /** Answers how the cell ended, and throws if it did not end well. */
  readonly run: () => Promise<string>;
  readonly gapOf: (failure: Error) => string | null;
}

const GAPS = {
  job: "between a job's last check and its command",
  effect: 'between a command and the reading of its effect',
  label: 'between pvcreate and the first record of its label',
};

export const UNDONE = "the other's work is undone";
const LATER = ' by a later runner';
const PROMPT = 'prompt';
const REPLAYED = ['run', 'checksum', 'start', 'poll'];

/** Enough to tell a request from its neighbours, and what it touches. A checksum decides nothing until its job starts. */
function describe(host: LocalLinux, request: Request): string {
  const brief = (argv: readonly string[]) =>
    host.short(argv.filter((word, at) => at < 2 || word.startsWith('/dev/loop')).join(' '));
  if (request.op === 'run') return request.onlyOn === 'HP-UX' ? 'nothing' : brief(request.argv);
  return request.op === 'start' ? `${brief(request.command.argv)}: start` : request.op;
}

/** A host that hands each request to `handle` on its own. A job has ended by the time that its start is answered. */
export function intercepted(
  real: Host,
  handle: (request: Request, send: (request: Request) => Promise<Reply>) => Promise<Reply>,
): Host {
  async function send(request: Request, fence?: Fence) {
    const [reply] = await real.send([request], fence);
    while (request.op === 'start' && (await real.send([{ op: 'poll', job: request.job }]))[0].state === 'running')
      await sleep(15);
    return reply;
  }
  return {
    ...real,
    async send(requests, fence) {
      const replies = [];
      for (const request of requests) replies.push(await handle(request, (each) => send(each, fence)));
      return replies;
    },
  };
}

const disksOf = (host: LocalLinux): Disks => ({ ...look(host), heads: host.loops.heads(128 * 1024) });

export async function record(host: LocalLinux, scenario: string, commands: readonly Command[]): Promise<Recording[]> {
  const { start, vg1, stopAt } = SCENARIOS[scenario];
  host.reset(`vgcreate vg2 $D4; ${start}`);
  const begin = disksOf(host);
  const recordings: Recording[] = [];
  const declared: Facts = {};
  async function recorded(command: Command) {
    const journals = join(host.loops.dir, `journals-${scenario}-${command}`);
    if (existsSync(host.stateDir)) cpSync(host.stateDir, journals, { recursive: true });
    const moments: Moment[] = [];
    let disks = disksOf(host);
    const { outcome, problems } = await host.run(command, vg1, {
      approve: () => moments.push({ what: PROMPT, disks }) > 0,
      connect: () =>
        intercepted(host.connect(), async (request, send) => {
          const reply = await send(request);
          moments.push({ what: describe(host, request), disks, reply });
          if (request.op === 'start') disks = disksOf(host);
          return reply;
        }),
    });
    assert.equal([outcome, problems], [command === 'rollback' ? 'rolled-back' : 'applied', []]);
    if (command === 'apply') Object.assign(declared, disks.facts);
    if (commands.includes(command))
      recordings.push({ scenario, command, moments, journals, first: begin.facts, declared });
  }
  await recorded('apply');
  // A removed group is not brought back, and a run of one step is never stopped in the middle.
  if (stopAt && commands.includes('rollback')) await recorded('rollback');
  if (stopAt && commands.includes('resume')) {
    host.reset('', begin.heads);
    await host.run('apply', vg1, { stopAt });
    await recorded('resume');
  }
  return recordings;
}

function cellsOf(recording: Recording): Cell[] {
  const { moments, scenario } = recording;
  const actors = Object.keys(ACTORS).filter((actor) => !SCENARIOS[scenario].without?.test(actor));
  // What happens before an apply first reads LVM is just another start.
  const begun = moments.findIndex(({ what }) => what.startsWith('lvm'));
  return actors.flatMap((actor) => {
    const { showsIn, prepare } = ACTORS[actor];
    const cells: Cell[] = [];
    let isCovered = false;
    for (const [position, { what, disks }] of moments.entries()) {
      const shows = showsIn.test(what.replace(outside(disks.facts, SCENARIOS[scenario]) ?? '\n', 'DISK'));
      const isJob = what.endsWith(': start');
      const acts = position > begun && prepare(disks.facts, SCENARIOS[scenario]);
      if (acts && (what === PROMPT || (shows && !isCovered))) cells.push({ recording, actor, position, inJob: false });
      if (acts && shows && isJob && ACTORS[actor].isWatched !== false)
        cells.push({ recording, actor, position, inJob: true });
      isCovered = what === PROMPT || (isCovered && !shows);
    }
    return cells;
  });
}

function nameOf({ recording: { scenario, command, moments }, actor, position, inJob }: Cell): string {
  return `${scenario}, ${command}: somebody ${actor} ${inJob ? 'inside' : 'before'} ${position} (${moments[position].what})`;
}

/** The gap that explains a cell's failure, if one does. None excuses lost data. */
function gapOf({ recording, actor, position, inJob }: Cell, { message }: Error): string | null {
  if (!message.startsWith(UNDONE)) return null;
  if (inJob) return GAPS.job;
  const past = recording.moments.slice(0, position).map(({ what }) => what);
  // The apply that is resumed in this scenario was stopped at its pvcreate. The resume knows the label from its own
  // reading, but cannot tell a later runner.
  const isStopped = recording.command === 'resume' && recording.scenario === 'create';
  const isUnrecorded = isStopped && !past.some((what) => what.endsWith(': start'));
  const isUnread = past.filter((what) => what === 'lvm fullreport').length === 1 || message.endsWith(LATER);
  const last = past.findLast((what) => what === 'lvm fullreport' || what.endsWith(': start'));
  if (last.startsWith('vgreduce') && message.endsWith(LATER)) return GAPS.effect;
  return actor === LABELS && (last.startsWith('pvcreate') || (isUnrecorded && isUnread)) ? GAPS.label : null;
}

/** What the second actor has left behind. */
interface Work {
  readonly before: Facts;
  readonly after: Look;
  readonly hold: Hold | void;
}

async function act(host: LocalLinux, { recording, actor, position }: Cell): Promise<Work> {
  const { disks } = recording.moments[position];
  const action = ACTORS[actor].prepare(disks.facts, SCENARIOS[recording.scenario]);
  const hold = typeof action === 'function' ? await action(host) : void host.loops.sh(action as string);
  const after = look(host);
  writeMarks(
    host,
    after,
    [...after.places.keys()].filter((mark) => !disks.places.has(mark)),
  );
  return { before: disks.facts, after, hold };
}

/** Holds the disks to what the report says of them. */
async function judge(host: LocalLinux, { recording }: Cell, work: Work, ran, warnings: string[]): Promise<void> {
  const { facts, ...now } = look(host);
  const theirs = differing(work.before, work.after.facts);
  assert.equal(lostMarks(host, { facts, ...now }, work.after.places.keys()), [], 'data is lost');
  assert.ok(now.backupFits, "LVM's backup is stale");
  const isAnnounced = warnings.some((message) => message.includes('and resume does'));
  const undone = theirs.filter(
    (key) => facts[key] !== work.after.facts[key] && !(isAnnounced && key.startsWith('vg1 ')),
  );
  assert.equal(undone, [], UNDONE + (ran.isLater ? LATER : ''));

  const { hosts } = await status(host.config({ vg1: {} }), { connect: host.connect });
  const { outcome, result, started } = ran;
  const isOpen = hosts[0].runs[0]?.outcome === 'unfinished';
  const wanted = ran.command === 'rollback' ? 'rolled-back' : 'applied';
  assert.is(result, outcome === 'unfinished' ? 'needs-recovery' : outcome === wanted ? 'done' : 'failed');
  assert.equal([isOpen, hosts[0].lock], [outcome === 'unfinished', null], 'status disagrees');
  assert.ok(result === 'done' || ran.problems.length > 0, 'no cause is given');
  if (outcome === 'unfinished') return;
  const { first, declared } = recording;
  const expected = { applied: declared, 'rolled-back': first, refused: recording.moments[0].disks.facts }[outcome];
  const isOwnLabel = (key: string) => key.endsWith('label') && !first[key] && facts[key] && expected[key];
  // The run leaves alone what the other's work rests on: its label on a disk that they use, and a limit that they fill.
  const bearsTheirs = (key: string) =>
    (key.endsWith('label') && facts[key] === work.after.facts[key] && theirs.includes(key.replace('label', 'group'))) ||
    (key === 'vg1 max_pv' && outcome === 'applied' && warnings.length > 0 && facts[key] === '3');
  const untrue = differing(facts, expected).filter(
    (key) => !theirs.includes(key) && !isOwnLabel(key) && !bearsTheirs(key),
  );
  assert.equal(untrue, [], `${outcome} is not true, after ${started.join('; ')}`);
}

/** A run that is left open must be possible to close. */
async function runCell(host: LocalLinux, cell: Cell): Promise<string> {
  const { recording, actor, position, inJob } = cell;
  const { moments, command, journals } = recording;
  const { vg1 } = SCENARIOS[recording.scenario];
  // /proc/mounts has to show the file system from the start, so nothing is replayed.
  const replays = actor !== UNMOUNTS;
  const { disks } = moments[replays ? position : 0];
  host.reset('', disks.heads);
  writeMarks(host, disks);
  if (existsSync(journals)) cpSync(journals, host.stateDir, { recursive: true });
  if (!replays) mountSpare(host);

  let [count, work]: [number, Work?] = [0];
  const warnings: string[] = [];
  const reach = async (what: string) => {
    if (count <= position) assert.is(what, moments[count].what, 'the run has left its recording');
    if (count++ === position) work = await act(host, cell);
  };
  const heed = (course) => void warnings.push(...(course.warnings ?? []).map(({ message }) => message));
  try {
    const ran = await host.run(command, vg1, {
      approve: async (course) => (heed(course), await reach(PROMPT), true),
      connect: () =>
        intercepted(host.connect(), async (request, send) => {
          await reach(describe(host, request));
          if (replays && count <= position && REPLAYED.includes(request.op)) return moments[count - 1].reply;
          return send(inJob && count === position + 1 ? ({ ...request, onlyIf: undefined } as Request) : request);
        }),
    });
    await judge(host, cell, work, { ...ran, command }, warnings);
    assert.ok((work.hold as Hold)?.isIntact() ?? true, "the other's work is spoilt");
    if (ran.outcome !== 'unfinished') return ran.outcome;

    (work.hold as Hold)?.release();
    work = { ...work, hold: undefined };
    for (const next of ['rollback', 'resume'] as const) {
      const again = await host.run(next, vg1, { approve: (course) => (heed(course), true) });
      await judge(host, cell, work, { ...again, command: next, isLater: true }, warnings);
      if (again.outcome !== 'unfinished') return `unfinished, then ${again.outcome}`;
    }
    assert.match(ran.problems.at(-1).remedy, '--abandon', 'neither rollback nor resume closes the run');
    await unlock(host.config({ vg1 }), { abandon: true, approve: () => true });
    assert.is((await status(host.config({ vg1 }))).hosts[0].runs[0].outcome, 'abandoned');
    return 'unfinished, then abandoned as advised';
  } finally {
    (work?.hold as Hold)?.release();
  }
}

export const trialsOf = (host: LocalLinux, recording: Recording): Trial[] =>
  cellsOf(recording).map((cell) => ({
    name: nameOf(cell),
    run: () => runCell(host, cell),
    gapOf: (failure) => gapOf(cell, failure),
  }));
