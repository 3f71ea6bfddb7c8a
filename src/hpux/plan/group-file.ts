import type { Reading } from '../../engine/manager.js';
import type { Version } from '../../model/desired.js';
import { deviceNumbers, parseDeviceFiles } from '../read/devices.js';
import { DEV_LISTING, QUERIES } from '../read/queries.js';
import { VERSION_LIMITS } from '../rules/versions.js';
import { predatesMarch2008, type PlanInput } from './input.js';
import { block, intend, type PlanSoFar } from './plan-so-far.js';

/** The numbers of all group files, where one has to be chosen. A removed group's file stays behind, and counts. */
export async function readGroupNumbers(reading: Reading, input: PlanInput): Promise<number[] | null> {
  if (!predatesMarch2008(input)) return null;
  const inDev = parseDeviceFiles((await reading.ask(DEV_LISTING)).stdout).filter(({ type }) => type === 'd');
  const directories = new Set([...inDev.map(({ name }) => name), ...(input.facts.host.table?.keys() ?? [])]);
  const replies = await Promise.all([...directories].map((name) => reading.ask(QUERIES.groupFiles(name))));
  return replies
    .flatMap(({ stdout }) => parseDeviceFiles(stdout))
    .filter(({ name }) => name === 'group')
    .flatMap((file) => deviceNumbers(file)?.group ?? []);
}

const majorOf = (version: Version): number => (version === '1.0' ? 64 : 128);

/** By custom vg07 has the number 7, and 0 is the root group's. */
function freeNumber(name: string, taken: readonly number[]): number {
  const { groups } = VERSION_LIMITS['1.0'];
  const choices = [Number(/\d+$/.exec(name)?.[0]), ...Array.from({ length: groups }).keys()];
  return (
    choices.find((number) => number > 0 && number < groups && !taken.includes(number)) ??
    block(
      'beyond-version-limit',
      'Every group number is taken.',
      'Remove a leftover /dev/*/group, or export another group.',
    )
  );
}

/** Plans what vgcreate needs of /dev/NAME. `taken` is `null` where it makes the group file by itself. */
export function prepareGroupFile({ files, facts }: PlanInput, plan: PlanSoFar, taken: readonly number[] | null): void {
  const major = files?.find(({ name }) => name === 'group')?.major;
  if (major === majorOf(plan.goal.version)) return;
  const isStale = major !== undefined;
  for (const directory of isStale ? [false, true] : [])
    intend(plan, { kind: 'remove-node', directory }, 'a leftover group file has the major number of another version');
  if (taken === null) return;
  const number = freeNumber(facts.name, taken);
  for (const directory of files === null || isStale ? [true, false] : [false])
    intend(plan, { kind: 'make-node', directory, number }, "this host's vgcreate does not make the group file");
}
