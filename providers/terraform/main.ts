import { serve } from './plugin/server.js';

const MAGIC_COOKIE = 'd602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2';
const ORPHAN_CHECK_MS = 500;

function refuse(message: string): never {
  console.error(message);
  process.exit(1);
}

const { TF_PLUGIN_MAGIC_COOKIE, PLUGIN_PROTOCOL_VERSIONS = '6', PLUGIN_CLIENT_CERT } = process.env;
if (TF_PLUGIN_MAGIC_COOKIE !== MAGIC_COOKIE)
  refuse('This is a plugin that Terraform starts by itself. See: vgform terraform --help');
if (!PLUGIN_PROTOCOL_VERSIONS.split(',').includes('6')) refuse('The vgform provider needs Terraform 1.3 or later.');

const stopping = new AbortController();
// Ctrl-C reaches the whole process group. Terraform follows it with StopProvider, and waits for the state.
process.on('SIGINT', () => {});
process.on('SIGTERM', () => stopping.abort());
process.stderr.on('error', () => {});

let calls = 0;
const terraform = process.ppid;
// A killed Terraform says no goodbye, and no further step may start without it.
setInterval(() => {
  if (process.ppid === terraform) return;
  stopping.abort();
  if (calls === 0) process.exit(1);
}, ORPHAN_CHECK_MS).unref();

serve(async (method, request) => {
  calls++;
  try {
    return await (await import('./service.js')).answer(method, request, stopping);
  } finally {
    calls--;
  }
}, PLUGIN_CLIENT_CERT).then(
  // Terraform takes the first line of standard output for the handshake, so nothing else is ever written there.
  (handshake) => console.log(handshake),
  (error: unknown) => refuse(`The vgform provider cannot listen on a socket. Check TMPDIR. ${String(error)}`),
);
