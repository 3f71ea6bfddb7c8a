import { hpux } from '../../../src/hpux/index.js';
import { simulatedHost } from '../../../src/hosts/simulated.js';
import { Simulator } from '../../../src/simulator/index.js';
import { World } from '../../support/world.js';
import { ACTS, type Act } from './acts.js';
import { call, copyOf, type Run } from './runs.js';

/** One act, just before the request or the answer with the number `at`. */
export interface Cell {
  readonly run: Run;
  readonly act: Act;
  readonly at: number;
  readonly before: string;
  /** The moments that it stands for: no request between them could tell whether the act had happened. */
  readonly moments: number;
}

const PROMPT = 'the answer';

export const describeCell = ({ run, act, at, before }: Cell) => `${run.name}: ${act.name}, before ${at} (${before})`;

const isRead = (request) => request.op === 'checksum' || (request.op === 'run' && hpux.isRead(request.argv));
const isCommand = (request) => !isRead(request) && ['run', 'start'].includes(request.op);
const nameOf = (request) =>
  request === PROMPT ? PROMPT : `${request.op} ${(request.argv ?? request.command?.argv ?? []).join(' ')}`.trim();

/** Makes the call, and awaits `between` before each request and each answer, also inside a batch. */
export async function stepThrough(world: World, run: Run, between, shown = []) {
  let at = 0;
  world.wrap = (host) => ({
    ...host,
    async send(requests, fence) {
      if (requests.length === 0) return host.send(requests, fence);
      const replies = [];
      for (const request of requests) {
        await between(at++, request);
        replies.push(...(await host.send([request], fence)));
      }
      return replies;
    },
  });
  const approve = async (question) => {
    shown.push(question);
    await between(at++, PROMPT);
    return true;
  };
  try {
    return await call(world, run, { approve });
  } finally {
    world.wrap = (host) => host;
  }
}

async function replyTo(world: World, { sink: _sink, ...request }) {
  return JSON.stringify(await simulatedHost(world.sim).send([request]));
}

/** The host at one moment, without the act and with it. `null` if the act does nothing there. */
async function bothWays(state: string, act: Act, run: Run) {
  const [plain, acted] = [0, 1].map(() => new World(Simulator.fromState(state)));
  await act.perform(acted, run.disks);
  if (acted.sim.toState() === state) return null;
  const verdicts = new Map();
  return async (request) => {
    const key = JSON.stringify(request);
    if (!verdicts.has(key)) verdicts.set(key, (await replyTo(plain, request)) !== (await replyTo(acted, request)));
    return verdicts.get(key);
  };
}

/**
 * Every moment of a run, with every act. Moments make one cell where the requests between them get the same replies
 * with and without the act, and change nothing that it touches.
 */
export async function cellsOf(run: Run, acts = ACTS): Promise<Cell[]> {
  const world = copyOf(run.start);
  const moments = [];
  let state;
  await stepThrough(world, run, (_, request) => {
    state ??= world.sim.toState();
    moments.push({ request, state });
    if (!isRead(request)) state = undefined;
  });
  const from = moments.findLastIndex(
    ({ request }) => request.op === 'start' && request.command.argv[0] === run.failing,
  );
  const cells = [];
  for (const act of acts) {
    let shows;
    let count = 0;
    for (const [at, { request, state: now }] of moments.entries()) {
      if (at <= from) continue;
      if (shows === undefined) shows = await bothWays(now, act, run);
      const matters = request === PROMPT || isCommand(request) || (act.isRunner && !isRead(request));
      count = shows ? count + 1 : 0;
      if (shows && (matters || (isRead(request) && (await shows(request))))) {
        cells.push({ run, act, at, before: nameOf(request), moments: count });
        count = 0;
      }
      if (matters) shows = undefined;
    }
  }
  return cells;
}
