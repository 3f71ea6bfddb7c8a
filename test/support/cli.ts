import { spawn, spawnSync } from 'node:child_process';
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { commandLine } from '../../src/model/shell.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
/** The built command, as a user gets it. `npm test` builds it first. */
export const bin = join(root, manifest.bin.vgform);

export const hasScript = /util-linux/.test(spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout ?? '');

export interface Ended {
  readonly exit: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface Running {
  readonly child: ChildProcessWithoutNullStreams;
  readonly ended: Promise<Ended>;
  /** Resolves once either stream has shown the text, and rejects if the command ends first. */
  readonly shows: (text: string | RegExp) => Promise<void>;
}

export interface CliOptions {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
}

const scratch: string[] = [];
process.on('exit', () => scratch.forEach((directory) => rmSync(directory, { recursive: true, force: true })));

/** A directory with these files, removed when the tests end. */
export function directoryWith(files: Readonly<Record<string, string>> = {}): string {
  const directory = mkdtempSync(join(tmpdir(), 'vgform-cli-'));
  scratch.push(directory);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(directory, name), text);
  return directory;
}

/** A fresh copy of one of the examples. */
export function copyOfExample(name: string): string {
  const directory = directoryWith();
  cpSync(join(root, 'examples', name), directory, { recursive: true, filter: (path) => basename(path) !== '.vgform' });
  return directory;
}

function environment(more: CliOptions['env']): NodeJS.ProcessEnv {
  return { ...process.env, NO_COLOR: undefined, FORCE_COLOR: undefined, TERM: 'xterm', SHELL: '/bin/sh', ...more };
}

function start(program: string, args: readonly string[], { cwd, env }: CliOptions): Running {
  const child = spawn(program, args, {
    cwd,
    env: environment(env),
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = new Promise<Ended>((resolve) => child.on('close', (exit) => resolve({ exit, ...output })));
  const shows = (text: string | RegExp) =>
    new Promise<void>((resolve, reject) => {
      const has = (all: string) => (typeof text === 'string' ? all.includes(text) : text.test(all));
      const look = () => Object.values(output).some(has) && resolve();
      child.stdout.on('data', look);
      child.stderr.on('data', look);
      look();
      void ended.then(() => reject(new Error(`It ended without showing "${text}":\n${output.stdout}${output.stderr}`)));
    });
  return { child, ended, shows };
}

/** Starts vgform with pipes for all three streams. */
export function startVgform(args: readonly string[], options: CliOptions = {}): Running {
  return start(process.execPath, [bin, ...args], options);
}

/** Starts vgform on a terminal; all that the terminal shows arrives as `stdout`. It needs `hasScript`. */
export function startOnTerminal(args: readonly string[], options: CliOptions = {}): Running {
  return start('script', ['-qec', `exec ${commandLine([process.execPath, bin, ...args])}`, '/dev/null'], options);
}

export function vgform(args: readonly string[], options: CliOptions = {}): Promise<Ended> {
  const { child, ended } = startVgform(args, options);
  child.stdin.end();
  return ended;
}

/**
 * Runs a command line in this process, at a tenth of the cost, where signals, real pipes and the bundle do not matter.
 * It changes directory meanwhile, so calls must not overlap. With `typed`, standard input is a terminal that gets
 * that text and then ends.
 */
export async function vgformHere(
  args: readonly string[],
  { cwd = '.', env, typed }: CliOptions & { readonly typed?: string } = {},
): Promise<Ended> {
  const { runProgram } = await import('../../src/cli/program.js');
  const output = { stdout: '', stderr: '' };
  const [stdout, stderr] = (['stdout', 'stderr'] as const).map(
    (name) =>
      new Writable({
        write(chunk, _, done) {
          output[name] += chunk;
          done();
        },
      }),
  );
  const stdin = Object.assign(new PassThrough().end(typed), { isTTY: typed !== undefined });
  const outside = { cwd: process.cwd(), env: process.env };
  process.chdir(cwd);
  process.env = environment(env);
  try {
    return { exit: await runProgram(args, { stdin, stdout, stderr } as never), ...output };
  } finally {
    process.chdir(outside.cwd);
    process.env = outside.env;
  }
}

export function jsonLines(text: string) {
  return text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}
