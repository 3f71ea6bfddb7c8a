// The simulator's commands as programs, for tests behind a real sshd.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readText } from '../../src/config/text.js';
import { commandLine } from '../../src/model/shell.js';
import { PROGRAMS } from '../../src/simulator/commands/table.js';
import { simulatorFromText } from '../../src/simulator/load.js';

export const loadSimulator = (file: string) => simulatorFromText(readText(file), file);

/** These also keep the journal, in real files, so only paths of the simulated host are theirs. */
const SHARED_WITH_SYSTEM = new Set(['cat', 'chmod', 'chown', 'ls', 'mkdir', 'mv', 'rm', 'rmdir']);

function realProgram(name: string): string {
  return `[ -x /usr/bin/${name} ] && exec /usr/bin/${name} "$@"\nexec /bin/${name} "$@"`;
}

function shim(name: string, simulate: string): string {
  if (name === 'env') return `case $1 in /etc/lvmconf/*) ${simulate} ;; esac\n${realProgram(name)}`;
  if (!SHARED_WITH_SYSTEM.has(name)) return simulate;
  return `for word do\n  case $word in /dev/null) ;; /dev | /dev/* | /etc | /etc/*) ${simulate} ;; esac\ndone\n${realProgram(name)}`;
}

/** Writes a script for each command that the host has. Each runs `runner... FILE NAME ARGS`. */
export function installExecutables(file: string, binDir: string, runner: readonly string[]): void {
  const sim = loadSimulator(file);
  const names = [...PROGRAMS.keys()].filter((name) => sim.exec(['command', '-v', name]).exit === 0);
  mkdirSync(binDir, { recursive: true });
  for (const name of [...names, 'env']) {
    const simulate = `exec ${commandLine([...runner, resolve(file), name])} "$@"`;
    writeFileSync(join(binDir, name), `#!/bin/sh\n${shim(name, simulate)}\n`, { mode: 0o755 });
  }
}
