import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as assert from 'uvu/assert';
import { connect } from '../../src/hosts/index.js';
import type { Timeouts } from '../../src/hosts/ssh.js';
import { VgformError } from '../../src/model/errors.js';
import type { Fence, Host, Reply, Request } from '../../src/model/host.js';
import { startSshd, type Sshd, type SshdOptions } from '../support/sshd.js';

/** Text that means something to a shell, printf, echo, csh or a frame. */
export const HOSTILE = [
  `it's "quoted"`,
  '$(echo expanded) `echo expanded` $HOME ${x',
  'a; echo ran | cat & }',
  'back\\slash\\n\\c %s %',
  'two\nlines\n',
  '-n',
  '*',
  '~',
  '!!',
  'a=b',
  '{a,b}',
  '',
  '  spaces\tand tab\r',
  'größe 日本語 🙂',
];

export async function ask(host: Host, request: Request, fence?: Fence): Promise<Reply> {
  const replies = await host.send([request], fence);
  assert.is(replies.length, 1);
  return replies[0];
}

export const run = (...argv: string[]): Request => ({ op: 'run', argv });

export async function until<T>(look: () => T | Promise<T>, good: (value: T) => unknown = Boolean): Promise<T> {
  for (let tries = 0; tries < 1500; tries++) {
    const value = await look();
    if (good(value)) return value;
    await sleep(20);
  }
  throw new Error(`never came true: ${String(look)}`);
}

export function settled(host: Host, job: string): Promise<Reply> {
  return until(
    () => ask(host, { op: 'poll', job }),
    (reply) => reply.state !== 'running',
  );
}

export async function refusal(work: () => unknown, code: string): Promise<string> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof VgformError)) throw error;
    assert.is(error.code, code, `${error.code}: ${error.message}`);
    return `${error.message}\n${error.problems[0].remedy}`;
  }
  throw new Error(`expected ${code}`);
}

export type Open = (changes?: Partial<Sshd['connection']>, timeouts?: Timeouts) => Host;

export async function withSshd(options: SshdOptions, use: (open: Open, sshd: Sshd) => Promise<void>): Promise<void> {
  const sshd = await startSshd(options);
  const hosts: Host[] = [];
  const open: Open = (changes, timeouts) => {
    const host = connect({ ...sshd.connection, ...changes }, timeouts);
    hosts.push(host);
    return host;
  };
  try {
    await use(open, sshd);
  } finally {
    await Promise.all(hosts.map((host) => host.close()));
    await sshd.stop();
  }
}

/** Lends a simulator file. */
export async function withFile(spec: object, use: (file: string) => Promise<void>): Promise<void> {
  const dir = mkdtempSync(join(tmpdir(), 'vgform-hosts-'));
  writeFileSync(join(dir, 'host.yaml'), JSON.stringify(spec));
  await use(join(dir, 'host.yaml')).finally(() => rmSync(dir, { recursive: true }));
}
