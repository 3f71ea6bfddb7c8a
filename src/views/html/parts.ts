import type { Problem, Warning } from '../../model/errors.js';
import type { GroupPlan } from '../../model/plan.js';
import type { GroupDrift } from '../../model/reports.js';
import { plainDiff } from '../digest.js';
import { markup, type Content, type Markup } from '../markup.js';
import { SIGNS, type Label, type Tone } from './entry.js';

export function badge({ word, tone }: Label): Markup {
  return markup`<span class="badge ${tone}"><span aria-hidden="true">${SIGNS[tone]}</span> ${word}</span> `;
}

export function panel(title: string, body: Content): Markup {
  return markup`<div class="panel"><h3>${title}</h3>${body}</div>`;
}

export function callout(tone: Tone, title: string, body: Content): Markup {
  return markup`<div class="callout ${tone}"><b>${title}</b> ${body}</div>`;
}

export function problemCallouts(title: string, problems: readonly Problem[]): Markup[] {
  return problems.map(({ code, message, remedy, position }) =>
    callout('bad', title, [
      markup`<code>${code}</code><p>${message}</p>`,
      position && markup`<p class="muted">at ${position.file}:${position.line}</p>`,
      remedy !== '' && markup`<p><b>Remedy:</b> ${remedy}</p>`,
    ]),
  );
}

export function notesPanel(title: string, notes: readonly Warning[]): Content {
  const items = notes.map(({ code, message }) => markup`<li>${message} <code class="muted">${code}</code></li>`);
  return notes.length > 0 && panel(title, markup`<ul class="notes">${items}</ul>`);
}

export function diffPanel(title: string, group: GroupPlan | GroupDrift): Content {
  const lines = plainDiff(group).map((line) => {
    const tag = line.startsWith('+') ? 'ins' : line.startsWith('-') ? 'del' : 'span';
    return markup`<${tag}>${line}\n</${tag}>`;
  });
  return lines.length > 0 && panel(title, markup`<pre class="diff">${lines}</pre>`);
}
