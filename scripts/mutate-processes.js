// Starts and ends the processes of mutate.js, and keeps the temporary directory that they all work in.
import { fork } from 'node:child_process';
import { chmodSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const workDir = mkdtempSync(join(tmpdir(), 'mutate-'));
// Some tests act as another user.
chmodSync(workDir, 0o755);
const running = new Set();

function kill(pid) {
  try {
    process.kill(pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

/** One test file's process. Each answer has an `outcome`: passed, failed or timeout. */
export class Worker {
  #child = fork(new URL('mutate-worker.js', import.meta.url), {
    execArgv: ['--max-old-space-size=2048', '--max-semi-space-size=64'],
    env: { ...process.env, TMPDIR: workDir },
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    detached: true,
  });
  #settle = () => {};

  constructor() {
    running.add(this);
    this.#child.on('message', (answer) => this.#settle(answer));
    for (const event of ['exit', 'error']) this.#child.on(event, () => this.kill());
  }

  get alive() {
    return running.has(this);
  }

  ask(request, timeoutMs) {
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.kill('timeout'), timeoutMs);
      this.#settle = (answer) => {
        clearTimeout(timer);
        resolve(answer);
      };
      if (this.alive) this.#child.send(request);
      else this.kill();
    });
  }

  kill(outcome = 'failed') {
    if (running.delete(this)) kill(-this.#child.pid);
    this.#settle({ outcome, error: outcome === 'timeout' ? 'it took too long' : 'its process ended' });
  }

  /** Lets the file's `after` hooks clean up first. */
  async end() {
    await this.ask({ op: 'end', mutant: null }, 30_000);
    this.kill();
  }
}

/** A test's sshd starts sessions outside the worker's process group. Their environment names this run's directory. */
function killStrays() {
  for (const pid of existsSync('/proc') ? readdirSync('/proc').filter(Number) : []) {
    try {
      if (readFileSync(`/proc/${pid}/environ`, 'latin1').includes(`=${workDir}`)) kill(Number(pid));
    } catch {
      // It has ended, or is another user's.
    }
  }
}

process.on('exit', () => {
  for (const worker of running) worker.kill();
  killStrays();
  rmSync(workDir, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
