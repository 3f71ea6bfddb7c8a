import { InvalidArgumentError, type Command } from 'commander';
import { limits, limitsFor } from '../../api/limits.js';
import type { LimitsReport, Wishes } from '../../model/limits.js';
import { parseSize } from '../../model/size.js';
import { echoProblems } from '../errors.js';
import { EXIT } from '../exit.js';
import { addFormatOption, show, type Formats } from '../formats.js';
import { addReadOptions, libraryOptions } from '../options.js';
import { addHostOptions, readSource, type HostFlags } from '../source.js';
import type { Terminal } from '../terminal.js';
import { parseCount } from '../values.js';

const FORMATS: Formats<LimitsReport> = {
  text: async () => (await import('../../views/text/limits.js')).limitsText,
  json: async () => (await import('../../views/json/limits.js')).limitsJson,
};

interface Flags extends HostFlags, Omit<Wishes, 'diskSizeMiB'> {
  readonly extentSize?: number;
  readonly maxSize?: number;
  readonly diskSize?: number;
  readonly target?: readonly string[];
}

function readSize(text: string): number {
  const mib = parseSize(text);
  if (mib === null) throw new InvalidArgumentError('Give a size such as 16m, 500g or 2t.');
  return mib;
}

export const examples = [
  'vgform limits vgform.yaml --target db01/vg01',
  'vgform limits --ssh root@db01 vg01 --disk-size 500g',
  'vgform limits --extent-size 16m --max-physical-volumes 32',
  'vgform limits --max-size 200t',
];
export const exits = '0 answered; 1 error, or nothing fits.';

export function define(command: Command): void {
  addHostOptions(command, { snapshot: true });
  command.usage('[options] [PATH | GROUP]').option('--no-review', 'do not ask the host for its vgmodify -t table');
  addReadOptions(command);
  addFormatOption(command, FORMATS);
  command
    .optionsGroup('A new group, in place of a host:')
    .option('--extent-size <size>', 'its extent size, such as 16m', readSize)
    .option('--max-size <size>', '2.x: its maximum size, such as 64t', readSize)
    .optionsGroup('What a 1.0 group, new or not, must allow:')
    .option('--max-logical-volumes <n>', 'this many logical volumes', parseCount)
    .option('--max-physical-volumes <n>', 'this many disks', parseCount)
    .option('--max-extents-per-volume <n>', 'this many extents on a disk', parseCount)
    .option('--disk-size <size>', 'disks of this size, such as 500g', readSize)
    .option('--bootable', 'a bootable disk')
    .optionsGroup('Options:');
}

function ask(command: Command, terminal: Terminal): LimitsReport | Promise<LimitsReport> {
  const flags = command.opts<Flags>();
  const { maxLogicalVolumes, maxPhysicalVolumes, maxExtentsPerVolume, bootable, extentSize, maxSize } = flags;
  const wishes = { maxLogicalVolumes, maxPhysicalVolumes, maxExtentsPerVolume, bootable, diskSizeMiB: flags.diskSize };
  const oneHost = (flags.ssh ?? flags.local ?? flags.simulator ?? flags.snapshot) !== undefined;
  if (!oneHost && command.args.length === 0 && !flags.target)
    return limitsFor({ ...wishes, extentSizeMiB: extentSize, maxSizeMiB: maxSize });
  if ((extentSize ?? maxSize) !== undefined)
    command.error('--extent-size and --max-size are for a new group, without a host.');

  // After one host, the word in PATH's place names a group.
  const group = oneHost ? command.args.pop()?.replace(/^\/dev\//, '') : undefined;
  if (group !== undefined && !/^\w[\w.+-]*$/.test(group)) command.error(`${group} is not the name of a volume group.`);
  if (group !== undefined && flags.target) command.error('Name the group or give --target, not both.');
  const { config } = readSource(command);
  const targets = group === undefined ? flags.target : config.hosts.map(({ name }) => `${name}/${group}`);
  return limits(config, { ...libraryOptions(command, terminal), targets, wishes });
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  const report = await ask(command, terminal);
  await show(report, FORMATS, command, terminal);
  const named = report.groups.map((group) => ({ ...group, host: group.host ?? 'limits' }));
  echoProblems(named, terminal);
  return report.groups.some(({ problems }) => problems.length > 0) ? EXIT.failed : EXIT.done;
}
