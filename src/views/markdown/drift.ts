import type { Drift, GroupDrift } from '../../model/reports.js';
import { DRIFT_STATES, driftStateOf, hostProblems, sharedProblems } from '../digest.js';
import { printableCopy } from '../printable.js';
import { count, placeOf, tally } from '../text/layout.js';
import type { View } from '../view.js';
import { alert, blocks, code } from './inline.js';
import { degradedAlert, diffBlock, noteItem, problemItem, quietWarnings, warningList } from './parts.js';
import { fitted, type Item } from './size-limit.js';

const groupItem =
  (group: GroupDrift): Item =>
  (detail) => {
    const title = `${code(placeOf(group))} ${driftStateOf(group)}`;
    return detail.lines === 0
      ? `- ${title}. _Left out: ${count(group.changes.length, 'difference')}._`
      : blocks(`#### ${title}`, diffBlock(group, detail), warningList(group, detail));
  };

/** A comment, or the body of an issue. */
export const driftMarkdown: View<Drift> = (value) => {
  const drift = printableCopy(value);
  const { groups, hosts, notes } = drift;
  const states = groups.map(driftStateOf);
  const errors = [...hostProblems(drift), ...sharedProblems(groups)];
  const rank = (group: GroupDrift): number => DRIFT_STATES.indexOf(driftStateOf(group));
  const differing = groups.filter(({ changes }) => changes.length > 0).toSorted((a, b) => rank(a) - rank(b));
  const clean = states.every((state) => state === 'in sync');
  const verdict = !clean ? tally(DRIFT_STATES, states) : errors.length > 0 ? 'incomplete' : 'none';
  const troubled = new Set(errors.map(({ host }) => host)).size;
  const head = blocks(
    `## vgform drift: ${verdict}`,
    `${count(groups.length, 'group')} on ${count(hosts.length, 'host')}; ${count(notes.length, 'note')}.` +
      (differing.length > 0 ? ' In a diff, `-` is the host and `+` is the declaration.' : ''),
    errors.length > 0 &&
      alert(
        'CAUTION',
        `**${count(errors.length, 'error')}** on ${count(troubled, 'host')}: what was not read may have drifted.`,
      ),
    degradedAlert(groups),
  );
  return fitted(head, [
    { title: 'Errors', noun: 'error', urgent: true, items: errors.map(problemItem) },
    { title: 'Differences', noun: 'group', items: differing.map(groupItem) },
    { title: 'Other warnings', noun: 'warning', items: quietWarnings(groups) },
    {
      title: 'Notes, not drift',
      noun: 'note',
      items: notes.map((note) => noteItem(`${note.host}/${note.group}`, note)),
    },
  ]);
};
