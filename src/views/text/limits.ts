import type { Choice, GroupLimits, LimitsReport, LimitsTable, Settings } from '../../model/limits.js';
import { describeSize } from '../../model/size.js';
import type { Colors, View } from '../view.js';
import { indent, labelled, paragraphs, table, textView, type Lines } from './layout.js';
import { allProblemLines, warningLines } from './problems.js';

/** A table of best pairs has up to 255 rows. Of a long one, the first that reaches each of these counts is shown. */
const DISK_COUNTS = [0, 4, 8, 16, 32, 64, 128, 255];
const MOST_ROWS = 12;

function yaml(settings: Settings): string {
  const pairs = Object.entries(settings).map(([key, value]) => `${key}: ${String(value)}`);
  return `{ ${pairs.join(', ')} }`;
}

function thinned(choices: readonly Choice[]): readonly Choice[] {
  if (choices.length <= MOST_ROWS) return choices;
  const marks = DISK_COUNTS.map((disks) => choices.find(({ declare }) => (declare.maxPhysicalVolumes ?? 0) >= disks));
  const lastWhole = choices.findLast(({ cutsDisks }) => !cutsDisks);
  return choices.filter((choice) => choice === lastWhole || marks.includes(choice));
}

function comment({ largestDiskMiB, cutsDisks }: Choice): string {
  if (largestDiskMiB === null) return '';
  return `# disks up to ${describeSize(largestDiskMiB)}${cutsDisks ? ', less than one has now' : ''}`;
}

function tableLines({ title, like, source, basis, roomKiB, choices }: LimitsTable, colors: Colors): Lines {
  const shown = thinned(choices);
  const rows = shown.map((choice) => [yaml(choice.declare), comment(choice)]);
  const label = source === 'host' ? 'From the host: ' : 'Inferred: ';
  const room = roomKiB === null ? '' : `${roomKiB} KB for metadata. `;
  return [
    `${colors.bold(title)}${like === null ? '' : colors.dim(` (as ${like})`)}`,
    ...indent([
      ...(rows.length > 0 ? table(rows, (text) => text) : ['Nothing fits.']),
      ...(shown.length < choices.length
        ? [colors.dim(`${choices.length - shown.length} more with --format json; or ask with --max-physical-volumes.`)]
        : []),
      ...labelled(label, room + basis, source === 'host' ? colors.green : colors.yellow),
    ]),
  ];
}

function groupLines({ host, name, present, tables, problems, warnings }: GroupLimits, colors: Colors): Lines {
  const body = paragraphs([
    present ? ['Now, as the host shows it', `  ${yaml(present)}`] : [],
    ...tables.map((each) => tableLines(each, colors)),
    warningLines(warnings, colors),
    allProblemLines('Error', problems, colors),
  ]);
  return host === null ? body : [colors.bold(name === null ? host : `${host}/${name}`), ...indent(body)];
}

export const limitsText: View<LimitsReport> = textView(({ groups }, { colors }) =>
  groups.length > 0 ? paragraphs(groups.map((group) => groupLines(group, colors))) : ['There are no volume groups.'],
);
