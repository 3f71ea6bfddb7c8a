import { sum } from '../../model/lists.js';
import { readableExtents } from './data.js';
import { configOf, diskNamed, isActive, sure } from './lookup.js';
import { agreedStamp } from './metadata.js';
import { brokenRules } from './policy.js';
import { pvgNames } from './pvg.js';
import { holdings } from './runs.js';
import type { Config, Expectation, Group, Host } from './state.js';

export function lostData(host: Host): string[] {
  const ofVolumes = host.expected.flatMap((expected) =>
    troublesOf(host, expected).map((trouble) => `${expected.path}: ${trouble}`),
  );
  const ofEmptyGroups = host.groups.flatMap((group) => {
    const trouble = configOf(host, group).lvs.length === 0 && metadataTrouble(host, group);
    return trouble ? [`/dev/${group.name}: ${trouble}`] : [];
  });
  return [...ofVolumes, ...ofEmptyGroups, ...host.damage];
}

function metadataTrouble(host: Host, group: Group): string | undefined {
  const config = host.metadata[agreedStamp(host, group) ?? -1];
  if (!config) return 'its disks hold mixed metadata';
  for (const pv of config.pvs) {
    const { label, sizeKiB } = diskNamed(host, pv.disk);
    if (label?.kind !== 'member' || label.id !== group.id) return `${pv.disk} no longer holds the group's metadata`;
    if (config.version !== '1.0' && sizeKiB < pv.sizeKiB) return `the metadata at the end of ${pv.disk} is cut off`;
    if (pv.laidOutFor !== config.maxSizeMiB) return `${pv.disk} is not yet reworked for the group's maximum size`;
  }
  return undefined;
}

function troublesOf(host: Host, expected: Expectation): string[] {
  const group = host.groups.find(({ id }) => id === expected.groupId);
  if (!group) return ['it has vanished: its group is in neither lvmtab file'];
  const trouble = metadataTrouble(host, group);
  if (trouble) return [trouble];
  // The disks' map is what the next activation will use; the kernel's is in use until then.
  const stamps = new Set([sure(agreedStamp(host, group)), ...(isActive(group) ? [group.stamp] : [])]);
  return [...new Set([...stamps].flatMap((stamp) => mapTroubles(host, group, sure(host.metadata[stamp]), expected)))];
}

function mapTroubles(host: Host, group: Group, config: Config, expected: Expectation): string[] {
  const lv = config.lvs.find(({ token }) => token === expected.token);
  if (!lv) return ['it has vanished from its group'];
  const readable = sum(holdings(config, lv), ({ pv, runs }) =>
    sum(runs, (run) => readableExtents(host, config, pv, run)),
  );
  const lost = expected.allocated - readable;
  const broken = brokenRules(config, lv, pvgNames(host, group, config)).filter(
    (rule) => !expected.excused.includes(rule),
  );
  return [
    ...(lost > 0 ? [`${lost} of its ${expected.allocated} extents no longer hold its data`] : []),
    ...broken.map((rule) => `its ${rule} allocation is broken`),
  ];
}
