import type { Command } from 'commander';
import { singleHost } from '../api/hosts.js';
import { configFromData, loadConfig } from '../api/config.js';
import { DEFAULT_STATE_DIR, type Config } from '../model/desired.js';
import { PATH_HELP } from './help.js';
import { collect, onlyOnce } from './values.js';

/** The hosts that a command works on. */
export interface Source {
  readonly config: Config;
  /** The words that name them again, in a command that vgform suggests. */
  readonly words: readonly string[];
}

export interface HostFlags {
  readonly ssh?: string;
  readonly local?: true;
  readonly simulator?: string;
  readonly snapshot?: string;
  readonly sudo?: boolean;
  readonly sshOption?: readonly string[];
  readonly stateDir?: string;
}

const KINDS = ['ssh', 'local', 'simulator', 'snapshot'] as const;

/** Lets a command take PATH, or one host in its place. A snapshot serves only commands that need no journal. */
export function addHostOptions(
  command: Command,
  { snapshot, path = PATH_HELP }: { snapshot: boolean; path?: string },
): void {
  command
    .argument('[PATH]', path)
    .optionsGroup('One host, in place of PATH:')
    .option('--ssh <dest>', 'a host reached with your OpenSSH client, such as root@db01', onlyOnce)
    .option('--local', 'this machine, if it runs Linux')
    .option('--simulator <file>', 'a simulated host', onlyOnce);
  if (snapshot) command.option('--snapshot <file>', 'a capture, or pasted vgdisplay output', onlyOnce);
  command
    .option('--sudo', 'with --ssh or --local: run commands through sudo -n')
    .option('--ssh-option <option>', 'with --ssh: as in sshOptions, such as Port=2222 (repeatable)', collect)
    .option('--state-dir <dir>', `the host's directory of journals (default: ${DEFAULT_STATE_DIR})`)
    .optionsGroup('Options:');
}

function hostWords(kind: string, value: string | true, { sudo, sshOption = [], stateDir }: HostFlags): string[] {
  return [
    `--${kind}`,
    ...(value === true ? [] : [value]),
    ...(sudo ? ['--sudo'] : []),
    ...sshOption.flatMap((option) => ['--ssh-option', option]),
    ...(stateDir === undefined ? [] : ['--state-dir', stateDir]),
  ];
}

export function readSource(command: Command, load: (path: string) => Config = loadConfig): Source {
  const flags = command.opts<HostFlags>();
  const [path] = command.args;
  const given = KINDS.flatMap((kind) => (flags[kind] === undefined ? [] : [{ kind, value: flags[kind] }]));
  const [host] = given;
  if (given.length + (path === undefined ? 0 : 1) !== 1) {
    const offered = KINDS.map((kind) => `--${kind}`).filter((flag) =>
      command.options.some(({ long }) => long === flag),
    );
    command.error(`Name the hosts in exactly one way: PATH, ${offered.join(', ')}.`);
  }
  if (flags.sudo && flags.ssh === undefined && !flags.local) command.error('--sudo goes with --ssh or --local only.');
  if (flags.sshOption && flags.ssh === undefined) command.error('--ssh-option goes with --ssh only.');
  if (!host) {
    if (flags.stateDir !== undefined)
      command.error('With PATH, the file gives stateDir; --state-dir goes with one host.');
    return { config: load(path ?? ''), words: [path ?? ''] };
  }
  // Checked as a file's host would be, so that the options take the same forms and refuse the same mistakes.
  const written = { [host.kind]: host.value, sudo: flags.sudo, sshOptions: flags.sshOption, stateDir: flags.stateDir };
  const fields = Object.fromEntries(Object.entries(written).filter(([, value]) => value !== undefined));
  const { hosts } = configFromData({ hosts: { 'command-line': fields } }, process.cwd());
  return {
    config: { hosts: hosts.flatMap(({ connection, stateDir }) => singleHost(connection, stateDir).hosts) },
    words: hostWords(host.kind, host.value, flags),
  };
}
