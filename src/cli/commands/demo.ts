import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Command } from 'commander';
import { apply } from '../../api/apply.js';
import { loadConfig } from '../../api/config.js';
import { inspect } from '../../api/inspect.js';
import { plan } from '../../api/plan.js';
import type { Config } from '../../model/desired.js';
import { fail } from '../../model/errors.js';
import type { VolumeGroup } from '../../model/observed.js';
import type { RunEvent, RunReport } from '../../model/run.js';
import { wrap } from '../../views/text/layout.js';
import { planText } from '../../views/text/plan.js';
import { runText } from '../../views/text/run.js';
import type { View } from '../../views/view.js';
import { EXIT } from '../exit.js';
import { onInterrupt } from '../interrupts.js';
import { packageRoot } from '../package.js';
import { showProgress } from '../progress.js';
import type { Terminal } from '../terminal.js';

export const examples = ['vgform demo'];
export const exits = '0 every outcome was as told; 1 one was not.';

function narrate({ out }: Terminal, title: string, story: string, commandLine: string): void {
  const lines = [
    out.colors.bold(out.colors.cyan(`## ${title}`)),
    ...wrap('', story),
    '',
    out.colors.bold(`$ ${commandLine}`),
  ];
  out.write(`\n${lines.join('\n')}\n`);
}

function print<T>({ out }: Terminal, view: View<T>, value: T): void {
  out.write('\n');
  out.print(view, value);
}

/** Each claim, with whether it holds. */
function check({ out }: Terminal, claims: Readonly<Record<string, boolean>>): void {
  const remedy = 'If the examples are as they were shipped, report this.';
  for (const [claim, holds] of Object.entries(claims)) {
    if (!holds) fail('demo-failed', `The demo checked that ${claim}, and it is not so.`, remedy);
    out.write(`${out.colors.green('Checked:')} ${claim}.\n`);
  }
}

/** A copy without the simulator's state, so that the demo starts afresh and leaves the package as it is. */
function copyExample(name: string, directory: string): Config {
  const filter = (path: string): boolean => basename(path) !== '.vgform';
  cpSync(join(packageRoot(), 'examples', name), join(directory, name), { recursive: true, filter });
  return loadConfig(join(directory, name, 'vgform.yaml'));
}

async function readGroup(config: Config): Promise<VolumeGroup | undefined> {
  const name = config.hosts[0]?.volumeGroups[0]?.name;
  return (await inspect(config)).hosts[0]?.volumeGroups.find((group) => group.name === name);
}

async function applyAndShow(config: Config, terminal: Terminal): Promise<{ report: RunReport; events: RunEvent[] }> {
  const progress = showProgress(terminal);
  const events: RunEvent[] = [];
  const onEvent = (event: RunEvent): void => {
    events.push(event);
    progress.event(event);
  };
  terminal.out.write('\n');
  const report = await apply(config, { approve: () => true, onEvent }).finally(() => progress.stop());
  print(terminal, runText, report);
  return { report, events };
}

async function migration(config: Config, terminal: Terminal): Promise<void> {
  const before = await readGroup(config);
  const story =
    'vg01 is a mounted version 1.0 group. Its file asks for version 2.1, a larger maximum size and one more disk.';
  narrate(terminal, '1. Plan a migration', story, 'vgform plan examples/migrate/vgform.yaml');
  const first = await plan(config);
  print(terminal, planText, first);
  check(terminal, {
    'there are steps, and planning changed nothing':
      first.groups[0]?.status === 'changes' && isDeepStrictEqual(await readGroup(config), before),
  });

  const how = 'Apply takes the lock, saves a checkpoint, and reads the group again after each step.';
  narrate(terminal, '2. Apply it', how, 'vgform apply examples/migrate/vgform.yaml --auto-approve');
  const { report } = await applyAndShow(config, terminal);
  const after = await readGroup(config);
  check(terminal, {
    'vg01 is now version 2.1, with a larger maximum size and one more disk':
      report.result === 'done' &&
      before?.version === '1.0' &&
      after?.version === '2.1' &&
      (after.maxSizeMiB ?? 0) > (before.maxSizeMiB ?? Infinity) &&
      after.physicalVolumes.length === before.physicalVolumes.length + 1,
  });
  const volumes = after?.logicalVolumes ?? [];
  check(terminal, {
    'its logical volumes are the same, and mounted again':
      volumes.some(({ mount }) => mount !== null) && isDeepStrictEqual(volumes, before?.logicalVolumes),
  });

  narrate(
    terminal,
    '3. Plan again',
    'The host is the only state, so this reads it anew.',
    'vgform plan examples/migrate/vgform.yaml',
  );
  const second = await plan(config);
  print(terminal, planText, second);
  check(terminal, { 'the second plan is empty': second.groups.every(({ status }) => status === 'in-sync') });
}

async function failure(config: Config, terminal: Terminal): Promise<void> {
  const before = await readGroup(config);
  const story =
    'Another host is set up to fail a late step. vgform then runs the inverses of the finished steps, last first.';
  narrate(terminal, '4. A step fails', story, 'vgform apply examples/rollback/vgform.yaml --auto-approve');
  print(terminal, planText, await plan(config));
  const { report, events } = await applyAndShow(config, terminal);
  const failedLate = events.some((event) => event.type === 'step-failed' && event.number > 1);
  check(terminal, {
    'a step failed after others had finished, and the run was rolled back':
      failedLate && report.groups[0]?.outcome === 'rolled-back',
    'the group reads exactly as it did before':
      before !== undefined && isDeepStrictEqual(await readGroup(config), before),
  });
}

export async function run(_command: Command, terminal: Terminal): Promise<number> {
  const directory = mkdtempSync(join(tmpdir(), 'vgform-demo-'));
  process.once('exit', () => rmSync(directory, { recursive: true, force: true }));
  onInterrupt(() => process.exit(EXIT.failed));
  terminal.out.write('This demo runs on simulated HP-UX hosts in a temporary directory. It touches no real host.\n');
  await migration(copyExample('migrate', directory), terminal);
  await failure(copyExample('rollback', directory), terminal);
  terminal.out.write(
    `\nThe demo is complete. Its files, to copy and change, are in ${join(packageRoot(), 'examples')}\n`,
  );
  return EXIT.done;
}
