import { count } from '../text/layout.js';
import { blocks } from './inline.js';

/** GitHub takes 65,536 characters. The rest is left for a pipeline's own marker or link. */
const LIMIT = 65_000;
/** For a section's heading and for the sentence on what it leaves out. */
const SECTION_RESERVE = 250;

/** How much of each list and text one form of an item shows. */
export interface Detail {
  readonly lines: number;
  readonly characters: number;
}

const DETAILS: readonly Detail[] = [
  { lines: 0, characters: 160 },
  { lines: 20, characters: 1000 },
  { lines: 100, characters: 4000 },
  { lines: Infinity, characters: Infinity },
];

export type Item = (detail: Detail) => string;

export interface Section {
  readonly title: string;
  /** What one item is, for the count of those that are left out. */
  readonly noun: string;
  readonly items: readonly Item[];
  /** An urgent section is a list, and gets its room first. The items of the others are blocks. */
  readonly urgent?: true;
}

interface Shown {
  readonly item: Item;
  text: string;
}

const WHOLE = { lines: Infinity, characters: Infinity };

function sectionText({ title, noun, items, urgent }: Section, shown: readonly Shown[]): string {
  const absent = items.length - shown.length;
  return blocks(
    `### ${title}`,
    shown.map(({ text }) => text).join(urgent ? '\n' : '\n\n'),
    absent > 0 && `**Left out: ${absent} of ${count(items.length, noun)}.**`,
  );
}

/**
 * A comment that GitHub accepts. `head` is always whole. Items first get their briefest form, the sections taking
 * turns so that none crowds another out; what room is left goes to fuller forms, in order.
 */
export function fitted(head: string, given: readonly Section[]): string {
  const sections = given.filter(({ items }) => items.length > 0).map((section) => ({ section, shown: [] as Shown[] }));
  const [briefest = WHOLE, ...fuller] = DETAILS;
  let room = LIMIT - head.length - SECTION_RESERVE * (sections.length + 1);

  for (const urgent of [true, undefined]) {
    let open = sections.filter(({ section }) => section.urgent === urgent);
    while (open.length > 0) {
      open = open.filter(({ section, shown }) => {
        const item = section.items[shown.length];
        const text = item?.(briefest) ?? '';
        if (!item || text.length + 2 > room) return false;
        room -= text.length + 2;
        return shown.push({ item, text });
      });
    }
  }
  const all = sections.flatMap(({ shown }) => shown);
  for (const detail of fuller) {
    for (const each of all) {
      const text = each.item(detail);
      if (text.length - each.text.length > room) continue;
      room -= text.length - each.text.length;
      each.text = text;
    }
  }

  const cut =
    sections.some(({ section, shown }) => shown.length < section.items.length) ||
    all.some(({ item, text }) => text !== item(WHOLE));
  return `${blocks(
    head,
    cut && '**Shortened to fit a comment.** The counts above are complete; `--format html` or `text` has everything.',
    ...sections.map(({ section, shown }) => sectionText(section, shown)),
  )}\n`;
}
