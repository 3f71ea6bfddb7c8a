import type { Command } from 'commander';
import { simulate } from '../../api/simulate.js';
import type { Terminal } from '../terminal.js';

export const examples = [
  'vgform simulate db01.sim.yaml -- vgdisplay -v vg01',
  'vgform simulate db01.sim.yaml -- lvextend -l 5200 /dev/vg01/data',
];
export const exits = "the command's own; 127 if the host lacks it; 1 after an error of vgform's.";

export function define(command: Command): void {
  command
    .usage('FILE [--node NAME] -- COMMAND...')
    .argument('<FILE>', 'a simulator file')
    .argument('<COMMAND...>', 'an HP-UX command and its arguments; no shell reads them')
    .option('--node <name>', 'the host to run it on, which must be the one that FILE names');
}

export function run(command: Command, { streams }: Terminal): Promise<number> {
  const [file = '', ...argv] = command.args;
  return simulate(file, argv, { streams, node: command.opts<{ readonly node?: string }>().node });
}
