// Serves the simulator's executables from one process, since a start of Node for each command makes a run take minutes.
// Usage: resident-simulator DIR. It prints the path of its client, which takes FILE NAME ARGS..., and ends with its input.
import { execFileSync } from 'node:child_process';
import { openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { quote } from '../../src/model/shell.js';
import { withStoredSimulator } from '../../src/simulator/index.js';

const dir = process.argv[2];
const [client, requests] = [join(dir, 'client'), join(dir, 'requests')];

// The answer is sh text that prints the output and exits.
const CLIENT = `#!/bin/sh
at=${quote(dir)}/$$
if [ "$2" = tee ]; then /bin/cat >"$at.input"; else : >"$at.input"; fi
printf '%s\\0' "$WAITED" "$@" >"$at.argv"
mkfifo "$at.answer" && echo $$ >${quote(requests)} && . "$at.answer"
exit 126
`;

function answer(at: string): string {
  const [waited, file, ...argv] = readFileSync(`${at}.argv`, 'utf8').split('\0').slice(0, -1);
  const input = readFileSync(`${at}.input`, 'utf8');
  return withStoredSimulator(file, (sim) => {
    // A slow call waits first, in the caller's process, so that the host can be seen unchanged while it runs.
    const seconds = waited ? 0 : sim.clone().exec(argv, { input }).seconds;
    if (seconds > 0) return `sleep ${seconds}; WAITED=yes "$0" "$@"; exit\n`;
    const { exit, stdout, stderr } = sim.exec(argv, { input });
    return `printf %s ${quote(stderr)} >&2; printf %s ${quote([...stdout].join(''))}; exit ${exit}\n`;
  });
}

execFileSync('mkfifo', [requests]);
writeFileSync(client, CLIENT, { mode: 0o755 });
createInterface(new Socket({ fd: openSync(requests, 'r+'), writable: false })).on('line', (pid) => {
  const at = join(dir, pid);
  const tidy = () => ['argv', 'input', 'answer'].forEach((ending) => rmSync(`${at}.${ending}`, { force: true }));
  void writeFile(`${at}.answer`, answer(at)).then(tidy, tidy);
});
process.stdin.on('end', () => process.kill(process.pid)).resume();
console.log(client);
