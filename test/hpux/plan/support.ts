import * as assert from 'uvu/assert';
import { CONSENTS } from '../../../src/model/desired.js';
import { commandLine } from '../../../src/model/shell.js';
import { parseSize } from '../../../src/model/size.js';
import { commandsOf, type World } from '../../support/world.js';

export const codesOf = (found): string[] => [...new Set<string>(found.map(({ code }) => code))];
export const wordsOf = (found): string => found.map(({ message, remedy }) => `${message} ${remedy ?? ''}`).join('\n');
export const describeFailure = (error): string => `${error.message} ${JSON.stringify(error.actual)}`;
export const fromEnvironment = (name: string, otherwise: number) => Number(process.env[name] ?? otherwise);

export const NEVER_ISSUED = [
  /^(pvcreate|vgreduce|vgcreate|umount)\b.* -\w*f/,
  /^vgcfgrestore\b.* -\w*[FR]/,
  /^fuser\b.* -\w*k/,
  /^vgchange\b(?!.* \/dev\/\w)/,
  /^vgmodify\b(?=.* -E)(?!.* \/dev\/r(disk|dsk|cdisk)\/)/,
  /^lv(create|remove|extend|reduce|change)\b/,
];

/** Holds all that a host has been sent, reads and reviews too, to the list above. */
export function assertNothingForbidden(world: World) {
  const sent = world.sim.calls.map(({ argv }) => commandLine(argv));
  assert.equal(
    sent.filter((line) => NEVER_ISSUED.some((pattern) => pattern.test(line))),
    [],
  );
}

/** The table of consents in docs/configuration.md, applied to a plan's commands. */
export function consentsFor(planned, group): string[] {
  const has = (pattern: RegExp) => commandsOf(planned).some((line) => pattern.test(line));
  const isInactive = group?.activation === 'inactive';
  const needed = {
    outage: has(/^umount|^vgchange -a n/) && !isInactive,
    'move-data': has(/^pvmove/),
    'init-disk': has(/^pvcreate/),
    'remove-disk': has(/^vgreduce|^vgmodify .*-C/),
    'one-way': has(/^vgremove|^vgmodify -B n/) || (has(/^vgversion/) && planned.before.version === '1.0'),
    cluster: has(/./) && (group?.cluster || ['exclusive', 'shared'].includes(group?.activation)),
    inactive: has(/./) && isInactive,
  };
  return CONSENTS.filter((consent) => needed[consent]);
}

/** Does what a remedy says first, where that names a value. Answers the new declaration of vg01, or `null`. */
export function followRemedy(world: World, desired, { remedy }) {
  const [, lun, size] = /^Grow the LUN of (\S+) by .*?\(to (\w+)\)/.exec(remedy) ?? [];
  if (lun) {
    world.sim.resizeDisk(lun, parseSize(size)!);
    const byHand = /then run (.*) by hand/.exec(remedy)?.[1];
    if (byHand) world.run(byHand);
    return desired;
  }
  const [, field, value] = /^Declare (max\w+|extentSize|unshareUnit): (\w+)/.exec(remedy) ?? [];
  return field ? { vg01: { ...desired.vg01, [field]: /\D/.test(value) ? value : Number(value) } } : null;
}
