import { sum } from '../../model/lists.js';
import type { Check, GroupPlan, Plan, Step } from '../../model/plan.js';
import { describeSize } from '../../model/size.js';
import * as digest from '../digest.js';
import { markup, type Content, type Markup } from '../markup.js';
import { printableCopy } from '../printable.js';
import { count } from '../text/layout.js';
import { shellLine } from '../text/steps.js';
import type { View } from '../view.js';
import { figure } from './capacity.js';
import { WARNING, type Entry, type Label, type Tone } from './entry.js';
import type { Figure } from './fleet.js';
import { pageHtml } from './page.js';
import { badge, callout, diffPanel, notesPanel, panel, problemCallouts } from './parts.js';

const TONES: Readonly<Record<digest.Fate, Tone>> = {
  unreadable: 'bad',
  blocked: 'bad',
  'to remove': 'gone',
  'to change': 'change',
  'to create': 'new',
  degraded: 'warn',
  'in sync': 'ok',
};

const CHECKED: Readonly<Record<Check, Label | null>> = {
  reviewed: { word: 'reviewed by the host', tone: 'ok' },
  'before-run': { word: 'reviewed just before it runs', tone: 'quiet' },
  rules: null,
  unchecked: { word: 'not checked', tone: 'warn' },
};

const OUTAGE: Label = { word: 'outage', tone: 'warn' };
const DEGRADED: Label = { word: 'degraded', tone: 'bad' };
const ONE_WAY: Label = { word: 'one-way', tone: 'bad' };

function stepItem(step: Step): Markup {
  const labels = [step.oneWay && ONE_WAY, step.outage && OUTAGE, CHECKED[step.check]];
  const facts = [
    step.reason,
    step.condition !== null && `runs ${step.condition}`,
    step.movesMiB > 0 && `moves ${describeSize(step.movesMiB)}`,
  ];
  const undo = step.undo === null ? markup`<b>No undo: rollback stops here.</b>` : `Undo: ${step.undo}`;
  return markup`<li${step.outage && markup` class="down"`}><div><code>${shellLine(step)}</code> ${labels.map((label) => label && badge(label))}</div><small>${facts.filter(Boolean).join(' · ')}</small><small>${undo}</small></li>`;
}

function stepsPanel({ steps, needs, missing }: GroupPlan): Content {
  const consents = needs.map((consent) =>
    badge(missing.includes(consent) ? { word: `${consent}: missing`, tone: 'bad' } : { word: consent, tone: 'ok' }),
  );
  return [
    steps.length > 0 && panel(digest.partsWords(steps), markup`<ol class="steps">${steps.map(stepItem)}</ol>`),
    needs.length > 0 && panel('Consents', markup`<p>${consents}</p>`),
  ];
}

function entryOf(group: GroupPlan): Entry {
  const { host, name, before, after, outage, steps, status, blockers, warnings } = group;
  const fate = digest.fateOf(group);
  return {
    host,
    name,
    status: { word: fate, tone: TONES[fate] },
    flags: [
      digest.isOneWay(group) && ONE_WAY,
      outage !== null && OUTAGE,
      before?.health === 'degraded' && fate !== 'degraded' && DEGRADED,
      fate === 'in sync' && warnings.length > 0 && WARNING,
    ].filter((flag) => flag !== false),
    before,
    after,
    gist: blockers[0]?.message,
    compares: steps.length > 0 && (after !== null || fate === 'to remove'),
    alerts: [
      problemCallouts(status === 'unreadable' ? 'Error' : 'Blocker', blockers),
      outage && callout('warn', 'Outage:', `it ${digest.outageWords(outage)}.`),
    ],
    aside: diffPanel('Changes', group),
    rest: [stepsPanel(group), notesPanel('Warnings', warnings)],
  };
}

function figuresOf(groups: readonly GroupPlan[]): Figure[] {
  const steps = digest.stepsOf(groups);
  const movesMiB = sum(steps, (step) => step.movesMiB);
  const outages = groups.flatMap(({ outage }) => outage ?? []);
  const oneWay = steps.filter((step) => step.oneWay).length;
  const mounts = count(
    sum(outages, (outage) => outage.mounts.length),
    'file system',
  );
  return [
    {
      name: 'Steps',
      value: figure(steps.length),
      remark: movesMiB > 0 ? `moving ${describeSize(movesMiB)}` : 'no data moves',
    },
    {
      name: 'Outages',
      value: figure(outages.length),
      remark: `${mounts} unmounted`,
      tone: outages.length > 0 && 'warn',
    },
    { name: 'One-way steps', value: figure(oneWay), remark: 'not undone by rollback', tone: oneWay > 0 && 'bad' },
  ];
}

export const planHtml: View<Plan> = (plan) => {
  const groups = digest.worstFirst(printableCopy(plan).groups);
  const missing = digest.missingConsents(groups);
  const stopped = groups.filter(({ blockers }) => blockers.length > 0).length;
  return pageHtml({
    kind: 'plan',
    headline: digest.planVerdict(groups).replace(/^no /, 'No '),
    hosts: new Set(groups.map(({ host }) => host)).size,
    figures: figuresOf(groups),
    alerts: [
      stopped > 0 &&
        callout('bad', 'This plan cannot be applied as it is:', `${count(stopped, 'group')} blocked or unreadable.`),
      missing.length > 0 &&
        callout(
          'warn',
          'Consents are missing.',
          markup`List them under the group's <code>allow:</code>, or apply with <code>--allow ${missing.join(',')}</code>.`,
        ),
    ],
    entries: groups.map(entryOf),
  });
};
