import type { LongRead, Recorder } from '../capture/recorder.js';
import type { Reading } from '../engine/manager.js';
import { commandLine } from '../model/shell.js';
import { signaturesOf, HOST_QUERIES, SYSTEM_ID } from './read/queries.js';

const { devices: TABLE, ...rest } = HOST_QUERIES;
const HOST_READS = [...Object.values(rest), SYSTEM_ID];

/** Any device with a size could be declared as a new disk. */
async function readAll(reading: Reading): Promise<LongRead[]> {
  const [table] = await Promise.all([reading.ask(TABLE), ...HOST_READS.map((argv) => reading.ask(argv))]);
  const rows = table.stdout.split('\n').map((line) => line.split(' '));
  await Promise.all(rows.flatMap(([node = '', , , size]) => (Number(size) > 0 ? reading.ask(signaturesOf(node)) : [])));
  return [];
}

function script(): string {
  return `set -f
record_device() {
  size=\${line#* * * }
  case "$seen " in *" $1 "*) return ;; esac
  seen="$seen $1"
  case \${size%% *} in [1-9]*) record ${commandLine(signaturesOf('').slice(0, -1))} "$1" ;; esac
}
${[...HOST_READS, TABLE].map((argv) => `record ${commandLine(argv)}`).join('\n')}
seen=
each_line record_device "$output"
`;
}

export const lvm2Recorder: Recorder = { system: 'Linux', readAll, script };
