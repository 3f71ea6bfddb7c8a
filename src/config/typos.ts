/** Typos that are hard to see on a screen. Word processors, wikis and mail programs make most of them. */
const TYPOS: readonly (readonly [RegExp, string])[] = [
  [/[\u2018-\u201f\u00ab\u00bb]/, 'Replace the typographic quotes with plain ones.'],
  [/[\u2010-\u2015\u2212\u2022]/, 'Replace the typographic dash or bullet with a plain "-".'],
  [/[^\S\t\n\r ]/, 'Replace the typographic space with a plain one.'],
  [/^-\/dev\//, 'Put a space after the "-".'],
  [/\$\{|\{\{/, 'Fill the template in first: vgform expands no variables.'],
];

/** The remedy for a refused key or value, if its text shows such a typo. */
export function typoIn(text: unknown): string | undefined {
  return typeof text === 'string' ? TYPOS.find(([pattern]) => pattern.test(text))?.[1] : undefined;
}
