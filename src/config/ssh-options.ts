import type { Host } from '../generated/desired-state.js';
import { at, quote, report, type Place } from './place.js';

type Item = string | number | boolean | undefined;

/** ssh's switches that take no argument, then perhaps one that does, then perhaps that argument. */
const FLAGS = /^-(?=.)[46AaCgKkMqTvXxYy]*(?:([BbcDEeFIiJLlmoPpRSw])(.*))?$/;
const SETTING = /^([A-Za-z][A-Za-z0-9]*)(?:\s*=\s*|\s+)([^=\s].*)$/;
const FORMS = 'Write Key=Value, as in Port=2222, or an argument of ssh, as in -p 2222. Quote a value that has spaces.';

/** Turns `sshOptions` into arguments. A stray word is refused, since ssh would take it for the host. */
export function readSshOptions(written: NonNullable<Host['sshOptions']>, place: Place): string[] {
  if (typeof written === 'string') return readItems([written], () => place);
  if (Array.isArray(written)) return readItems(written, (index) => at(place, index));
  return Object.entries(written).flatMap(([key, value]: [string, Item]) => {
    if (value === undefined) return [];
    const text = typeof value === 'boolean' ? (value ? 'yes' : 'no') : String(value);
    return readSetting(`${key}=${text}`, at(place, key));
  });
}

function readItems(items: readonly Item[], placeOf: (index: number) => Place): string[] {
  // With an item refused already, there is no telling which switch the next one belongs to.
  if (items.includes(undefined)) return [];
  const argv: string[] = [];
  let open: { readonly flag: string; readonly place: Place } | undefined;
  for (const [index, item] of items.entries()) {
    const [text, place] = [String(item).trim(), placeOf(index)];
    if (!open && !text.startsWith('-')) {
      argv.push(...readSetting(text, place));
      continue;
    }
    for (const word of text.startsWith('-') ? splitWords(text) : [text]) {
      if (open && word.startsWith('-')) refuseOpen(open.flag, open.place);
      else if (open) {
        argv.push(word);
        open = undefined;
        continue;
      }
      const match = FLAGS.exec(word);
      if (!match) refuse(`${quote(word)} is not an ssh option that vgform can run commands with.`, place);
      open = match?.[1] && !match[2] ? { flag: word, place } : undefined;
      argv.push(word);
    }
  }
  if (open) refuseOpen(open.flag, open.place);
  return argv;
}

function readSetting(text: string, place: Place): string[] {
  const match = SETTING.exec(text);
  if (match && !/\p{Cc}/u.test(text)) return ['-o', `${match[1]}=${match[2]}`];
  refuse(`${quote(text)} is not an ssh option.`, place);
  return [];
}

function splitWords(text: string): string[] {
  const words = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

function refuseOpen(flag: string, place: Place): void {
  refuse(`The ssh option ${flag} lacks its value.`, place);
}

function refuse(message: string, place: Place): void {
  report(place, 'invalid-ssh-option', message, FORMS);
}
