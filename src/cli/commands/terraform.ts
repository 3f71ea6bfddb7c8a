import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { Argument, type Command } from 'commander';
import { fail } from '../../model/errors.js';
import { jsonDocument } from '../../views/json/common.js';
import { EXIT } from '../exit.js';
import { addFormatOption, show, type Formats } from '../formats.js';
import { packageRoot, packageVersion } from '../package.js';
import type { Terminal } from '../terminal.js';

const SOURCE = 'vgform.local/vgform/vgform';
/** Where Node's name for a processor is not Go's. */
const ARCHITECTURES: Readonly<Record<string, string>> = { x64: 'amd64', ia32: '386', ppc64: 'ppc64le' };

interface Installed {
  readonly source: string;
  readonly version: string;
  readonly mirror: string;
  /** For Terraform's CLI configuration file. */
  readonly configuration: string;
}

const FORMATS: Formats<Installed> = {
  text: async () => (installed) => installed.configuration,
  json: async () => jsonDocument,
};

export const examples = ['vgform terraform install', 'vgform terraform install --dir mirror > vgform.tfrc'];
export const exits = '0 installed; 1 error.';

export function define(command: Command): void {
  command
    .addArgument(new Argument('<action>', 'copy the provider into a filesystem mirror').choices(['install']))
    .option('--dir <dir>', 'the mirror (default: ~/.terraform.d/plugins)');
  addFormatOption(command, FORMATS);
}

function configurationFor(mirror: string): string {
  return `provider_installation {
  filesystem_mirror {
    path    = ${JSON.stringify(mirror)}
    include = ["${SOURCE}"]
  }
  direct {
    exclude = ["${SOURCE}"]
  }
}
`;
}

function contentsOf(directory: string): string {
  const paths = fs.readdirSync(directory, { recursive: true, encoding: 'utf8' }).sort();
  const files = paths.filter((path) => fs.statSync(join(directory, path)).isFile());
  return JSON.stringify(files.map((path) => [path, fs.readFileSync(join(directory, path), 'utf8')]));
}

/**
 * The whole bundle is copied, so that Terraform's lock file covers the code and holds no path of this machine.
 * Answers whether another build of this version was there.
 */
function copyProvider(destination: string): boolean {
  const bundle = join(packageRoot(), 'dist/terraform');
  const draft = join(dirname(destination), `.${process.pid}.part`);
  try {
    const replaces = fs.existsSync(destination) && contentsOf(destination) !== contentsOf(bundle);
    fs.mkdirSync(dirname(destination), { recursive: true });
    try {
      fs.cpSync(bundle, draft, { recursive: true });
      // Not every way of unpacking a package keeps the mode, and Terraform finds that out only after init.
      fs.chmodSync(join(draft, 'terraform-provider-vgform'), 0o755);
      fs.rmSync(destination, { recursive: true, force: true });
      fs.renameSync(draft, destination);
    } finally {
      fs.rmSync(draft, { recursive: true, force: true });
    }
    return replaces;
  } catch (error) {
    if (!(error instanceof Error) || !('syscall' in error)) throw error;
    const remedy = 'Give --dir a directory that has room, and that this user may write to.';
    return fail('file-not-writable', `The provider cannot be installed: ${error.message}`, remedy);
  }
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  if (process.platform === 'win32') fail('unsupported-system', 'The provider needs sh and Unix sockets.', 'Use WSL.');
  const mirror = resolve(command.opts<{ dir?: string }>().dir ?? join(homedir(), '.terraform.d/plugins'));
  const version = packageVersion();
  const platform = `${process.platform}_${ARCHITECTURES[process.arch] ?? process.arch}`;
  const replaced = copyProvider(join(mirror, SOURCE, version, platform));

  terminal.err.write(`Installed ${SOURCE} ${version} for ${platform}.\n`);
  if (replaced)
    terminal.err.write('It replaces another build of that version: delete its entry in each .terraform.lock.hcl.\n');
  terminal.err.write('Add this to ~/.terraformrc, or to the file that TF_CLI_CONFIG_FILE names:\n\n');
  await show({ source: SOURCE, version, mirror, configuration: configurationFor(mirror) }, FORMATS, command, terminal);
  return EXIT.done;
}
