import { spawnSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Client, credentials } from '@grpc/grpc-js';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { newIdentity } from '../../providers/terraform/plugin/certificate.js';
import { directoryWith, manifest, vgform } from '../support/cli.js';
import { handshake, providerMain } from './plugin.js';

function call(socket: string, path: string, security = credentials.createInsecure()) {
  const client = new Client(`unix:${socket}`, security, { 'grpc.ssl_target_name_override': 'localhost' });
  const same = (bytes: Buffer) => bytes;
  return new Promise((resolve) =>
    client.makeUnaryRequest(path, same, same, Buffer.alloc(0), (error) => {
      client.close();
      resolve(error ? 'refused' : 'answered');
    }),
  );
}

const SHUTDOWN = '/plugin.GRPCController/Shutdown';

test('started by hand, the provider says what it is', () => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [providerMain], { encoding: 'utf8' });
  assert.equal([status, stdout], [1, '']);
  assert.match(stderr, 'Terraform starts');
});

test("it answers only Terraform's certificate, outlives Ctrl-C, and takes its socket away", async () => {
  const [terraform, other] = [newIdentity(), newIdentity()];
  const { child, exited, fields } = await handshake({ PLUGIN_CLIENT_CERT: terraform.certificate.toString() });
  const [, , , socket, , announced] = fields;
  assert.match(announced, /^[A-Za-z0-9+/]+$/);
  const server = Buffer.from(new X509Certificate(Buffer.from(announced, 'base64')).toString());
  const as = ({ key, certificate }) =>
    credentials.createSsl(server, Buffer.from(key), Buffer.from(String(certificate)));

  child.kill('SIGINT');
  assert.is(await call(socket, SHUTDOWN, as(other)), 'refused');
  assert.is(await call(socket, SHUTDOWN, as(terraform)), 'answered');
  assert.equal([await exited, existsSync(dirname(socket))], [[0, null], false]);
});

test('it works without TLS, and under a TMPDIR too long for a socket', async () => {
  const TMPDIR = join(directoryWith(), 'x'.repeat(120));
  mkdirSync(TMPDIR);
  const { exited, fields } = await handshake({ TMPDIR });
  assert.equal(fields.toSpliced(3, 1), ['1', '6', 'unix', 'grpc', '']);
  assert.ok(existsSync(fields[3]));
  assert.is(await call(fields[3], SHUTDOWN), 'answered');
  await exited;
});

test('install writes only its mirror, names no machine in it, and says when a lock file goes stale', async () => {
  const HOME = directoryWith({ '.terraformrc': 'mine', file: '' });
  const install = (...args: string[]) => vgform(['terraform', 'install', ...args], { cwd: HOME, env: { HOME } });
  const { mirror, configuration } = JSON.parse((await install('--format', 'json')).stdout);
  assert.is(mirror, join(HOME, '.terraform.d/plugins'));
  assert.is(readFileSync(join(HOME, '.terraformrc'), 'utf8'), 'mine');
  const version = join(mirror, 'vgform.local/vgform/vgform', manifest.version);
  const [platform, ...others] = readdirSync(version);
  assert.equal(others, []);
  assert.not.match(readFileSync(join(version, platform, 'terraform-provider-vgform'), 'utf8'), /exec \/|node ["']?\//);

  const again = await install();
  assert.is(again.stdout, configuration);
  assert.not.match(again.stderr, 'lock.hcl');
  appendFileSync(join(version, platform, 'main.cjs'), '\n');
  assert.match((await install()).stderr, 'lock.hcl');

  const refused = await install('--dir', 'file/mirror');
  assert.equal([refused.exit, refused.stdout], [1, '']);
  assert.match(refused.stderr, 'file-not-writable');
});

test.run();
