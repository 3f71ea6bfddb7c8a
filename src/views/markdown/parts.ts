import type { Warning } from '../../model/errors.js';
import type { GroupPlan } from '../../model/plan.js';
import type { GroupDrift } from '../../model/reports.js';
import { plainDiff, type SharedProblem } from '../digest.js';
import { count, placeOf } from '../text/layout.js';
import { alert, blocks, clipped, code, fenced, prose } from './inline.js';
import type { Detail, Item } from './size-limit.js';

type Group = GroupPlan | GroupDrift;

export function degradedAlert(groups: readonly Group[]): string | false {
  const degraded = groups.filter(({ before }) => before?.health === 'degraded').length;
  return degraded > 0 && alert('WARNING', `**${count(degraded, 'degraded group')}.**`);
}

export const problemItem =
  ({ host, groups, problem }: SharedProblem): Item =>
  ({ lines, characters }) => {
    const place = code(clipped(groups.length > 0 ? `${host}/${groups.join(', ')}` : host, characters));
    const remedy = lines > 0 && problem.remedy ? `\n  - **Remedy:** ${prose(clipped(problem.remedy, characters))}` : '';
    return `- ${place} (${prose(problem.code)}): ${prose(clipped(problem.message, characters))}${remedy}`;
  };

export const noteItem =
  (place: string, { message }: Warning): Item =>
  ({ characters }) =>
    `- ${code(place)}: ${prose(clipped(message, characters))}`;

export const quietWarnings = (groups: readonly Group[]): Item[] =>
  groups
    .filter(({ changes }) => changes.length === 0)
    .flatMap((group) => group.warnings.map((warning) => noteItem(placeOf(group), warning)));

export function diffBlock(group: Group, { lines, characters }: Detail): string {
  const diff = plainDiff(group);
  const shown = diff.slice(0, lines).map((line) => clipped(line, characters));
  return blocks(
    shown.length > 0 && fenced('diff', shown),
    diff.length > lines && `_Left out: ${count(diff.length - lines, 'more line')} of the diff._`,
  );
}

export function warningList({ warnings }: Group, { lines, characters }: Detail): string {
  return [
    ...warnings.slice(0, lines).map(({ message }) => `- **Warning:** ${prose(clipped(message, characters))}`),
    ...(warnings.length > lines ? [`- _Left out: ${count(warnings.length - lines, 'more warning')}._`] : []),
  ].join('\n');
}
