import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import type { Connection } from '../../src/model/desired.js';
import { quote } from '../../src/model/shell.js';

const SYSTEM_PATH = ['/usr/local/bin', '/usr/bin', '/bin', '/usr/sbin', '/sbin'];

/** A job with a directory is `env sh -c SCRIPT sh DIR ARGV...`, but the simulator's directories are on no disk. */
const SKIP_VIRTUAL_CD = `case "$1 $2 $5" in "sh -c /etc/lvmconf"*)
  dir=$5 program=$6
  shift 6
  case $program in ./*) program=$dir\${program#.} ;; esac
  set -- "$program" "$@"
esac`;

export interface SshdOptions {
  /** What `sh` is on the host; by default the system's. */
  readonly shell?: 'ksh93' | 'posh' | 'dash';
  /** Logs in through tcsh. */
  readonly csh?: boolean;
  /** An sshd banner, and a login that prints on both streams. */
  readonly banner?: boolean;
  /** A simulator file, whose commands the host then has. */
  readonly simulator?: string;
  /** More commands for the host, as sh text by name. `sync` does nothing unless it is given here. */
  readonly tools?: Readonly<Record<string, string>>;
  /** sh text that runs at each login, before the remote command. */
  readonly login?: string;
  /** More lines for sshd_config. */
  readonly config?: readonly string[];
}

export interface Sshd {
  readonly destination: string;
  /** For `sshOptions` in a YAML file. */
  readonly sshOptions: readonly string[];
  /** The same as arguments for ssh. */
  readonly sshArgv: readonly string[];
  readonly connection: Extract<Connection, { kind: 'ssh' }>;
  /** A temporary directory, which `stop` removes. */
  readonly dir: string;
  /** Inside `dir`, and not made yet. */
  readonly stateDir: string;
  /** How many logins there have been. */
  connections(): number;
  stop(): Promise<void>;
}

export function findProgram(name: string): string | undefined {
  return SYSTEM_PATH.map((dir) => join(dir, name)).find((path) => existsSync(path));
}

/** For `needs`: whether sshd, its client and these programs are installed. */
export function hasSshd(...programs: readonly string[]): boolean {
  return ['sshd', 'ssh', 'ssh-keygen', ...programs].every(findProgram);
}

/** Starts a private sshd on loopback, which lets in the present user with a key of its own. */
export async function startSshd(options: SshdOptions = {}): Promise<Sshd> {
  const dir = mkdtempSync(join(tmpdir(), 'vgform-sshd-'));
  const log = (): string => readFileSync(join(dir, 'log'), 'utf8');
  for (const key of ['host-key', 'user-key']) {
    execFileSync(program('ssh-keygen'), ['-q', '-t', 'ed25519', '-N', '', '-f', join(dir, key)]);
  }
  writeFileSync(join(dir, 'known-hosts'), `vgform-test ${readFileSync(join(dir, 'host-key.pub'), 'utf8')}`);
  writeFileSync(join(dir, 'sshd-config'), serverConfig(dir, await installCommands(dir, options), options));
  // As root, sshd insists on its privilege separation directory.
  if (process.getuid?.() === 0) mkdirSync('/run/sshd', { recursive: true });

  for (let attempt = 1; ; attempt++) {
    const port = await freePort();
    writeFileSync(join(dir, 'log'), '');
    const args = ['-D', '-E', join(dir, 'log'), '-f', join(dir, 'sshd-config'), '-p', String(port)];
    const server = spawn(program('sshd'), args, { stdio: 'ignore' });
    const ended = once(server, 'exit');
    const kill = (): void => void server.kill();
    process.once('exit', kill);
    while (server.exitCode === null && !log().includes('Server listening')) await sleep(10);
    if (server.exitCode !== null) {
      // Somebody else may have taken the port in between.
      if (attempt < 3) continue;
      throw new Error(`sshd did not start: ${log()}`);
    }
    return {
      ...client(dir, port),
      dir,
      stateDir: join(dir, 'state'),
      connections: () => log().split('Accepted publickey').length - 1,
      async stop() {
        process.off('exit', kill);
        kill();
        await ended;
        rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
      },
    };
  }
}

