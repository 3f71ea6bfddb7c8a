import type { Problem } from '../../model/errors.js';
import type { Drift, GroupDrift } from '../../model/reports.js';
import { DRIFT_STATES, driftStateOf, type DriftState } from '../digest.js';
import type { Colors, View } from '../view.js';
import { diffLines } from './diff.js';
import { count, indent, labelled, paragraphs, placeOf, tally, textView, type Lines, type Placed } from './layout.js';
import { allProblemLines, warningLines } from './problems.js';

const HEADINGS = {
  unreadable: ['is UNREADABLE', 'red'],
  degraded: ['is DEGRADED', 'red'],
  drifted: ['has drifted', 'yellow'],
  'in sync': ['is in sync', 'green'],
} as const satisfies Record<DriftState, unknown>;

/** A host's problem is told once, under the host, and not again for each of its groups. */
function withOwnBlockers({ groups, hosts }: Drift): GroupDrift[] {
  const problemsOf = new Map(hosts.map(({ name, problems }) => [name, problems.map(({ message }) => message)]));
  return groups.map((group) => ({
    ...group,
    blockers: group.blockers.filter(({ message }) => !problemsOf.get(group.host)?.includes(message)),
  }));
}

/** Each host and group, with why it could not be read. */
export function unreadParts(drift: Drift): (Placed & { readonly problems: readonly Problem[] })[] {
  return [...drift.hosts, ...withOwnBlockers(drift).map((group) => ({ ...group, problems: group.blockers }))];
}

function groupLines(group: GroupDrift, colors: Colors): Lines {
  const [heading, color] = HEADINGS[driftStateOf(group)];
  const body = paragraphs([
    diffLines(group, colors),
    allProblemLines('Error', group.blockers, colors),
    warningLines(group.warnings, colors),
  ]);
  return [`${colors.bold(placeOf(group))} ${colors[color](heading)}`, ...indent(body)];
}

function hostLines({ name, problems }: Drift['hosts'][number], colors: Colors): Lines {
  const body = allProblemLines('Error', problems, colors);
  return body.length > 0 ? [`${colors.bold(name)} ${colors.red('could not be read')}`, ...indent(body)] : [];
}

function summary(hosts: Drift['hosts'], states: readonly DriftState[], colors: Colors): string {
  const unread = hosts.filter(({ problems }) => problems.length > 0).length;
  const where = `on ${count(hosts.length, 'host')}`;
  if (unread === 0 && states.every((state) => state === 'in sync'))
    return `${colors.bold(colors.green('No drift.'))} ${count(states.length, 'group')} in sync ${where}.`;
  const verdict = states.some((state) => state === 'drifted' || state === 'degraded') ? 'Drift:' : 'Not known:';
  const failures = unread > 0 ? `; ${count(unread, 'host')} could not be read` : '';
  return `${colors.bold(verdict)} ${tally(DRIFT_STATES, states) || 'no group'} ${where}${failures}.`;
}

const shownText = textView<{ drift: Drift; states: readonly DriftState[] }>(({ drift, states }, { colors }) =>
  paragraphs([
    ...drift.groups.map((group) => groupLines(group, colors)),
    ...drift.hosts.map((host) => hostLines(host, colors)),
    drift.notes.flatMap(({ host, code, message }) => labelled('Note: ', `${host}: ${message} [${code}]`, colors.cyan)),
    [summary(drift.hosts, states, colors)],
  ]),
);

/** Only what needs a look is listed, or made printable: in a fleet, the groups in sync are a number. */
export const driftText: View<Drift> = (drift, context) => {
  const groups = withOwnBlockers(drift).filter(
    ({ changes, blockers, warnings }) => changes.length + blockers.length + warnings.length > 0,
  );
  return shownText({ drift: { ...drift, groups }, states: drift.groups.map(driftStateOf) }, context);
};
