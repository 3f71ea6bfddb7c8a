import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Server, ServerCredentials, status, type handleUnaryCall } from '@grpc/grpc-js';
import { methods } from '../../../src/generated/terraform-protocol.js';
import { newIdentity } from './certificate.js';

/** Answers one call of the service, from bytes to bytes. */
export type Answer = (method: string, request: Uint8Array) => Promise<Uint8Array>;

/** The system silently cuts a socket's path at 104 or 108 bytes. */
const LONGEST_TEMPORARY_DIRECTORY = 70;

function newSocketPath(): string {
  const parent = Buffer.byteLength(tmpdir()) > LONGEST_TEMPORARY_DIRECTORY ? '/tmp' : tmpdir();
  const directory = mkdtempSync(join(parent, 'vgform-'));
  process.on('exit', () => rmSync(directory, { recursive: true, force: true }));
  return join(directory, 'plugin');
}

/** Terraform sends no certificate when its own TLS is turned off. */
function security(clientPem: string | undefined): { credentials: ServerCredentials; announced: string } {
  if (!clientPem) return { credentials: ServerCredentials.createInsecure(), announced: '' };
  const { key, certificate } = newIdentity();
  const pair = { private_key: Buffer.from(key), cert_chain: Buffer.from(certificate.toString()) };
  return {
    credentials: ServerCredentials.createSsl(Buffer.from(clientPem), [pair], true),
    // Terraform refuses padding.
    announced: certificate.raw.toString('base64').replaceAll('=', ''),
  };
}

/** Starts to listen, and answers the handshake line that tells Terraform where. */
export async function serve(answer: Answer, clientPem: string | undefined): Promise<string> {
  const server = new Server({ 'grpc.enable_channelz': 0 });
  const register = (path: string, handler: handleUnaryCall<Uint8Array, Uint8Array>): boolean =>
    server.register(
      path,
      handler,
      (bytes) => Buffer.from(bytes),
      (bytes) => bytes,
      'unary',
    );
  for (const method of methods) {
    register(`/tfplugin6.Provider/${method}`, ({ request }, reply) => {
      answer(method, request).then(
        (bytes) => reply(null, bytes),
        (error: unknown) => reply({ code: status.INTERNAL, details: String(error) }),
      );
    });
  }
  // Without this, Terraform waits two seconds and then kills the process.
  register('/plugin.GRPCController/Shutdown', (_, reply) => {
    reply(null, new Uint8Array());
    setImmediate(() => server.tryShutdown(() => process.exit(0)));
  });

  const socket = newSocketPath();
  const { credentials, announced } = security(clientPem);
  await new Promise<void>((resolve, reject) =>
    server.bindAsync(`unix:${socket}`, credentials, (error) => (error ? reject(error) : resolve())),
  );
  return `1|6|unix|${socket}|grpc|${announced}`;
}
