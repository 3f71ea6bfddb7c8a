import { join } from 'node:path';
import { capture } from '../../src/api/capture.js';
import type { Config } from '../../src/model/desired.js';
import { directoryWith } from '../support/cli.js';
import { declare, type World } from '../support/world.js';

export async function captureOf(world: World) {
  const pieces: string[] = [];
  const report = await capture(declare(), world.options({ write: (text) => pieces.push(text) }) as never);
  return { report, pieces, text: pieces.join('') };
}

/** The declaration, with this text as its host's snapshot. */
export function onSnapshot(text: string, groups: object): Config {
  const file = join(directoryWith({ 'db01.capture': text }), 'db01.capture');
  return { hosts: declare(groups).hosts.map((host) => ({ ...host, connection: { kind: 'snapshot', file } })) };
}

/** Each record's own lines. */
export const recordsOf = (text: string): string[] => text.match(/^@[^]*?^=\d+ \d+\$\n/gm) ?? [];

/** Notes each batch that the host is sent. */
export function watch(world: World) {
  const batches = [];
  world.wrap = (real) => ({ ...real, send: (requests) => (batches.push(requests), real.send(requests)) });
  return batches;
}