function client(dir: string, port: number): Pick<Sshd, 'destination' | 'sshOptions' | 'sshArgv' | 'connection'> {
  const destination = `${userInfo().username}@127.0.0.1`;
  const sshOptions = [
    `Port=${port}`,
    `IdentityFile=${join(dir, 'user-key')}`,
    'IdentitiesOnly=yes',
    'IdentityAgent=none',
    `UserKnownHostsFile=${join(dir, 'known-hosts')}`,
    'HostKeyAlias=vgform-test',
    'StrictHostKeyChecking=yes',
    'ControlPath=none',
    'KexAlgorithms=curve25519-sha256',
  ];
  const sshArgv = ['-F', '/dev/null', ...sshOptions.flatMap((option) => ['-o', option])];
  return { destination, sshOptions, sshArgv, connection: { kind: 'ssh', destination, sudo: false, options: sshArgv } };
}

function serverConfig(dir: string, path: readonly string[], options: SshdOptions): string {
  const noise = options.banner ? `printf 'Welcome\\n\\033[c{ no newline'; echo 'stty: : Not a typewriter' >&2` : '';
  const login = `${options.csh ? `${program('tcsh')} -f` : '/bin/sh'} -c "$SSH_ORIGINAL_COMMAND"`;
  writeScript(join(dir, 'login'), `${noise}\n${options.login ?? ''}\nexec ${login}`);
  writeFileSync(join(dir, 'banner'), 'Authorised use only.\n');
  return [
    ...(options.config ?? []),
    'ListenAddress 127.0.0.1',
    `HostKey ${join(dir, 'host-key')}`,
    `AuthorizedKeysFile ${join(dir, 'user-key.pub')}`,
    'AuthenticationMethods publickey',
    'PermitRootLogin prohibit-password',
    'PermitUserRC no',
    'StrictModes no',
    'UsePAM no',
    'PidFile none',
    `SetEnv HOME=${dir} PATH=${[...path, ...SYSTEM_PATH].join(':')}`,
    `ForceCommand exec ${join(dir, 'login')}`,
    ...(options.banner ? [`Banner ${join(dir, 'banner')}`] : []),
    '',
  ].join('\n');
}

/** Gives the directories that go first on the host's PATH. */
async function installCommands(dir: string, options: SshdOptions): Promise<string[]> {
  const [bin, simulated] = [join(dir, 'bin'), join(dir, 'simulated')];
  mkdirSync(bin);
  if (options.shell) symlinkSync(program(options.shell), join(bin, 'sh'));
  // A real sync would flush this whole machine before every step.
  for (const [name, text] of Object.entries({ sync: ':', ...options.tools })) writeScript(join(bin, name), text);
  if (options.simulator === undefined) return [bin];
  mkdirSync(simulated);
  const { installExecutables } = await import('./simulator-executables.js');
  installExecutables(options.simulator, simulated, [await (resident ??= startResident())]);
  writeScript(join(bin, 'env'), `${SKIP_VIRTUAL_CD}\nexec ${quote(join(simulated, 'env'))} "$@"`);
  return [bin, simulated];
}

let resident: Promise<string> | undefined;

/** One for all the servers of this process, which it does not outlive. Answers its client. */
async function startResident(): Promise<string> {
  const dir = mkdtempSync(join(tmpdir(), 'vgform-simulator-'));
  process.once('exit', () => rmSync(dir, { recursive: true, force: true }));
  const outfile = join(dir, 'server.mjs');
  const entry = fileURLToPath(new URL('resident-simulator.ts', import.meta.url));
  buildSync({ entryPoints: [entry], outfile, bundle: true, platform: 'node', format: 'esm' });
  const server = spawn(process.execPath, [outfile, dir], { stdio: ['pipe', 'pipe', 'inherit'] });
  const [client] = await once(server.stdout, 'data');
  server.stdout.destroy();
  (server.stdin as Socket).unref();
  server.unref();
  return String(client).trim();
}

function writeScript(path: string, text: string): void {
  writeFileSync(path, `#!/bin/sh\n${text}\n`, { mode: 0o755 });
}

function program(name: string): string {
  const path = findProgram(name);
  if (!path) throw new Error(`${name} is not installed`);
  return path;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
