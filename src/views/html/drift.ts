import { groupBy, sum } from '../../model/lists.js';
import type { Drift, DriftNote, GroupDrift } from '../../model/reports.js';
import { DRIFT_STATES, driftStateOf, hostProblems, type DriftState } from '../digest.js';
import { markup } from '../markup.js';
import { printableCopy } from '../printable.js';
import { count, placeOf, tally } from '../text/layout.js';
import type { View } from '../view.js';
import { figure } from './capacity.js';
import { BLANK, WARNING, type Entry, type Tone } from './entry.js';
import { pageHtml } from './page.js';
import { diffPanel, notesPanel, problemCallouts } from './parts.js';

const TONES: Readonly<Record<DriftState, Tone>> = {
  unreadable: 'bad',
  degraded: 'warn',
  drifted: 'change',
  'in sync': 'ok',
};

function entryOf(group: GroupDrift, notes: readonly DriftNote[]): Entry {
  const { host, name, before, blockers, warnings } = group;
  const state = driftStateOf(group);
  return {
    ...BLANK,
    host,
    name,
    status: { word: state, tone: TONES[state] },
    flags: [
      ...(warnings.length > 0 && state !== 'degraded' ? [WARNING] : []),
      ...(notes.length > 0 ? [{ word: 'note', tone: 'quiet' } as const] : []),
    ],
    before,
    gist: blockers[0]?.message,
    alerts: problemCallouts('Error', blockers),
    aside: diffPanel('Differences: − host, + declaration', group),
    rest: [notesPanel('Warnings', warnings), notesPanel('Notes, not drift', notes)],
  };
}

export const driftHtml: View<Drift> = (value) => {
  const drift = printableCopy(value);
  const rank = (group: GroupDrift): number => DRIFT_STATES.indexOf(driftStateOf(group));
  const groups = drift.groups.toSorted((a, b) => rank(a) - rank(b));
  const states = groups.map(driftStateOf);
  const notes = groupBy(drift.notes, ({ host, group }) => placeOf({ host, name: group }));
  const declared = new Set(groups.map(placeOf));
  const others = drift.notes.filter(({ host, group }) => !declared.has(placeOf({ host, name: group })));
  const hosts = [...groupBy(hostProblems(drift), ({ host }) => host)].map(([host, own]): Entry => ({
    ...BLANK,
    host,
    name: null,
    status: { word: 'host error', tone: 'bad' },
    gist: own[0]?.problem.message,
    alerts: problemCallouts(
      'Error',
      own.map(({ problem }) => problem),
    ),
  }));
  const drifted = groups.filter(({ status }) => status === 'changes');
  const unread = groups.filter(({ status }) => status === 'unreadable').length;
  const troubled = drift.hosts.filter(({ problems }) => problems.length > 0).length;
  const clean = states.every((state) => state === 'in sync');
  const items = others.map(({ host, message }) => markup`<li><b>${host}</b>: ${message}</li>`);
  return pageHtml({
    kind: 'drift',
    headline: !clean
      ? tally(DRIFT_STATES, states)
      : troubled > 0
        ? `${count(troubled, 'host')} not fully read`
        : 'No drift',
    hosts: drift.hosts.length,
    figures: [
      {
        name: 'Drift',
        value: figure(drifted.length),
        remark: count(
          sum(drifted, ({ changes }) => changes.length),
          'difference',
        ),
        tone: drifted.length > 0 && 'change',
      },
      {
        name: 'Unreadable',
        value: figure(unread),
        remark: `${count(troubled, 'host')} with errors`,
        tone: unread + troubled > 0 && 'bad',
      },
      { name: 'Notes', value: figure(drift.notes.length), remark: count(others.length, 'undeclared group') },
    ],
    entries: [...hosts, ...groups.map((group) => entryOf(group, notes.get(placeOf(group)) ?? []))],
    end:
      items.length > 0 &&
      markup`<section class="card"><h2>Undeclared groups</h2><ul class="notes">${items}</ul></section>`,
  });
};
