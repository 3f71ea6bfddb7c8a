import { JOURNAL_SUFFIX } from '../engine/session.js';
import { captureShellEpilogue, captureShellPrelude } from '../hosts/capture-shell.js';
import { UNFINISHED_RUNS } from '../model/capture.js';
import { commandLine, quote } from '../model/shell.js';
import type { Recorder } from './recorder.js';

const INTRODUCTION = `#!/bin/sh
# Prints a vgform capture of this host's volume groups and disks. It only reads, and writes no file.
# As root:  sh THIS-FILE > capture.txt
`;

// A torn line is passed over. One that happens to end in a brace counts as an open run, which is the safe side.
const unfinishedRuns = (stateDir: string): string => `
${commandLine(UNFINISHED_RUNS)}() {
  v_dir=${quote(stateDir)}
  [ -d "$v_dir" ] || return 0
  [ -r "$v_dir" ] && [ -x "$v_dir" ] || return 2
  for v_file in "$v_dir"/*${JOURNAL_SUFFIX}; do
    [ -f "$v_file" ] || continue
    [ -r "$v_file" ] || return 2
    case $(grep '}$' "$v_file" | cut -c 1-100 | sed -n '$p') in
      *'"type":"end"'*) ;;
      *) basename "$v_file" ${JOURNAL_SUFFIX} ;;
    esac
  done
}
record ${commandLine(UNFINISHED_RUNS)}
`;

/** One script for every kind of host: it asks the host what it is. */
export function scriptFor(recorders: readonly Recorder[], stateDir: string): string {
  const systems = recorders.map(({ system }) => system);
  const refusal = quote(`This script is for ${systems.join(' and ')}.`);
  const bodies = recorders.map((recorder) => `${quote(recorder.system)})\n${recorder.script()};;\n`);
  return [
    INTRODUCTION,
    'v_system=$(uname -s)\n',
    `case $v_system in ${systems.map(quote).join(' | ')}) ;; *) echo ${refusal} >&2; exit 1 ;; esac\n`,
    captureShellPrelude,
    unfinishedRuns(stateDir),
    'record uname -s\n',
    `case $v_system in\n${bodies.join('')}esac\n`,
    captureShellEpilogue,
  ].join('');
}
