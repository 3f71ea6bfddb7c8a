import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { commandLine } from '../src/model/shell.js';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const vgform = join(root, 'dist/cli/main.cjs');

/** 1, 2, ... `count`. */
export const numbers = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);

interface Side {
  readonly name: string;
  readonly run: () => unknown;
}

/** Times both sides in turn, so that other load falls on both alike, and holds the ratio of medians to `target`. */
export async function compare(subject: Side, baseline: Side, target: number, rounds = 21): Promise<void> {
  const sides = [subject, baseline].map((side) => ({ ...side, times: [] as number[] }));
  // Round 0 warms the caches and does not count.
  for (let round = 0; round <= rounds; round++) {
    for (const { run, times } of round % 2 === 0 ? sides : sides.toReversed()) {
      const started = performance.now();
      await run();
      if (round > 0) times.push(performance.now() - started);
    }
  }
  for (const { name, times } of sides) console.log(`  ${name}: ${median(times).toFixed(1)} ms (median of ${rounds})`);
  const [subjectMs = NaN, baselineMs = NaN] = sides.map(({ times }) => median(times));
  holdTo('ratio', subjectMs / baselineMs, target);
}

/** Prints a figure beside its target. A missed target fails the run. */
export function holdTo(name: string, figure: number, atMost: number): void {
  const met = figure <= atMost;
  console.log(`  ${name}: ${figure.toFixed(2)}, target at most ${atMost}: ${met ? 'met' : 'MISSED'}`);
  if (!met) process.exitCode = 1;
}

/** Runs Node and returns what it wrote to descriptor 3. It throws on another exit code: a quick failure is no result. */
export function runNode(args: readonly string[], exitCode = 0): string {
  const { status, output } = spawnSync(process.execPath, args, {
    cwd: root,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  if (status !== exitCode) throw new Error(`node ${args.join(' ')} ended with ${status}:\n${output[2]}`);
  return output[3] ?? '';
}

/** Runs commands side by side and reads their output. A shell starts them: Node's slow forks would flatter vgform. */
export function runAtOnce(commands: readonly (readonly string[])[]): void {
  const start = commands.map((argv) => `${commandLine(argv)} & jobs="$jobs $!"`);
  const script = [...start, 'for job in $jobs; do wait $job || exit; done'].join('\n');
  execFileSync('sh', ['-s'], { input: script, stdio: 'pipe', maxBuffer: Infinity });
}

/** The most memory that Node held, in MB, without its child processes. */
export function peakRssMB(args: readonly string[], exitCode = 0): number {
  const probe = `import { writeSync } from 'node:fs';
    process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;
  const kib = parseInt(runNode(['--import', `data:text/javascript,${encodeURIComponent(probe)}`, ...args], exitCode));
  return (kib * 1024) / 1e6;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}
