import { createHash } from 'node:crypto';
import { Markup, markup, type Content } from '../markup.js';
import { count } from '../text/layout.js';
import { HATCHING, LEGEND } from './bars.js';
import type { Entry } from './entry.js';
import { capacityFigures, figureTiles, filterForm, fleetMap, rankings, type Figure } from './fleet.js';
import { entryRow } from './group.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';

/** More rows than this start closed. A browser does not lay out what is closed, which keeps a large fleet quick. */
const MOST_OPEN = 4;

export interface Page {
  readonly kind: string;
  readonly headline: string;
  readonly hosts: number;
  readonly figures: readonly Figure[];
  /** What must not be missed. */
  readonly alerts?: Content;
  /** Worst first. */
  readonly entries: readonly Entry[];
  readonly end?: Content;
}

const allowed = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/** One file that asks for nothing. Its policy admits its own style and script alone. */
export function pageHtml({ kind, headline, hosts, figures, alerts, entries, end }: Page): string {
  const policy = `default-src 'none'; style-src ${allowed(STYLE)}; script-src ${allowed(SCRIPT)}; img-src data:; base-uri 'none'; form-action 'none'`;
  const groups = entries.filter(({ name }) => name !== null).length;
  const pressing = entries.filter(({ status }) => status.tone !== 'ok').length;
  const isOpen = ({ status }: Entry): boolean =>
    entries.length <= MOST_OPEN
      ? status.tone !== 'ok' || pressing === 0
      : status.tone !== 'ok' && pressing <= MOST_OPEN;
  const isFleet = entries.length > MOST_OPEN;
  const rows = entries.map((entry, index) => entryRow(entry, index, isOpen(entry)));
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>vgform ${kind}: ${headline}</title>
<link rel="icon" href="data:,">
<style>${new Markup(STYLE)}</style>
</head>
<body>
${HATCHING}
<header><p class="brand"><b>vgform</b> ${kind}</p><h1>${headline}</h1><p class="muted">${count(groups, 'volume group')} on ${count(hosts, 'host')}</p></header>
<main>
${figureTiles([...figures, ...capacityFigures(entries)])}
${alerts}
${isFleet && [rankings(entries), filterForm(entries), fleetMap(entries)]}
${rows.length > 0 && markup`<section class="card list"><div class="heading"><h2>Volume groups</h2>${LEGEND}</div>\n${rows}</section>`}
${end}
</main>
<footer>Stranded space is on a LUN and in none of its group's extents: the LUN has grown, or a limit cuts it off. The bars of one group's disks share a scale.</footer>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.source;
}
