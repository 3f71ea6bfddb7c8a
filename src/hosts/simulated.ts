import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import type { Fence, Host, Reply, Request } from '../model/host.js';
import { openStoredSimulator, type Simulator, type Use } from '../simulator/index.js';
import { DISK_FULL, DONE, lastLineEntry, lockLost } from './requests.js';
import { append, checksumOf, pollJob, sampleJob, startJob } from './simulated-jobs.js';

/** A reply whose output is still to go to its sink. */
type Answer = Reply & { readonly deliver?: () => void };

/** A simulator in memory, as a host. */
export function simulatedHost(sim: Simulator): Host {
  return hostOver((action) => action(sim));
}

/** The simulator of a file, whose state is shared with other processes. */
export function storedSimulatedHost(file: string): Host {
  return hostOver(openStoredSimulator(file));
}

/** Locks and jobs are files in the simulator, laid out as on a real host. Its directories need no making. */
function hostOver(use: Use): Host {
  const id = randomUUID();
  const marked = new Set<string>();
  let system: string | undefined;

  const session = (sim: Simulator): string => `${process.pid}|${sim.bootCount}|${id}\n`;

  function holds(sim: Simulator, { path, owner }: Fence): boolean {
    if (sim.readFile(`${path}/owner`) !== `${owner}\n`) return false;
    if (sim.readFile(`${path}/session`) !== session(sim)) sim.writeFile(`${path}/session`, session(sim));
    marked.add(`${path}/session`);
    return true;
  }

  function answer(sim: Simulator, request: Request): Answer {
    switch (request.op) {
      case 'run':
        if (request.onlyOn === undefined) return run(sim, request.argv, request.sink);
        system ??= run(sim, ['uname', '-s']).stdout.trim();
        return system === request.onlyOn ? run(sim, request.argv, request.sink) : { ...DONE, exit: 127 };
      case 'read':
        return read(sim, request.path);
      case 'last-lines':
        return lastLines(sim, request.dir, request.suffix);
      case 'exposed':
        return exposed(sim, request.dir);
      case 'clock':
        // Not Date, which is the runner's clock.
        return {
          ...DONE,
          stdout: `${new Date(performance.timeOrigin + performance.now()).toISOString()} ${sim.bootCount}\n`,
        };
      case 'checksum':
        return { ...DONE, stdout: checksumOf(sim, request.reads) };
      case 'mkdir':
        return DONE;
      case 'write':
        return sim.writeFile(request.path, request.text) ? DONE : DISK_FULL;
      case 'append':
        return append(sim, request) ? DONE : DISK_FULL;
      case 'lock':
        if (!isLocked(sim, request.path) && !sim.writeFile(`${request.path}/owner`, `${request.owner}\n`))
          return DISK_FULL;
        return { ...DONE, exit: holds(sim, request) ? 0 : 1 };
      case 'holder':
        return holder(sim, request.path);
      case 'unlock':
        return unlock(sim, request);
      case 'start':
        return startJob(sim, request);
      case 'sample':
        return sampleJob(sim, request.job, request.argv);
      case 'poll':
        return pollJob(sim, request.job);
    }
  }

  return {
    live: true,
    async send(requests, fence) {
      const replies = use((sim) =>
        fence && !holds(sim, fence) ? null : requests.map((request) => answer(sim, request)),
      );
      if (!replies) throw lockLost();
      return replies.map(({ deliver, ...reply }) => {
        deliver?.();
        return reply;
      });
    },
    async close() {
      for (const file of marked) {
        use((sim) => {
          if (sim.readFile(file) === session(sim)) sim.removeTree(file);
        });
      }
      marked.clear();
    },
  };
}

function run(sim: Simulator, argv: readonly string[], sink?: (chunk: string) => void): Answer {
  const { exit, stdout, stderr } = sim.exec(argv);
  if (!sink) return { exit, stdout: [...stdout].join(''), stderr };
  const deliver = (): void => {
    for (const chunk of stdout) sink(chunk);
  };
  return { exit, stdout: '', stderr, deliver };
}

function read(sim: Simulator, path: string): Reply {
  const text = sim.readFile(path);
  if (text !== null) return { ...DONE, stdout: text };
  return sim.listFiles(path).length > 0
    ? { exit: 2, stdout: '', stderr: `${path}: Is a directory\n` }
    : { exit: 1, stdout: '', stderr: `${path}: No such file or directory\n` };
}

function lastLines(sim: Simulator, dir: string, suffix: string): Reply {
  const entries = sim
    .listFiles(dir)
    .filter((name) => name.endsWith(suffix))
    .toSorted()
    .flatMap((name) => {
      const text = sim.readFile(posix.join(dir, name));
      return text === null ? [] : [lastLineEntry(name, text)];
    });
  return { ...DONE, stdout: entries.join('') };
}

function exposed(sim: Simulator, dir: string): Reply {
  const paths = [dir, ...sim.listFiles(dir).map((name) => posix.join(dir, name))].filter((path) => {
    const found = sim.permissionsOf(path);
    return found && (!found.owner.startsWith('root:') || (Number.parseInt(found.mode, 8) & 0o022) !== 0);
  });
  return { ...DONE, stdout: paths.map((path) => `${path}\n`).join('') };
}

function isLocked(sim: Simulator, path: string): boolean {
  return sim.listFiles(path).length > 0;
}

function holder(sim: Simulator, path: string): Reply {
  if (!isLocked(sim, path)) return { ...DONE, state: 'free' };
  const [pid, boot] = sim.readFile(`${path}/session`)?.split('|') ?? [];
  const alive = Number(boot) === sim.bootCount && isRunning(Number(pid));
  return { ...DONE, stdout: sim.readFile(`${path}/owner`) ?? '', state: alive ? 'alive' : 'gone' };
}

function unlock(sim: Simulator, { path, owner }: Fence): Reply {
  if (isLocked(sim, path) && (sim.readFile(`${path}/owner`) ?? '\n') !== `${owner}\n`) return { ...DONE, exit: 1 };
  sim.removeTree(path);
  return DONE;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error instanceof Error && 'code' in error && error.code === 'EPERM';
  }
}
