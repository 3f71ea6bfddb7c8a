import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { newIdentity } from '../providers/terraform/plugin/certificate.js';
import { handshake } from '../test/terraform/plugin.js';
import { compare, runNode } from './measure.js';

// A killed provider leaves its socket behind.
const TMPDIR = mkdtempSync(join(tmpdir(), 'vgform-bench-'));
process.on('exit', () => rmSync(TMPDIR, { recursive: true, force: true }));
const PLUGIN_CLIENT_CERT = newIdentity().certificate.toString();

async function start(): Promise<void> {
  const { child, exited, fields } = await handshake({ TMPDIR, PLUGIN_CLIENT_CERT });
  child.kill('SIGKILL');
  await exited;
  if (fields[1] !== '6' || !fields[5]) throw new Error(`No handshake with TLS: ${fields.join('|')}`);
}

await compare(
  { name: "the provider's handshake", run: start },
  { name: 'node -e 0', run: () => runNode(['-e', '0']) },
  2.5,
);
