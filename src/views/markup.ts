const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** HTML or XML that is safe as it stands. Only `markup` and constants of this program make one. */
export class Markup {
  constructor(readonly source: string) {}
}

/** `false`, `null` and `undefined` give nothing, so that a part can be conditional. */
export type Content = Markup | string | number | false | null | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === null || content === undefined) return '';
  if (typeof content === 'object') return content.reduce<string>((source, each) => source + render(each), '');
  // XML allows neither half of a surrogate pair alone, nor the last two code points of the first plane.
  return String(content).replace(/[&<>"\p{Cs}\ufffe\uffff]/gu, (character) => ENTITIES[character] ?? '\ufffd');
}

/** A template whose values are text, in an element or in a double-quoted attribute, unless they are `Markup`. */
export function markup(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(parts.reduce((source, part, index) => source + render(values[index - 1]) + part));
}
