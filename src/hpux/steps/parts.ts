// Parts that several kinds of step are made of.
import type { Argv, Awaitable, Reading } from '../../engine/manager.js';
import { unless, type Verdict } from '../../lvm/findings.js';
import type { Probe } from '../../model/plan.js';
import { isSilent, memberAt, mountsOf, readGroup, stateOf, type ActiveGroup, type GroupFacts } from '../read/group.js';
import { groupPath, HOST_QUERIES, LVMCONF, QUERIES, rawPath } from '../read/queries.js';
import type { ShownDisk } from '../read/vgdisplay.js';
import {
  isChange,
  needsInactiveGroup,
  remakesDeviceFiles,
  writesConfiguration,
  type ChangeAction,
  type HpuxAction,
} from './actions.js';
import type {
  ChangeKind,
  Checked,
  Description,
  Interruption,
  PredictedDisk,
  Prediction,
  Repair,
  Turn,
} from './kind.js';

export const none = (): never[] => [];
export const when = (condition: unknown, ...words: readonly (string | number)[]): string[] =>
  condition ? words.map(String) : [];
export const yOrN = (on: boolean): string => (on ? 'y' : 'n');
export const yesOrNo = (on: boolean): string => (on ? 'yes' : 'no');

export function shows(command: Argv, ...texts: string[]): Probe {
  return { command, expect: `It shows ${texts.map((text) => `"${text}"`).join(', ')}.` };
}
export const lacks = (command: Argv, text: string): Probe => ({ command, expect: `It does not show "${text}".` });
export const adding = (probe: Probe, remark: string): Probe => ({ ...probe, expect: `${probe.expect} ${remark}` });
export const summary = (group: string): Argv => ['vgdisplay', groupPath(group)];
export const isInactive = (group: string): Probe => ({
  command: summary(group),
  expect: 'It fails: the group is not active.',
});
export const deactivation = (group: string): Argv => ['vgchange', '-a', 'n', groupPath(group)];

/** Owners, modes and mounts go back in one job, which goes on after a failure except with what `needs` it. */
export const givingBackTogether = (needs: (earlier: HpuxAction) => boolean = () => false): Description['handling'] => ({
  batch: { name: 'giving back', needs },
});

export const LVMTABS = [HOST_QUERIES.lvmtab, HOST_QUERIES.lvmtabP];

/** Nearly every LVM command rewrites the group's backup file. That stands in where the listing is missing or never still. */
export async function groupReads(reading: Reading, group: string): Promise<Argv[]> {
  const facts = await readGroup(reading, group);
  const backup = QUERIES.checksum(`${LVMCONF}/${group}.conf`);
  if (facts.state !== 'active') return [QUERIES.group(group), backup];
  // The counts of a snapshot change with every write to its volume.
  return facts.display.volumes.some(({ snapshot }) => snapshot) ? [backup] : [QUERIES.group(group)];
}

export async function watchGroup(reading: Reading, { group }: HpuxAction): Promise<{ reads: Argv[] }> {
  return { reads: await groupReads(reading, group) };
}

export function freeDiskReads({ disk }: { readonly disk: string }): Argv[] {
  const users = [QUERIES.openers(disk), QUERIES.openers(rawPath(disk))];
  return [...LVMTABS, QUERIES.label(disk), QUERIES.owner(disk), QUERIES.fileSystem(disk), ...users];
}

/** Some commands may leave the group active, and the next one needs it inactive. */
export function whileInactive(facts: GroupFacts, action: HpuxAction): Checked {
  if (facts.state !== 'active') return isSilent(facts) ? [action] : stateOf(facts);
  if (mountsOf(facts).length > 0) return 'the group has mounted file systems';
  // The group may have been changed while it was active, so a change to it is checked and noted anew.
  const { gate: _gate, afterStop: _afterStop, optional: _optional, ...change } = action;
  const before = isChange(change) && needsInactiveGroup(change) && { before: change };
  return [{ kind: 'deactivate', group: action.group, ...before }, action];
}

