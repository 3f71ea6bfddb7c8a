import { CONSENTS } from '../../model/desired.js';
import type { Consent } from '../../model/desired.js';
import type { GroupPlan, Plan } from '../../model/plan.js';
import { describeSize } from '../../model/size.js';
import type { Colors, View } from '../view.js';
import { diffLines } from './diff.js';
import { count, indent, labelled, paragraphs, table, textView } from './layout.js';
import type { Lines } from './layout.js';
import { problemLines, warningLines } from './problems.js';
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

const FATES = {
  create: { heading: 'will be created', tally: 'to create', color: 'green' },
  change: { heading: 'will be changed', tally: 'to change', color: 'yellow' },
  remove: { heading: 'will be removed', tally: 'to remove', color: 'red' },
  blocked: { heading: 'is BLOCKED', tally: 'blocked', color: 'red' },
  unreadable: { heading: 'is UNREADABLE', tally: 'unreadable', color: 'red' },
  'in-sync': { heading: 'is in sync', tally: 'in sync', color: 'green' },
} as const;

function fateOf({ status, changes }: GroupPlan): (typeof FATES)[keyof typeof FATES] {
  if (status !== 'changes') return FATES[status];
  if (changes.some(({ kind }) => kind === 'create-group')) return FATES.create;
  return changes.some(({ kind }) => kind === 'remove-group') ? FATES.remove : FATES.change;
}

function heading(group: GroupPlan, colors: Colors): string {
  const fate = fateOf(group);
  return `${colors.bold(`${group.host}/${group.name}`)} ${colors[fate.color](fate.heading)}`;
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
    stepLines(group.steps, group.outage?.mounts ?? [], colors),
    ...group.blockers.map((problem) =>
      problemLines(group.status === 'unreadable' ? 'Error' : 'Blocker', problem, colors),
    ),
    warningLines(group.warnings, colors),
    consentLines(group, colors),
  ]);
  return paragraphs([[heading(group, colors)], indent(body)]);
}

/** What must not be missed, repeated at the end because a long plan scrolls away. */
function riskLines({ host, name, steps, outage }: GroupPlan, colors: Colors): Lines {
  const oneWay = steps.flatMap((step, index) => (step.oneWay ? [`step ${index + 1} (${step.command[0]})`] : []));
  const mounts = outage?.mounts.length
    ? `unmounts ${outage.mounts.join(', ')}`
    : 'goes out of service; nothing is mounted from it';
  return [
    ...(outage ? labelled('OUTAGE:  ', `${host}/${name} ${mounts}`, colors.yellow) : []),
    ...(oneWay.length > 0 ? labelled('ONE-WAY: ', `${host}/${name} ${oneWay.join(', ')}`, colors.red) : []),
  ];
}

function summary(groups: readonly GroupPlan[], colors: Colors): string {
  if (groups.length === 0) return `${colors.bold('No changes.')} No volume group is declared.`;
  if (groups.every(({ status }) => status === 'in-sync')) {
    return `${colors.bold(colors.green('No changes.'))} ${count(groups.length, 'group')} in sync.`;
  }
  const tallies = Object.values(FATES).flatMap((fate) => {
    const number = groups.filter((group) => fateOf(group) === fate).length;
    return number > 0 ? [`${number} ${fate.tally}`] : [];
  });
  const steps = groups.flatMap((group) => group.steps);
  const movesMiB = steps.reduce((sum, step) => sum + step.movesMiB, 0);
  const moves = movesMiB > 0 ? `, moving ${describeSize(movesMiB)}` : '';
  const work = steps.length > 0 ? `; ${count(steps.length, 'step')}${moves}` : '';
  return `${colors.bold('Plan:')} ${tallies.join(', ')}${work}.`;
}

function missingLines(groups: readonly GroupPlan[], colors: Colors): Lines {
  const missing = CONSENTS.filter((consent) => groups.some((group) => group.missing.includes(consent)));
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
    ...groups.filter(({ status }) => status !== 'in-sync').map((group) => groupLines(group, colors)),
    [summary(groups, colors), ...groups.flatMap((group) => riskLines(group, colors))],
    missingLines(groups, colors),
  ]),
);
