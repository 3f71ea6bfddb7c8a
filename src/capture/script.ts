import { JOURNAL_SUFFIX } from '../engine/journal.js';
import { captureShellEpilogue, captureShellPrelude, NOT_BYTES } from '../hosts/capture-shell.js';
import { UNFINISHED_RUNS } from '../model/capture.js';
import { commandLine, quote } from '../model/shell.js';
import type { Recorder } from './recorder.js';

const INTRODUCTION = `#!/bin/sh
# Prints a vgform capture of this host's volume groups and disks. It only reads, and writes no file.
# As root:  sh THIS-FILE > capture.txt
# Keep both files, and your own shell, outside the volume groups that are to change: they would show as busy.
`;

// A torn line is passed over. One that happens to end in a brace counts as an open run, which is the safe side.
// The journal comes as bytes, since its lines are too long for HP-UX's tools: 10 is a newline, and 125 the brace.
const RUN_STATE = String.raw`
function end_line() { if (last == 125) whole = start; start = ""; last = 0 }
${NOT_BYTES} { failed = 1; exit }
{
  for (i = 1; i <= NF; i++) {
    if ($i + 0 == 10) end_line()
    else { last = $i + 0; if (length(start) < 100) start = start sprintf("%c", last) }
  }
}
END {
  if (failed) exit 1
  end_line()
  if (index(whole, "\"type\":\"end\"")) print "ended"; else print "open"
}`;

const unfinishedRuns = (stateDir: string): string => `
vgform_run_state='${RUN_STATE}'
${commandLine(UNFINISHED_RUNS)}() {
  v_dir=${quote(stateDir)}
  [ -d "$v_dir" ] || return 0
  [ -r "$v_dir" ] && [ -x "$v_dir" ] || return 2
  for v_file in "$v_dir"/.*${JOURNAL_SUFFIX} "$v_dir"/*${JOURNAL_SUFFIX}; do
    [ -f "$v_file" ] || continue
    [ -r "$v_file" ] || return 2
    v_name=\${v_file##*/}
    case $(vgform_bytes <"$v_file" | awk "$vgform_run_state") in
      ended) ;;
      open) printf '%s\\n' "\${v_name%${JOURNAL_SUFFIX}}" ;;
      *) return 2 ;;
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
