import type { GroupPlan, Plan, Probe, Step } from '../../model/plan.js';
import { commandLine } from '../../model/shell.js';
import { describeSize } from '../../model/size.js';
import { fateOf, FATES, outageGoesOn, outageWords, partsWords, plainDiff } from '../digest.js';
import { groupStateLines } from '../text/inspection.js';
import { indent, paragraphs, placeOf, tally, textView, WIDTH, wrap, type Lines } from '../text/layout.js';
import { allProblemLines, warningLines } from '../text/problems.js';
import { shellLine, undoLines } from '../text/steps.js';
import { PLAIN, type View } from '../view.js';

const label = (name: string): string => `    ${name.padEnd(8)}`;
const said = (name: string, text: string): Lines => wrap(label(name), text);
const task = (text: string): Lines => wrap('[ ] ', text);
const heading = (title: string, rule: string): Lines => [title, rule.repeat(WIDTH)];
const part = (title: string, lines: Lines): Lines => (lines.length > 0 ? [...heading(title, '-'), ...lines] : []);

/** POSIX promises no longer line at a terminal, and HP-UX's own limit is not on record. */
const TERMINAL_BYTES = 255;

/** A command is never wrapped. */
function typed(name: string, line: string): Lines {
  const caution = 'A terminal may cut so long a line short. Copy it to the host in a file, and run that with sh.';
  return [`${label(name)}$ ${line}`, ...(Buffer.byteLength(line) < TERMINAL_BYTES ? [] : said('LONG', caution))];
}

function probeLines(name: string, { command, expect }: Probe): Lines {
  return [...typed(name, commandLine(command)), ...said('', expect)];
}

function preconditions({ host, name, needs, missing, steps, outage, before }: GroupPlan): Lines {
  const again = commandLine(['vgform', 'plan', 'PATH', '--target', `${host}/${name}`]);
  const consents = needs.map((consent) => (missing.includes(consent) ? `${consent} (NOT YET GIVEN)` : consent));
  return [
    ...task(`You are root on ${host}, in a session that is logged and that survives a dropped connection.`),
    ...task(`Nobody else is changing ${name}. These steps take no lock and write no journal.`),
    ...task('This runbook is current: a fresh plan, made where vgform runs, has the same steps.'),
    ...indent([again], 4),
    ...(before?.logicalVolumeCount === 0 || !before ? [] : task('The data has a backup that you could restore.')),
    ...(needs.length > 0 ? task(`The change is approved, with: ${consents.join(', ')}.`) : []),
    ...(outage
      ? [
          ...task(
            `OUTAGE: it ${outageWords(outage)}. Stop all ${outage.services ? 'else ' : ''}that uses the volumes before it begins.`,
          ),
          ...task('Your own session keeps no volume busy: type cd / in each shell of it, and keep its log elsewhere.'),
        ]
      : []),
    ...steps.flatMap((step, index) => (step.oneWay ? task(`ONE-WAY: step ${index + 1} cannot be undone.`) : [])),
    ...(steps.some(({ check }) => check === 'unchecked')
      ? task('NOT CHECKED: the snapshot lacks facts, so steps may be wrong or missing. Plan from a full capture.')
      : []),
  ];
}

function saves({ before, steps }: GroupPlan): Lines {
  if (!before) return ['The group does not exist yet, so there is nothing to save.'];
  const commands = new Set(steps.flatMap(({ saveAtStart = [] }) => saveAtStart.map(commandLine)));
  const readable = before.activation !== 'inactive' && commands.size > 0;
  return paragraphs([
    readable
      ? [
          ...task('Record the group as it is, and keep the output.'),
          ...[...commands].flatMap((line) => typed('save', line)),
        ]
      : [],
    groupStateLines('When planned', before, PLAIN),
  ]);
}

function stepLines(step: Step, index: number, probed: ReadonlySet<string>): Lines {
  const marks = [step.outage && 'OUTAGE', step.oneWay && '!!! ONE-WAY !!!'].filter(Boolean).join('  ');
  const review = step.review && commandLine(step.review);
  return [
    `[ ] Step ${index + 1}  ${marks}`.trimEnd(),
    ...said('why', step.reason),
    ...(step.condition === null ? [] : said('WHEN', `${step.condition}; otherwise skip this step`)),
    ...(step.movesMiB > 0 ? said('moves', describeSize(step.movesMiB)) : []),
    ...(step.saveFirst ? typed('save', commandLine(step.saveFirst)) : []),
    ...(step.checkFirst ?? []).flatMap((probe) => probeLines('first', probe)),
    ...(review && !probed.has(review)
      ? [...typed('review', review), ...said('', 'The review accepts the change.')]
      : []),
    ...typed('RUN', shellLine(step)),
    ...(step.verify ? probeLines('check', step.verify) : []),
    ...undoLines(label('undo'), step.undo ?? 'NONE. Do not try to undo this step once it has finished.', String),
  ];
}

