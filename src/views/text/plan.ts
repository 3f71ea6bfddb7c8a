import type { Consent } from '../../model/desired.js';
import { groupBy } from '../../model/lists.js';
import type { GroupPlan, Plan } from '../../model/plan.js';
import { fateOf, FATES, missingConsents, outageGoesOn, outageWords, stepsOf, workWords, type Fate } from '../digest.js';
import type { Colors, View } from '../view.js';
import { diffLines } from './diff.js';
import { count, indent, labelled, paragraphs, placeOf, table, tally, textView, type Lines } from './layout.js';
import { allProblemLines, warningLines } from './problems.js';
import { stepLines } from './steps.js';

const COVERS: Readonly<Record<Consent, string>> = {
  outage: 'unmounting and deactivating',
  'move-data': 'moving extents',
  'init-disk': 'initialising a free disk',
  'remove-disk': 'giving up a disk, or the end of one',
  'one-way': 'a step that rollback does not undo',
  cluster: 'changing a Serviceguard group',
  inactive: 'changing an inactive group: you vouch that no other host has it active',
};

const HEADINGS = {
  unreadable: ['is UNREADABLE', 'red'],
  blocked: ['is BLOCKED', 'red'],
  'to remove': ['will be removed', 'red'],
  'to change': ['will be changed', 'yellow'],
  'to create': ['will be created', 'green'],
  degraded: ['is in sync, but DEGRADED', 'yellow'],
  'in sync': ['is in sync', 'green'],
} as const satisfies Record<Fate, unknown>;

function heading(group: GroupPlan, colors: Colors): string {
  const [words, color] = HEADINGS[fateOf(group)];
  return `${colors.bold(placeOf(group))} ${colors[color](words)}`;
}

function consentLines({ needs, missing }: GroupPlan, colors: Colors): Lines {
  if (needs.length === 0) return [];
  const rows = needs.map((consent) => [consent, missing.includes(consent) ? 'MISSING' : 'given', COVERS[consent]]);
  const lines = table(rows, String).map((line) => line.replace('MISSING', colors.red));
  return ['Consents needed:', ...indent(lines)];
}

function groupLines(group: GroupPlan, colors: Colors): Lines {
  const body = paragraphs([
    diffLines(group, colors),
    stepLines(group.steps, group.outage?.mounts ?? [], colors, { goesOn: outageGoesOn(group) }),
    allProblemLines(group.status === 'unreadable' ? 'Error' : 'Blocker', group.blockers, colors),
    warningLines(group.warnings, colors),
    consentLines(group, colors),
  ]);
  return paragraphs([[heading(group, colors)], indent(body)]);
}

/** A host that cannot be reached gives all its groups one error, which is told once. */
function allGroupLines(groups: readonly GroupPlan[], colors: Colors): Lines[] {
  const isBare = ({ status, changes, warnings }: GroupPlan): boolean =>
    status === 'unreadable' && changes.length + warnings.length === 0;
  const alike = groupBy(groups, (group) =>
    isBare(group) ? JSON.stringify([group.host, group.blockers.map(({ message }) => message)]) : group,
  );
  return [...alike.values()].map((same) =>
    same.flatMap((group, at) => (at < same.length - 1 ? [heading(group, colors)] : groupLines(group, colors))),
  );
}

/** What must not be missed, repeated at the end because a long plan scrolls away. */
function riskLines(group: GroupPlan, colors: Colors): Lines {
  const { steps, outage } = group;
  const oneWay = steps.flatMap((step, index) => (step.oneWay ? [`step ${index + 1} (${step.command[0]})`] : []));
  return [
    ...(outage ? labelled('OUTAGE:  ', `${placeOf(group)} ${outageWords(outage)}`, colors.yellow) : []),
    ...(oneWay.length > 0 ? labelled('ONE-WAY: ', `${placeOf(group)} ${oneWay.join(', ')}`, colors.red) : []),
  ];
}

function summary(groups: readonly GroupPlan[], colors: Colors): string {
  if (groups.length === 0) return `${colors.bold('No changes.')} No volume group is declared.`;
  const fates = groups.map(fateOf);
  if (groups.every(({ status }) => status === 'in-sync')) {
    const but = fates.includes('degraded') ? colors.yellow(`, ${tally(['degraded'], fates)}`) : '';
    return `${colors.bold(colors.green('No changes.'))} ${count(groups.length, 'group')} in sync${but}.`;
  }
  const steps = stepsOf(groups);
  return `${colors.bold('Plan:')} ${tally(FATES, fates)}${steps.length > 0 ? `; ${workWords(steps)}` : ''}.`;
}

function missingLines(groups: readonly GroupPlan[], colors: Colors): Lines {
  const missing = missingConsents(groups);
  if (missing.length === 0) return [];
  return [
    "Apply refuses without the missing consents. List them under the group's allow:, or add",
    `  ${colors.bold(`--allow ${missing.join(',')}`)}`,
  ];
}

/** The review. */
export const planText: View<Plan> = textView(({ groups }, { colors }) =>
  paragraphs([
    groups
      .filter(({ status }) => status === 'in-sync')
      .flatMap((group) => [heading(group, colors), ...indent(warningLines(group.warnings, colors))]),
    ...allGroupLines(
      groups.filter(({ status }) => status !== 'in-sync'),
      colors,
    ),
    [summary(groups, colors), ...groups.flatMap((group) => riskLines(group, colors))],
    missingLines(groups, colors),
  ]),
);
