import type { Course } from '../../model/run.js';
import { commandLine } from '../../model/shell.js';
import type { View, ViewContext } from '../view.js';
import { count, indent, paragraphs, textView, type Lines } from './layout.js';
import { warningLines } from './problems.js';
import { stepLines } from './steps.js';

/** The two commands that end an unfinished run, ready to be typed. */
export function waysOutLines(host: string, group: string, { colors, source }: ViewContext): Lines {
  const line = (verb: string): string =>
    colors.bold(commandLine(['vgform', verb, ...source, '--target', `${host}/${group}`]));
  return [`To finish it:  ${line('resume')}`, `To undo it:    ${line('rollback')}`];
}

/** What `resume` or `rollback` is about to do. */
export const courseText: View<Course> = textView((course, { colors }) => {
  const { host, name, run, direction, steps, needs, warnings, final } = course;
  const verb = direction === 'forward' ? 'resumed' : 'rolled back';
  const body = paragraphs([
    steps.length > 0
      ? stepLines(steps, [], colors, { more: !final })
      : ['No command is left to run; only the journal is brought up to date.'],
    warningLines(warnings, colors),
    needs.length > 0 ? [`Consents needed: ${needs.join(', ')}`] : [],
  ]);
  return paragraphs([
    [`${colors.bold(`${host}/${name}`)}: run ${run} will be ${colors.yellow(verb)}`],
    indent(body),
    [
      `${colors.bold(direction === 'forward' ? 'Resume:' : 'Rollback:')} ${count(steps.length, 'step')}.`,
      ...(final ? [] : ['These only make the group whole and readable. The rest is planned and shown after them.']),
    ],
  ]);
});

/** For a runner that leaves without a result, with the group whose run is open, if there is one. */
export const leavingText: View<{ readonly host: string; readonly group: string } | null> = textView((open, context) =>
  open
    ? [
        '',
        `Leaving. The run on ${open.host}/${open.group} is unfinished; a step that was running goes on on the host.`,
        ...waysOutLines(open.host, open.group, context),
      ]
    : [
        '',
        `Leaving. No step was running. To see where the hosts stand: ${commandLine(['vgform', 'status', ...context.source])}`,
      ],
);
