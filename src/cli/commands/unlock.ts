import type { Command } from 'commander';
import { unlock } from '../../api/status.js';
import type { HostStatus } from '../../model/run.js';
import { hostStatusText } from '../../views/text/status.js';
import { addApproveOption, autoApproved, blameTerminal, confirm } from '../confirm.js';
import { echoProblems } from '../errors.js';
import { EXIT } from '../exit.js';
import { addFormatOption, show, STATUS_FORMATS } from '../formats.js';
import { PATH_OR_PLAN_HELP } from '../help.js';
import { onInterrupt } from '../interrupts.js';
import { addReadOptions, libraryOptions } from '../options.js';
import { readRunSource } from '../run-source.js';
import { addHostOptions } from '../source.js';
import type { Terminal } from '../terminal.js';

export const examples = ['vgform unlock --ssh root@db01', 'vgform unlock vgform.yaml --target db01/vg01 --abandon'];
export const exits = '0 done; 1 refused, or something could not be read.';

export function define(command: Command): void {
  addHostOptions(command, { snapshot: false, path: PATH_OR_PLAN_HELP });
  command.option('--abandon', 'also close unfinished runs as they stand, for a group that was put right by hand');
  addApproveOption(command);
  addReadOptions(command);
  addFormatOption(command, STATUS_FORMATS);
}

function question({ lock, runs }: HostStatus, abandon: boolean): string {
  const closing = abandon && runs.some(({ outcome }) => outcome === 'unfinished');
  const release = lock?.connected ? 'Take the lock from a runner that is STILL CONNECTED' : 'Release this lock';
  if (!closing) return `${release}?`;
  return `${lock ? `${release}, and abandon` : 'Abandon'} the unfinished runs? They can then no longer be resumed or rolled back.`;
}

export async function run(command: Command, terminal: Terminal): Promise<number> {
  const { err } = terminal;
  const { abandon = false } = command.opts<{ abandon?: boolean }>();
  const { config, words } = readRunSource(command);
  const cancel = new AbortController();

  const approve = async (host: HostStatus): Promise<boolean> => {
    if (autoApproved(command)) return true;
    if (!terminal.keyboard() || cancel.signal.aborted) return false;
    err.print(hostStatusText, host, words);
    const release = onInterrupt(() => cancel.abort());
    return confirm(question(host, abandon), terminal, cancel.signal).finally(release);
  };

  const ended = await unlock(config, { ...libraryOptions(command, terminal), abandon, approve });
  const report = { ...ended, hosts: ended.hosts.map((host) => blameTerminal(host, command, terminal)) };
  await show(report, STATUS_FORMATS, command, terminal, words);
  echoProblems(report.hosts, terminal);
  return EXIT[report.result];
}
