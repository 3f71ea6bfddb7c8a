// Serves the simulator's executables from one process, since a start of Node for each command makes a run take minutes.
// Usage: resident-simulator DIR. It prints the path of its client, which takes FILE NAME ARGS..., and ends with its input.
import { execFileSync } from 'node:child_process';
import { openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { quote } from '../../src/model/shell.js';
import { withStoredSimulator } from '../../src/simulator/index.js';

const dir = process.argv[2];
const [client, requests, next] = ['client', 'requests', 'next'].map((name) => join(dir, name));

// A client starts no other program: it claims the next free number, whose pipe is made already, and leaves its
// arguments under it. The answer is sh text that prints the output and exits.
const CLIENT = `#!/bin/sh
read -r number <${quote(next)}
set -C
until true 2>/dev/null >${quote(dir)}/$((number += 1)).argv; do [ -p ${quote(dir)}/$number.answer ] || exit 126; done
at=${quote(dir)}/$number
[ "$2" != tee ] || /bin/cat >"$at.input"
printf '%s\\0' "$WAITED" "$@" >>"$at.argv"
echo $number >${quote(requests)} && . "$at.answer"
exit 126
`;

const SPARE_PIPES = 200;
let pipes = 0;

function keepPipesBeyond(number: number): void {
  if (pipes >= number + SPARE_PIPES) return;
  execFileSync(
    'mkfifo',
    Array.from({ length: SPARE_PIPES }, () => join(dir, `${++pipes}.answer`)),
  );
}

function answer(at: string): string {
  const [waited, file, ...argv] = readFileSync(`${at}.argv`, 'utf8').split('\0').slice(0, -1);
  const input = argv[0] === 'tee' ? readFileSync(`${at}.input`, 'utf8') : '';
  return withStoredSimulator(file, (sim) => {
    // A slow call waits first, in the caller's process, so that the host can be seen unchanged while it runs.
    const seconds = waited ? 0 : sim.clone().exec(argv, { input }).seconds;
    if (seconds > 0) return `sleep ${seconds}; WAITED=yes ${quote(client)} "$@"; exit\n`;
    const { exit, stdout, stderr } = sim.exec(argv, { input });
    return `printf %s ${quote(stderr)} >&2; printf %s ${quote([...stdout].join(''))}; exit ${exit}\n`;
  });
}

execFileSync('mkfifo', [requests]);
keepPipesBeyond(0);
writeFileSync(client, CLIENT, { mode: 0o755 });
const hint = openSync(next, 'w');
// Padded with blanks and never truncated, so that a client always finds a number.
const noteTaken = (number: string) => writeSync(hint, `${number.padStart(9)}\n`, 0);
noteTaken('0');
createInterface(new Socket({ fd: openSync(requests, 'r+'), writable: false })).on('line', (number) => {
  noteTaken(number);
  keepPipesBeyond(Number(number));
  const at = join(dir, number);
  // A client may have been killed meanwhile.
  writeFile(`${at}.answer`, answer(at)).catch(() => {});
});
process.stdin.on('end', () => process.kill(process.pid)).resume();
console.log(client);
