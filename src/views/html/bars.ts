import { describeSize } from '../../model/size.js';
import { markup, type Markup } from '../markup.js';
import { NEAR, type Space } from './capacity.js';

// Bars are SVG: its attributes need no inline style, which the page's policy forbids, and printers do not drop it.

type Segment = readonly [kind: string, amount: number | null];

/** Segments side by side on a track of `length`, where the full width stands for `scale`. Its figures are always beside it. */
function bar(segments: readonly Segment[], length: number, scale: number): Markup {
  const part = (amount: number): string => `${Number(((100 * Math.min(amount, scale)) / (scale || 1)).toFixed(2))}%`;
  let start = 0;
  const rectangles = segments.map(([kind, amount]) => {
    if (!amount || amount < 0) return null;
    start += amount;
    return markup`<rect class="${kind}" x="${part(start - amount)}" width="${part(amount)}" height="100%"/>`;
  });
  return markup`<svg class="bar" aria-hidden="true"><rect class="track" width="${part(length)}" height="100%"/>${rectangles}</svg>`;
}

export function spaceBar({ used, free, stranded, held }: Space, length?: number, scale?: number): Markup {
  const whole = length ?? (held ?? 0) + (stranded ?? 0);
  const segments: Segment[] =
    used === null
      ? []
      : [
          ['used', used],
          ['free', free],
          ['stranded', stranded],
        ];
  return bar(segments, whole, scale ?? whole);
}

export const limitBar = (share: number): Markup => bar([[share >= NEAR ? 'tight' : 'roomy', share]], 1, 1);
export const strandedBar = (mib: number, scale: number): Markup => bar([['stranded', mib]], mib, scale);

/** A line breaks between amounts, not inside one. */
const sized = (mib: number, word: string): string => `${describeSize(mib)} ${word}`.replaceAll(' ', '\u00a0');

export function spaceWords({ used, free, stranded }: Space): Markup {
  if (used === null || free === null) return markup`use not known`;
  const lost = stranded ? markup` · <b class="lost">${sized(stranded, 'stranded')}</b>` : null;
  return markup`${sized(used, 'used')} · ${sized(free, 'free')}${lost}`;
}

const KEYS = { used: 'Used', free: 'Free', stranded: 'Stranded', track: 'Metadata, or not known' };

export const LEGEND = markup`<p class="legend">${Object.entries(KEYS).map(
  ([kind, word]) =>
    markup`<span><svg class="bar" aria-hidden="true"><rect class="${kind}" width="100%" height="100%"/></svg>${word}</span>`,
)}</p>`;

/** Stranded space is hatched, so that it does not depend on colour. */
export const HATCHING = markup`<svg class="defs" aria-hidden="true"><pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect class="hatch-ground" width="6" height="6"/><rect class="hatch-line" width="2.5" height="6"/></pattern></svg>`;
