import { groupBy, sum } from '../../model/lists.js';
import { describeSize } from '../../model/size.js';
import { markup, type Content, type Markup } from '../markup.js';
import { count, placeOf } from '../text/layout.js';
import { limitBar, strandedBar } from './bars.js';
import { figure, groupSpace, NEAR, tightestLimit, type Space } from './capacity.js';
import { anchor, SIGNS, type Entry, type Tone } from './entry.js';
import { limitWords } from './group.js';
import { badge } from './parts.js';

const RANKED = 5;

export interface Figure {
  readonly name: string;
  readonly value: string;
  readonly remark: string;
  readonly tone?: Tone | false;
}

interface ReadGroup {
  readonly entry: Entry;
  readonly index: number;
  readonly space: Space;
  readonly limit: ReturnType<typeof tightestLimit>;
}

function readGroups(entries: readonly Entry[]): ReadGroup[] {
  return entries.flatMap((entry, index) =>
    entry.before ? [{ entry, index, space: groupSpace(entry.before), limit: tightestLimit(entry.before) }] : [],
  );
}

/** What is not known counts for nothing, and the remarks say so. */
export function capacityFigures(entries: readonly Entry[]): Figure[] {
  const groups = readGroups(entries);
  const unread = entries.filter(({ before, status }) => !before && status.word === 'unreadable').length;
  const total = (name: string, part: 'held' | 'stranded', remark: string): Figure => {
    const known = groups.flatMap(({ space }) => space[part] ?? []);
    if (known.length === 0) return { name, value: '–', remark: 'not known' };
    const unknown = groups.length - known.length + unread;
    const value = describeSize(sum(known, Number));
    return { name, value, remark: unknown > 0 ? `${remark}; ${count(unknown, 'group')} not known` : remark };
  };
  const limits = groups.flatMap(({ limit }) => limit ?? []);
  const near = limits.filter(({ share }) => share >= NEAR).length;
  return [
    total('Capacity now', 'held', `${describeSize(sum(groups, ({ space }) => space.free ?? 0))} free`),
    total('Stranded now', 'stranded', 'on LUNs, in no extent'),
    {
      name: 'Near a limit now',
      value: limits.length > 0 ? figure(near) : '–',
      remark: `at ${NEAR * 100}% or more`,
    },
  ];
}

export function figureTiles(figures: readonly Figure[]): Markup {
  const tiles = figures.map(
    ({ name, value, remark, tone }) =>
      markup`<div class="${tone}"><dt>${name}</dt><dd><b>${value}</b><small>${remark}</small></dd></div>`,
  );
  return markup`<dl class="figures">${tiles}</dl>`;
}

/** The groups with the least headroom, and those with the most stranded. */
export function rankings(entries: readonly Entry[]): Markup {
  const groups = readGroups(entries);
  const row = (entry: Entry, index: number, remark: Content, bar: Markup, words: Content): Markup =>
    markup`<li><div class="what"><a href="#${anchor(index)}">${placeOf(entry)}</a><small>${remark}</small></div><div>${bar}<small>${words}</small></div></li>`;
  const tight = groups
    .flatMap(({ limit, ...group }) => (limit ? [{ ...group, limit }] : []))
    .toSorted((a, b) => b.limit.share - a.limit.share)
    .slice(0, RANKED)
    .map(({ entry, index, limit }) => row(entry, index, limit.name, limitBar(limit.share), limitWords(limit)));
  const losing = groups
    .flatMap(({ space, ...group }) => (space.stranded ? [{ ...group, mib: space.stranded, held: space.held }] : []))
    .toSorted((a, b) => b.mib - a.mib)
    .slice(0, RANKED);
  const stranded = losing.map(({ entry, index, mib, held }) =>
    row(
      entry,
      index,
      held !== null && `${describeSize(held)} group`,
      strandedBar(mib, losing[0]?.mib ?? mib),
      `${describeSize(mib)} stranded`,
    ),
  );
  const card = (title: string, rows: readonly Markup[]): Content =>
    rows.length > 0 && markup`<section class="card"><h2>${title}</h2><ul class="rows">${rows}</ul></section>`;
  return markup`<div class="beside">${card('Least headroom', tight)}${card('Most stranded', stranded)}</div>`;
}

/** A tile for each host and a square for each group. The entries come worst first, and so do the hosts. */
export function fleetMap(entries: readonly Entry[]): Markup {
  const placed = entries.map((entry, index) => ({ ...entry, index }));
  const tiles = [...groupBy(placed, ({ host }) => host)].map(([host, own]) => {
    const squares = own.map(
      (entry) =>
        markup`<a class="${entry.status.tone}" href="#${anchor(entry.index)}" tabindex="-1" title="${placeOf(entry)}: ${entry.status.word}" aria-label="${placeOf(entry)}: ${entry.status.word}">${SIGNS[entry.status.tone]}</a>`,
    );
    return markup`<li><b>${host}</b><span>${squares}</span></li>`;
  });
  const keys = [...groupBy(entries, ({ status }) => status.word).values()].map(
    ([first, ...others]) =>
      first && badge({ ...first.status, word: `${figure(others.length + 1)} ${first.status.word}` }),
  );
  return markup`<section class="card"><div class="heading"><h2>Fleet, worst first</h2><p>${keys}</p></div><ul class="map">${tiles}</ul></section>`;
}

/** Hidden until the script, which it needs, shows it. */
export function filterForm(entries: readonly Entry[]): Markup {
  const words = new Set(
    [...entries.map(({ status }) => status), ...entries.flatMap(({ flags }) => flags)].map(({ word }) => word),
  );
  const options = [...words].map((word) => markup`<option>${word}</option>`);
  return markup`<div class="filter" role="search" hidden><input type="search" aria-label="Host or group" placeholder="Filter by host or group"><select aria-label="Status"><option value="">any status</option>${options}</select><output></output></div>`;
}