function stepBlocks(group: GroupPlan): Lines {
  const { steps } = group;
  const ending = outageGoesOn(group)
    ? '<<< OUTAGE GOES ON: the services stay stopped for the next group'
    : '<<< OUTAGE ENDS';
  // A review that has its place ahead of the outage is not repeated inside it, where it could activate the group.
  const probed = new Set(steps.flatMap(({ checkFirst = [] }) => checkFirst.map(({ command }) => commandLine(command))));
  return paragraphs(
    steps.flatMap((step, index) => [
      step.outage && !steps[index - 1]?.outage ? ['>>> OUTAGE BEGINS'] : [],
      stepLines(step, index, probed),
      step.outage && !steps[index + 1]?.outage ? [ending] : [],
    ]),
  );
}

/** The first and the last step of each outage, counted from 1. */
function outagesOf(steps: readonly Step[]): { readonly first: number; readonly last: number }[] {
  return steps.flatMap((step, index) => {
    if (!step.outage || steps[index - 1]?.outage) return [];
    const end = steps.findIndex((later, at) => at > index && !later.outage);
    return [{ first: index + 1, last: end < 0 ? steps.length : end }];
  });
}

function backOut({ steps, outage }: GroupPlan): Lines {
  const point = (text: string): Lines => wrap('- ', text);
  const outages = outagesOf(steps);
  const limits = steps.flatMap((step, index) => {
    if (!step.oneWay) return [];
    const number = index + 1;
    const around = outages.find(({ first, last }) => first <= number && number < last);
    const service = around
      ? ` If the outage is still on, make no further change in it: go on only with the steps, up to ${around.last}, that put the group back in service.`
      : '';
    return point(`Once step ${number} has finished, undo neither it nor any step before it.${service}`);
  });
  // Undoing a change made in an outage takes another, and no undo line says how to begin one.
  const undoable = outages.filter(({ first, last }) => !steps.slice(first - 1, last).some((step) => step.oneWay));
  return [
    ...point('Stop at the first command that fails or check that differs, and find out what state the group is in.'),
    ...point('Follow the undo line of each finished step, last step first.'),
    ...undoable.flatMap(({ first, last }) =>
      point(
        `Once step ${last} has ended the outage, the undo lines of steps ${first} to ${last} no longer fit. Declare the earlier state, and follow its plan.`,
      ),
    ),
    ...limits,
    ...(outage?.services
      ? point('Start each service that you have stopped, last first, once all that it uses is back.')
      : []),
    ...point(
      'Never restore a saved configuration to back out: once extents have moved, that destroys data. A backup is only for the step that directly follows it, if that step was cut short.',
    ),
    ...point(
      'vgform resume and rollback know nothing of steps typed by hand. vgform plan does see them, and plans the rest, or the way back if you declare the earlier state. It takes the activation and mounts that it finds as the ones to keep.',
    ),
  ];
}

function groupLines(group: GroupPlan): Lines {
  const title = heading(`${placeOf(group)}: ${fateOf(group)}`, '=');
  const common = [plainDiff(group), warningLines(group.warnings, PLAIN)];
  if (group.status !== 'changes') {
    const warning = ['DO NOT CHANGE THIS GROUP. It has no steps until this is put right:'];
    return paragraphs([title, warning, allProblemLines('Blocker', group.blockers, PLAIN), ...common]);
  }
  return paragraphs([
    title,
    ...common,
    part('Before you begin', preconditions(group)),
    part('Save first', saves(group)),
    part(partsWords(group.steps), stepBlocks(group)),
    part(
      'Afterwards',
      task(
        group.stepsLeft
          ? 'A fresh plan has only the steps that were left out.'
          : `A fresh plan says that ${placeOf(group)} is in sync.`,
      ),
    ),
    part('To back out', backOut(group)),
  ]);
}

function quietLines(group: GroupPlan): Lines {
  const warnings = warningLines(group.warnings, PLAIN);
  return warnings.length > 0 ? [`${placeOf(group)} has no steps, but:`, ...indent(warnings)] : [];
}

/** Every line starts with `|`, which is a syntax error: no shell runs any of it, whether piped or pasted. */
export const planRunbook: View<Plan> = textView(({ groups }) => {
  const pending = groups.filter(({ status }) => status !== 'in-sync');
  return paragraphs([
    [`vgform runbook: ${tally(FATES, groups.map(fateOf)) || 'no group is declared'}`],
    pending.length === 0
      ? ['There is nothing to do.']
      : wrap(
          '',
          'This is for a person, and is not a script. Type what follows each $ on the host, one command at a time, and read its output before you go on. Finish one group before you begin the next.',
        ),
    ...groups.filter(({ status }) => status === 'in-sync').map(quietLines),
    ...pending.map((group) => ['', ...groupLines(group)]),
  ]).map((line) => `| ${line}`.trimEnd());
});
