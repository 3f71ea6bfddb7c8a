import type { Command } from 'commander';
import { capture, captureScript } from '../../api/capture.js';
import type { CaptureReport } from '../../model/capture.js';
import { captureText } from '../../views/text/capture.js';
import { EXIT } from '../exit.js';
import { addFormatOption, show, type FormatFlags, type Formats } from '../formats.js';
import { addReadOptions, libraryOptions } from '../options.js';
import { intoFile } from '../output-file.js';
import { checkDestinations } from '../reports.js';
import { addHostOptions, readSource } from '../source.js';
import type { Terminal } from '../terminal.js';

const FORMATS: Formats<CaptureReport> = {
  text: async () => captureText,
  json: async () => (await import('../../views/json/summaries.js')).captureJson,
};

const SCRIPT_OPTIONS = ['out', 'stateDir', 'format', 'script', 'color'];

interface Flags extends FormatFlags {
  readonly out?: string;
  readonly script?: boolean;
  readonly stateDir?: string;
}

export const examples = [
  'vgform capture --ssh root@db01 --out db01.capture',
  'vgform capture hosts/ --target db01 > db01.capture',
  'vgform capture --script > capture.sh',
];
export const exits = '0 captured; 1 error.';

export function define(command: Command): void {
  addHostOptions(command, { snapshot: false });
  command
    .option('--out <file>', 'write to this file, in place of standard output')
    .option('--script', 'print a read-only sh script that makes the capture on the host');
  addReadOptions(command);
  addFormatOption(command, FORMATS);
}

async function printScript(command: Command, terminal: Terminal): Promise<void> {
  const { out, stateDir, format } = command.opts<Flags>();
  const others = Object.keys(command.opts()).filter((name) => !SCRIPT_OPTIONS.includes(name));
  if (command.args.length + others.length > 0 || format !== 'text')
    command.error('--script reaches no host, and goes with --state-dir and --out only.');
  if (stateDir?.startsWith('/') === false) command.error('--state-dir must be an absolute path.');
  checkDestinations(command, { hosts: [] });
  const script = captureScript(stateDir);
  if (out === undefined) terminal.out.write(script);
  else await intoFile(out, async (write) => write(script));
}

async function takeCapture(command: Command, terminal: Terminal): Promise<void> {
  const { out, format } = command.opts<Flags>();
  if (out === undefined && format !== 'text')
    command.error('--format is for the summary, and needs --out: without it, standard output holds the capture.');
  const { config } = readSource(command);
  checkDestinations(command, config);
  const take = (write: (text: string) => void): Promise<CaptureReport> =>
    capture(config, { ...libraryOptions(command, terminal), write });
  if (out !== undefined) return show(await intoFile(out, take), FORMATS, command, terminal);
  const report = await take((text) => terminal.out.write(text));
  return show(report, FORMATS, command, { ...terminal, out: terminal.err });
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  await (command.opts<Flags>().script ? printScript : takeCapture)(command, terminal);
  return EXIT.done;
}