/** While a group is inactive, only the table that lists it can be seen. */
export function isInItsTable(facts: GroupFacts, action: HpuxAction): Verdict {
  const family = remakesDeviceFiles(action) && action.to !== '1.0' ? '2.x' : '1.0';
  return unless(facts.entry?.family === family, `the group is not in the lvmtab file for ${family}`);
}

export function whyNotWhole(facts: GroupFacts): Verdict {
  if (facts.state !== 'active') return stateOf(facts);
  return unless(facts.display.faults.length === 0, `the group is degraded: ${facts.display.faults.join('; ')}`);
}

/** A change to a group that exists. Its checks are given the group as an active one shows. */
interface GroupChange<A> extends Omit<ChangeKind<A>, 'precheck' | 'watch' | 'postcheck'> {
  /** Asked unless somebody has made the change already. An answer of `null` lets the step run as it is. */
  precheck(group: ActiveGroup, action: A, turn: Turn): Awaitable<Checked | null>;
  /** Its precheck decides by itself whether there is anything left to do. */
  readonly alwaysPrechecks?: true;
  /** Beside the group's listing. */
  watch(action: A): Argv[];
  postcheck(group: ActiveGroup, action: A, reading: Reading): Awaitable<Verdict>;
}

export function groupChange<A extends HpuxAction & ChangeAction>(own: NoInfer<GroupChange<A>>): ChangeKind<A> {
  return {
    ...own,
    async precheck(turn, action) {
      const facts = await readGroup(turn.reading, action.group);
      if (needsInactiveGroup(action) && !turn.early) return whileInactive(facts, action);
      if (facts.state !== 'active') return stateOf(facts);
      // An interrupted command may show its effect and still have work left.
      if (action.repairs !== undefined) return [action];
      const flaw = whyNotWhole(facts);
      if (flaw) return flaw;
      if (!own.alwaysPrechecks && (await own.postcheck(facts, action, turn.reading)) === null) return [];
      return (await own.precheck(facts, action, turn)) ?? [action];
    },
    watch: async (reading, action) => ({ reads: [...(await groupReads(reading, action.group)), ...own.watch(action)] }),
    async postcheck(reading, action) {
      const facts = await readGroup(reading, action.group);
      if (facts.state === 'active') return own.postcheck(facts, action, reading);
      return needsInactiveGroup(action) ? isInItsTable(facts, action) : stateOf(facts);
    },
  };
}

export const notMember = (disk: string): string => `${disk} is not in the group`;

/** The postcheck of a step whose disk has to be a member afterwards. */
export function ofMember<A extends { readonly disk: string }>(
  check: (member: ShownDisk, action: A, group: ActiveGroup, reading: Reading) => Awaitable<Verdict>,
): GroupChange<A>['postcheck'] {
  return (group, action, reading) => {
    const member = memberAt(group, action.disk);
    return member ? check(member, action, group, reading) : notMember(action.disk);
  };
}

/** A disk under the name that the group has for it, and as it is predicted if it is a member. */
export function predictedDisk({ group, disks }: Prediction, disk: string): [string, PredictedDisk | undefined] {
  const path = (group && memberAt(group, disk)?.path) ?? disk;
  return [path, disks.get(path)];
}

export const NO_REPAIR: Repair = { needs: 'nothing' };
export const noRepair = (): Repair => NO_REPAIR;

export function byHand(message: string, remedy: string, code = 'recovery-unsafe'): Repair {
  return { needs: 'hands', problem: { code, message, remedy } };
}

export function runAgain({ broken }: Interruption, reason: string, optional = false): Repair {
  const { gate: _gate, optional: _optional, ...action } = broken.action;
  if (!writesConfiguration(action)) return NO_REPAIR;
  return {
    needs: 'step',
    intention: { action: { ...action, repairs: broken.n, ...(optional && { optional }) }, reason },
  };
}
