import { createHash } from 'node:crypto';
import { EXIT_MARK } from '../model/batch.js';
import type { Batched, Precondition, Reply, Start } from '../model/host.js';
import type { Simulator } from '../simulator/index.js';
import { DISK_FULL, DONE } from './requests.js';

type Ended = Pick<ReturnType<Simulator['exec']>, 'exit' | 'stdout' | 'stderr' | 'seconds'>;

function* outputOf(sim: Simulator, reads: Precondition['reads']): Iterable<string> {
  for (const argv of reads) {
    const { exit, stdout } = sim.exec(argv);
    yield* stdout;
    yield `${exit}\n`;
  }
}

export function checksumOf(sim: Simulator, reads: Precondition['reads']): string {
  const hash = createHash('sha1');
  for (const chunk of outputOf(sim, reads)) hash.update(chunk);
  return hash.digest('hex');
}

function stillHolds(sim: Simulator, onlyIf: Precondition): boolean {
  return 'output' in onlyIf
    ? [...outputOf(sim, onlyIf.reads)].join('') === onlyIf.output
    : checksumOf(sim, onlyIf.reads) === onlyIf.checksum;
}

function runBatch(sim: Simulator, batch: readonly Batched[]): Ended {
  const [exits, stdout]: [number[], string[]] = [[], []];
  let seconds = 0;
  for (const [place, { argv, after }] of batch.entries()) {
    if (after.some((earlier) => exits[earlier] !== 0)) continue;
    const ended = sim.exec(argv);
    exits[place] = ended.exit;
    seconds += ended.seconds;
    stdout.push(...ended.stdout, ended.stderr, `${EXIT_MARK} ${place} ${ended.exit}\n`);
  }
  return { exit: 0, stdout, stderr: '', seconds };
}

const textOf = (sim: Simulator, argv: readonly string[]): string => [...sim.exec(argv).stdout].join('');

export function append(sim: Simulator, { path, text }: NonNullable<Start['record']>): boolean {
  return sim.writeFile(path, (sim.readFile(path) ?? '') + text);
}

/** A job takes effect at once. A slow one keeps its exit code in `pending` until its time is up. */
export function startJob(sim: Simulator, { job, command, batch, onlyIf, record }: Start): Reply {
  if (record && !append(sim, record)) return DISK_FULL;
  if (sim.readFile(`${job}/pid`) !== null) return DONE;
  if (!sim.writeFile(`${job}/pid`, `${process.pid}|${sim.bootCount}\n`)) return DISK_FULL;
  if (onlyIf && !stillHolds(sim, onlyIf)) {
    sim.writeFile(`${job}/withheld`, '');
    return DONE;
  }
  const boot = sim.bootCount;
  const first = onlyIf?.first && sim.exec(onlyIf.first);
  const [program, source = ''] = command.argv;
  const unmoved = program === 'pvmove' ? textOf(sim, ['pvdisplay', source.replace(/:.*/, '')]) : null;
  const run = (): Ended => (batch ? runBatch(sim, batch) : sim.exec(command.argv, command));
  const { exit, stdout, stderr, seconds } = first?.exit ? first : run();
  sim.writeFile(`${job}/stdout`, [...stdout].join(''));
  sim.writeFile(`${job}/stderr`, stderr);
  if (seconds > 0 && unmoved) sim.writeFile(`${job}/unmoved`, unmoved);
  if (seconds > 0)
    sim.writeFile(`${job}/pending`, `${exit}|${boot}|${Date.now() + seconds * 1000}|${seconds * 1000}\n`);
  else sim.writeFile(`${job}/exit`, `${exit}\n`);
  return DONE;
}

export function pollJob(sim: Simulator, job: string): Reply {
  const file = (name: string): string | null => sim.readFile(`${job}/${name}`);
  if (file('pid') === null) return { ...DONE, state: 'unstarted' };
  if (file('withheld') !== null) return { ...DONE, state: 'withheld' };
  const output = { stdout: file('stdout') ?? '', stderr: file('stderr') ?? '' };
  const recorded = file('exit');
  if (recorded !== null) return { ...output, exit: Number(recorded), state: 'ended' };
  const [exit = 0, boot, endsAt = 0] = file('pending')?.split('|').map(Number) ?? [];
  if (boot !== sim.bootCount) return { ...output, exit: 0, state: 'lost' };
  if (Date.now() < endsAt) return { ...DONE, state: 'running' };
  // On record now, so that a later reboot does not lose it.
  sim.writeFile(`${job}/exit`, `${exit}\n`);
  return { ...output, exit, state: 'ended' };
}

/** Beside a slow pvmove, its disk shows counts that go evenly from those before it to those after. */
export function sampleJob(sim: Simulator, job: string, argv: readonly string[]): Reply {
  const [, , endsAt = 0, lasts = 1] = sim.readFile(`${job}/pending`)?.split('|').map(Number) ?? [];
  const before = sim.readFile(`${job}/unmoved`)?.match(/\d+/g) ?? [];
  const left = Math.max(0, endsAt - Date.now()) / lasts;
  const between = (after: string): string =>
    String(Math.round(Number(after) * (1 - left) + Number(before.shift() ?? after) * left));
  return { ...DONE, stdout: textOf(sim, argv).replace(/\d+/g, between) };
}
