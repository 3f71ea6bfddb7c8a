// The engine on a host whose answers a test dictates, so that each rare answer can be tried alone.
import * as assert from 'uvu/assert';
import { HostConnection } from '../../src/engine/connection.js';
import { formatRecord } from '../../src/engine/journal-format.js';
import { HostLock } from '../../src/engine/lock.js';
import { VgformError } from '../../src/model/errors.js';

export const error = (code: string) => new VgformError({ code, message: code, remedy: 'None.' });

/** The values in turn, and then the last one again. An error is thrown. */
export function inTurn(...values) {
  return () => {
    const value = values.length > 1 ? values.shift() : values[0];
    if (value instanceof Error) throw value;
    return value;
  };
}

export const BEGIN = {
  type: 'begin',
  format: 1,
  run: 'r1',
  who: 'me',
  system: 'HP-UX',
  desired: { name: 'vg01' },
  consents: [],
  checkpoint: null,
  found: {},
  commands: [],
} as const;
export const intent = (kind = 'a') => ({ type: 'intent', direction: 'forward', action: { kind }, command: [kind] });
export const result = (more = {}) => ({ type: 'result', started: true, exit: 0, confirmed: true, ...more });
export const END = { type: 'end', format: 1, outcome: 'applied' };
export const journalOf = (...entries) => entries.map((entry, n) => formatRecord({ n, at: 't', ...entry })).join('');

/** `answers` has, for an operation, a part of its reply or a function that gives one. Files are kept unless it says otherwise. */
export function scripted({ answers = {}, files = {}, manager = {}, groups = [] as string[] } = {}) {
  const [requests, pauses, fences] = [[], [], []];
  const lastLine = (path) => `${path.slice('/state/'.length)} ${files[path].trimEnd().split('\n').at(-1)}\n`;
  const usual = {
    read: ({ path }) => (path in files ? { stdout: files[path] } : { exit: 1 }),
    write: ({ path, text }) => void (files[path] = text),
    append: ({ path, text }) => void (files[path] += text),
    'last-lines': ({ suffix }) => ({
      stdout: Object.keys(files)
        .filter((path) => path.endsWith(suffix))
        .map(lastLine)
        .join(''),
    }),
    holder: { state: 'free' },
    poll: { state: 'ended' },
  };
  function reply(request) {
    requests.push(request);
    const answer = answers[request.op] ?? usual[request.op];
    return { exit: 0, stdout: '', stderr: '', ...(typeof answer === 'function' ? answer(request) : answer) };
  }
  const host = {
    live: true,
    send: async (batch, fence) => {
      fences.push(fence);
      return batch.map(reply);
    },
    close: async () => {},
  };
  const declared = { name: 'db01', stateDir: '/state', volumeGroups: groups.map((name) => ({ name })) };
  const sleep = async (ms) => void pauses.push(ms);
  const managers = [{ isRead: ([name]) => name === 'look', ...manager }];
  const connection = new HostConnection(declared, host, { managers, sleep });
  const sent = (op: string) => requests.filter((request) => request.op === op);
  return { connection, lock: new HostLock(connection), files, requests, sent, pauses, fences };
}

/** The error that `work` must end with. */
export async function failureOf(work: Promise<unknown>) {
  const failure = await work.then(
    () => null,
    (thrown) => thrown,
  );
  assert.instance(failure, Error);
  return failure;
}

export const codeOf = async (work: Promise<unknown>) => (await failureOf(work)).code;
