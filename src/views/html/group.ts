import type { VolumeGroup } from '../../model/observed.js';
import { describeSize } from '../../model/size.js';
import { markup, type Content, type Markup } from '../markup.js';
import { limitBar, spaceBar, spaceWords } from './bars.js';
import { groupSpace, limitsOf, NEAR, percent, tightestLimit, type Limit } from './capacity.js';
import { disksPanel } from './disks.js';
import { anchor, type Entry } from './entry.js';
import { badge, panel } from './parts.js';

export function limitWords({ used, most, share, show }: Limit): Content {
  if (used === null) return most === null ? 'not known' : `limit ${show(most)}; use not known`;
  if (most === null || share === null) return `${show(used)} · ${most === 0 ? 'no limit' : 'limit not known'}`;
  const room = share >= 1 ? 'at the limit' : `${show(most - used)} left`;
  return markup`${show(used)} of ${show(most)} · ${share >= NEAR ? markup`<b class="short">${room}</b>` : room}`;
}

function headroomPanel({ before, after, compares }: Entry): Content {
  const sides = (compares ? [before, after] : [before]).map((group) => group && limitsOf(group));
  const rows = sides.find(Boolean)?.map(({ name }, row) => {
    const cells = sides.map((limits, side) => {
      const limit = limits?.[row];
      const moment = compares && markup`<i>${side === 0 ? 'Before' : 'After'}</i>`;
      if (!limit) return markup`<div>${moment}<small class="absent">no group</small></div>`;
      const unknown = limit.share === null;
      return markup`<div>${moment}${limit.share !== null && limitBar(limit.share)}<small${unknown && markup` class="absent"`}>${limitWords(limit)}</small></div>`;
    });
    return markup`<li><div class="what">${name}</div>${cells}</li>`;
  });
  return rows && panel('Headroom', markup`<ul class="rows limits${compares && ' compare'}">${rows}</ul>`);
}

function facts({ version, extentSizeMiB, activation }: VolumeGroup): string {
  const known = [
    version && `version ${version}`,
    extentSizeMiB && `${describeSize(extentSizeMiB)} extents`,
    activation,
  ];
  return known.filter(Boolean).join(' · ');
}

function summaryBars(group: VolumeGroup): Markup {
  const space = groupSpace(group);
  const limit = tightestLimit(group);
  const tightest =
    limit && markup`${limitBar(limit.share)}<small>${limit.name} ${percent(limit.share)} of limit</small>`;
  return markup`<span class="glance">${spaceBar(space)}<small>${spaceWords(space)}</small></span><span class="glance">${tightest}</span>`;
}

export function entryRow(entry: Entry, index: number, open: boolean): Markup {
  const { host, name, status, flags, before } = entry;
  const title = markup`<span class="name"><b>${host}${name !== null && `/${name}`}</b> ${flags.map(badge)}<small>${before && facts(before)}</small></span>`;
  const words = [status, ...flags].map(({ word }) => word).join('|');
  return markup`<details class="entry" data-labels="${words}"${open && markup` open`}><summary><span>${badge(status)}</span>${title}${before ? summaryBars(before) : markup`<small class="gist">${entry.gist}</small>`}</summary>
<div class="body" id="${anchor(index)}">${entry.alerts}<div class="beside">${entry.aside}${headroomPanel(entry)}</div>${disksPanel(entry)}${entry.rest}</div></details>
`;
}
