import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

export const providerMain = join(import.meta.dirname, '../../dist/terraform/main.cjs');

/** Starts the built provider as Terraform does, and answers its handshake's fields. */
export async function handshake(env: NodeJS.ProcessEnv = {}) {
  const child = spawn(process.execPath, [providerMain], {
    env: {
      ...process.env,
      TF_PLUGIN_MAGIC_COOKIE: 'd602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2',
      PLUGIN_PROTOCOL_VERSIONS: '5,6',
      ...env,
    },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  for await (const line of createInterface(child.stdout)) return { child, exited, fields: line.split('|') };
  throw new Error('The provider ended without a handshake.');
}
