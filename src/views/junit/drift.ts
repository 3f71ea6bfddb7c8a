import type { Problem } from '../../model/errors.js';
import { groupBy } from '../../model/lists.js';
import type { Change, GroupOnHost } from '../../model/plan.js';
import type { Drift, GroupDrift } from '../../model/reports.js';
import { driftStateOf, hostProblems, plainDiff } from '../digest.js';
import { markup, type Markup } from '../markup.js';
import { printableCopy } from '../printable.js';
import { warningLines, problemLines } from '../text/problems.js';
import type { Lines } from '../text/layout.js';
import { PLAIN, type View } from '../view.js';

interface Case extends GroupOnHost {
  readonly verdict: { readonly tag: 'failure' | 'error'; readonly type: string; readonly message: string } | null;
  readonly details: Lines;
  readonly notes: Lines;
}

/** No group can have this name. */
const HOST_CASE = '(host)';

function changeWords(change: Change): string {
  if ('field' in change) return 'path' in change ? `${change.field} of ${change.path}` : change.field;
  if ('path' in change) return `${change.path} is ${change.kind === 'add-disk' ? 'missing' : 'not declared'}`;
  return change.kind === 'create-group' ? 'the group is missing' : 'the group is declared absent';
}

function errorOf(problems: readonly Problem[]): Pick<Case, 'verdict' | 'details'> {
  const { code = 'unreadable', message = 'It could not be read.' } = problems[0] ?? {};
  return {
    verdict: { tag: 'error', type: code, message },
    details: problems.flatMap((problem) => problemLines('Error', problem, PLAIN)),
  };
}

function groupCase(group: GroupDrift, notes: Lines): Case {
  const { host, name, status, changes, blockers, warnings } = group;
  const details = [...plainDiff(group), ...warningLines(warnings, PLAIN)];
  if (status === 'in-sync') return { host, name, verdict: null, details: [], notes: [...details, ...notes] };
  if (status === 'unreadable') {
    const error = errorOf(blockers);
    return { host, name, notes, verdict: error.verdict, details: [...error.details, ...details] };
  }
  const message = `Differs from its declaration: ${changes.map(changeWords).join(', ')}`;
  return { host, name, notes, details, verdict: { tag: 'failure', type: driftStateOf(group), message } };
}

function counts(cases: readonly Case[]): Markup {
  const having = (tag: string): number => cases.filter(({ verdict }) => verdict?.tag === tag).length;
  return markup`tests="${cases.length}" failures="${having('failure')}" errors="${having('error')}"`;
}

function output(notes: Lines, margin: string): Markup | false {
  return notes.length > 0 && markup`${margin}<system-out>${notes.join('\n')}</system-out>\n`;
}

function caseXml({ host, name, verdict, details, notes }: Case): Markup {
  // GitLab shows the element's text and Jenkins its message first, so each is whole by itself.
  const failed =
    verdict &&
    markup`      <${verdict.tag} type="${verdict.type}" message="${verdict.message.replaceAll('\n', ' ')}">${details.join('\n')}</${verdict.tag}>\n`;
  return markup`    <testcase classname="${host}" name="${name}" time="0">\n${failed}${output(notes, '      ')}    </testcase>\n`;
}

/** A suite for each host and a case for each group. Drift is a failure; what could not be read is an error. */
export const driftJunit: View<Drift> = (value) => {
  const drift = printableCopy(value);
  const groups = groupBy(drift.groups, ({ host }) => host);
  const notes = groupBy(drift.notes, ({ host }) => host);
  const problems = groupBy(hostProblems(drift), ({ host }) => host);
  // Jenkins rejects a report without a case, so a host without groups gets one, as does a shard without hosts.
  const suites = (drift.hosts.length > 0 ? drift.hosts : [{ name: '(no host)' }]).map(({ name: host }) => {
    const own = groups.get(host) ?? [];
    const notesOn = (matches: (group: string) => boolean): Lines =>
      (notes.get(host) ?? []).filter(({ group }) => matches(group)).map(({ message }) => `Note: ${message}`);
    const cases = own.map((group) =>
      groupCase(
        group,
        notesOn((name) => name === group.name),
      ),
    );
    const untold = (problems.get(host) ?? []).map(({ problem }) => problem);
    if (untold.length > 0 || own.length === 0) {
      const result = untold.length > 0 ? errorOf(untold) : { verdict: null, details: [] };
      cases.push({ host, name: HOST_CASE, notes: [], ...result });
    }
    return { host, cases, notes: notesOn((group) => !own.some(({ name }) => name === group)) };
  });
  const body = suites.map(
    ({ host, cases, notes: others }) =>
      markup`  <testsuite name="${host}" ${counts(cases)} skipped="0" time="0">\n${cases.map(caseXml)}${output(others, '    ')}  </testsuite>\n`,
  );
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="vgform drift" ${counts(suites.flatMap(({ cases }) => cases))}>
${body}</testsuites>
`.source;
};
