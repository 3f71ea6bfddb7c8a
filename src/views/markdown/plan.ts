import type { GroupPlan, Plan, Step } from '../../model/plan.js';
import { commandLine } from '../../model/shell.js';
import { describeSize } from '../../model/size.js';
import * as digest from '../digest.js';
import { printableCopy } from '../printable.js';
import { count, placeOf } from '../text/layout.js';
import { shellLine, undoParts } from '../text/steps.js';
import type { View } from '../view.js';
import { alert, blocks, clipped, code, prose } from './inline.js';
import { degradedAlert, diffBlock, problemItem, quietWarnings, warningList } from './parts.js';
import { fitted, type Detail, type Item } from './size-limit.js';

function head(groups: readonly GroupPlan[]): string {
  const steps = digest.stepsOf(groups);
  const stopped = groups.filter(({ status }) => status === 'blocked' || status === 'unreadable');
  const oneWay = steps.filter((step) => step.oneWay).length;
  const outages = groups.filter(({ outage }) => outage).length;
  const missing = digest.missingConsents(groups);
  const scope = `${count(groups.length, 'group')} on ${count(new Set(groups.map(({ host }) => host)).size, 'host')}`;
  const title = `## vgform plan: ${digest.planVerdict(groups)}`;
  const degraded = degradedAlert(groups);
  if (groups.every(({ status }) => status === 'in-sync'))
    return blocks(title, groups.length > 0 ? `In sync: ${scope}.` : 'No group is declared.', degraded);
  const dangers = [
    stopped.length > 0 &&
      `**${count(digest.sharedProblems(groups).length, 'blocker')}** in ${count(stopped.length, 'group')}: the plan cannot be applied as it is.`,
    oneWay > 0 && `**${count(oneWay, 'one-way step')}**, which rollback does not undo.`,
  ];
  return blocks(
    title,
    `${scope}; ${digest.workWords(steps)}.`,
    ...dangers.map((text) => text && alert('CAUTION', text)),
    outages > 0 && alert('WARNING', `**${count(outages, 'outage')}**: volumes go out of service for a time.`),
    degraded,
    missing.length > 0 &&
      alert(
        'IMPORTANT',
        `**Consents are missing.** List them under the group's \`allow:\`, or apply with \`--allow ${missing.join(',')}\`.`,
      ),
  );
}

function undoText(undo: string): string {
  const { command, words } = undoParts(undo);
  return command === null ? prose(words) : `${code(command)} ${prose(words)}`.trimEnd();
}

function stepItem(step: Step, index: number, { characters }: Detail): string {
  const text = (words: string): string => prose(clipped(words, characters));
  const marks = `${step.oneWay ? '**ONE-WAY** ' : ''}${step.outage ? '**OUTAGE** ' : ''}`;
  const facts = [
    `Why: ${text(step.reason)}${step.movesMiB > 0 ? ` (${describeSize(step.movesMiB)})` : ''}`,
    step.condition !== null && `Runs ${text(step.condition)}`,
    step.check === 'reviewed' && "Accepted by the host's review",
    step.check === 'before-run' && 'The host reviews it just before it runs',
    step.check === 'unchecked' && '**Not checked:** the snapshot lacks the facts',
    step.undo === null ? '**No undo**' : `Undo: ${undoText(clipped(step.undo, characters))}`,
  ];
  const number = `${index + 1}. `;
  const lines = facts.filter(Boolean).map((fact) => `\n${' '.repeat(number.length)}- ${fact}`);
  return `${number}${marks}${code(clipped(shellLine(step), characters))}${lines.join('')}`;
}

function stepList({ steps }: GroupPlan, detail: Detail): string {
  if (steps.length === 0) return '';
  const rest = steps.slice(detail.lines);
  const having = (mark: 'outage' | 'oneWay'): number => rest.filter((step) => step[mark]).length;
  return blocks(
    `<details><summary>${digest.partsWords(steps)}</summary>`,
    steps
      .slice(0, detail.lines)
      .map((step, index) => stepItem(step, index, detail))
      .join('\n'),
    '</details>',
    rest.length > 0 &&
      `_Left out: ${count(rest.length, 'more step')}, ${having('outage')} in an outage and ${having('oneWay')} one-way._`,
  );
}

const groupItem =
  (group: GroupPlan): Item =>
  (detail) => {
    const { changes, steps, needs, missing, warnings } = group;
    const title = `${code(placeOf(group))} ${digest.fateOf(group)}`;
    const sizes = [count(changes.length, 'difference'), count(steps.length, 'step'), count(warnings.length, 'warning')];
    if (detail.lines === 0) return `- ${title}. _Left out: ${sizes.join(', ')}._`;
    const consents = needs.map((consent) => `\`${consent}\`${missing.includes(consent) ? ' (**missing**)' : ''}`);
    return blocks(
      `#### ${title}`,
      diffBlock(group, detail),
      stepList(group, detail),
      warningList(group, detail),
      needs.length > 0 && `Consents: ${consents.join(', ')}`,
    );
  };

function oneWayItems(group: GroupPlan): Item[] {
  return group.steps.flatMap((step, index): Item[] =>
    step.oneWay
      ? [
          ({ characters }) =>
            `- ${code(placeOf(group))} step ${index + 1}: ${code(clipped(commandLine(step.command), characters))}`,
        ]
      : [],
  );
}

function outageItems(group: GroupPlan): Item[] {
  const words = group.outage && digest.outageWords(group.outage);
  return words ? [({ characters }) => `- ${code(placeOf(group))} ${prose(clipped(words, characters))}`] : [];
}

/** A comment for a pull request. */
export const planMarkdown: View<Plan> = (plan) => {
  const groups = digest.worstFirst(printableCopy(plan).groups);
  const isDegraded = (group: GroupPlan): boolean => digest.fateOf(group) === 'degraded';
  return fitted(head(groups), [
    { title: 'Blockers', noun: 'blocker', urgent: true, items: digest.sharedProblems(groups).map(problemItem) },
    { title: 'One-way steps', noun: 'one-way step', urgent: true, items: groups.flatMap(oneWayItems) },
    { title: 'Outages', noun: 'outage', urgent: true, items: groups.flatMap(outageItems) },
    { title: 'Degraded groups', noun: 'warning', urgent: true, items: quietWarnings(groups.filter(isDegraded)) },
    { title: 'Changes', noun: 'group', items: groups.filter(({ changes }) => changes.length > 0).map(groupItem) },
    { title: 'Other warnings', noun: 'warning', items: quietWarnings(groups.filter((group) => !isDegraded(group))) },
  ]);
};
