import { sum } from '../../model/lists.js';
import { isOutOfService, type VolumeGroup } from '../../model/observed.js';
import type { HostInspection, Inspection } from '../../model/reports.js';
import { describeSize } from '../../model/size.js';
import { markup, type Content } from '../markup.js';
import { printableCopy } from '../printable.js';
import { count, tally } from '../text/layout.js';
import type { View } from '../view.js';
import { figure, NEAR, tightestLimit } from './capacity.js';
import { BLANK, type Entry, type Label } from './entry.js';
import { pageHtml } from './page.js';
import { callout, panel, problemCallouts } from './parts.js';

/** Worst first. */
const STATES = {
  'host error': 'bad',
  unreadable: 'bad',
  degraded: 'bad',
  'near a limit': 'warn',
  'of unknown health': 'quiet',
  inactive: 'quiet',
  exported: 'quiet',
  foreign: 'quiet',
  healthy: 'ok',
  'no groups': 'ok',
} as const;
const ORDER = Object.keys(STATES);

const labelOf = (word: keyof typeof STATES): Label => ({ word, tone: STATES[word] });

function stateOf(group: VolumeGroup): keyof typeof STATES {
  if (group.activation === null) return 'unreadable';
  if (group.health === 'degraded') return 'degraded';
  if (isOutOfService(group.activation)) return group.activation;
  if (group.health === 'unknown') return 'of unknown health';
  return (tightestLimit(group)?.share ?? 0) >= NEAR ? 'near a limit' : 'healthy';
}

function volumesPanel({ logicalVolumes, extentSizeMiB }: VolumeGroup): Content {
  const rows = logicalVolumes.map(({ name, snapshot, extents, mount }) => {
    const size = extents === null || extentSizeMiB === null ? 'not known' : describeSize(extents * extentSizeMiB);
    return markup`<tr><td>${name}${snapshot && ' (snapshot)'}</td><td>${size}</td><td>${mount ?? 'none known'}</td></tr>`;
  });
  const table = markup`<table><thead><tr><th>Name</th><th>Size</th><th>Mount</th></tr></thead><tbody>${rows}</tbody></table>`;
  return rows.length > 0 && panel('Logical volumes', table);
}

function entriesOf({ name: host, volumeGroups, problems }: HostInspection): Entry[] {
  const groups = volumeGroups.map((group): Entry => ({
    ...BLANK,
    host,
    name: group.name,
    status: labelOf(stateOf(group)),
    before: group,
    alerts: group.problems.map((problem) => callout('bad', 'Problem', markup`<p>${problem}</p>`)),
    aside: volumesPanel(group),
  }));
  if (problems.length === 0 && groups.length > 0) return groups;
  const status = labelOf(problems.length > 0 ? 'host error' : 'no groups');
  return [
    { ...BLANK, host, name: null, status, gist: problems[0]?.message, alerts: problemCallouts('Error', problems) },
    ...groups,
  ];
}

export const inspectionHtml: View<Inspection> = (inspection) => {
  const { hosts } = printableCopy(inspection);
  const groups = hosts.flatMap(({ volumeGroups }) => volumeGroups);
  const rank = ({ status }: Entry): number => ORDER.indexOf(status.word);
  const troubled = hosts.filter(({ problems }) => problems.length > 0).length;
  const degraded = groups.filter(({ health }) => health === 'degraded').length;
  const verdicts = [troubled > 0 && `${count(troubled, 'host')} not fully read`, tally(ORDER, groups.map(stateOf))];
  const volumes = count(
    sum(groups, ({ logicalVolumes }) => logicalVolumes.length),
    'logical volume',
  );
  return pageHtml({
    kind: 'inspect',
    headline: verdicts.filter(Boolean).join(', ') || 'No volume groups',
    hosts: hosts.length,
    figures: [
      {
        name: 'Host errors',
        value: figure(troubled),
        remark: `of ${count(hosts.length, 'host')}`,
        tone: troubled > 0 && 'bad',
      },
      {
        name: 'Degraded',
        value: figure(degraded),
        remark: `of ${count(groups.length, 'group')}`,
        tone: degraded > 0 && 'bad',
      },
      { name: 'Disks', value: figure(sum(groups, ({ physicalVolumes }) => physicalVolumes.length)), remark: volumes },
    ],
    entries: hosts.flatMap(entriesOf).toSorted((a, b) => rank(a) - rank(b)),
  });
};
