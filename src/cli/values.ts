import { InvalidArgumentError } from 'commander';
import { CONSENTS, type Consent } from '../model/desired.js';

const MS_PER_UNIT: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const LONGEST_MS = 24 * 3_600_000;

/** `500ms`, `30s`, `5m`, `1h30m`; a bare number is seconds. */
export function parseDuration(text: string): number {
  const spelled = /^[\d.]+$/.test(text) ? `${text}s` : text;
  const parts = [...spelled.matchAll(/(\d+(?:\.\d+)?)(ms|s|m|h)/gy)];
  if (parts.length === 0 || parts.map(([part]) => part).join('') !== spelled) {
    throw new InvalidArgumentError('Give a duration such as 30s, 5m or 1h.');
  }
  const ms = Math.round(
    parts.reduce((sum, [, number, unit = 's']) => sum + Number(number) * (MS_PER_UNIT[unit] ?? 0), 0),
  );
  if (ms > LONGEST_MS) throw new InvalidArgumentError('The longest duration is 24h.');
  return ms;
}

export function parseTimeout(text: string): number {
  const ms = parseDuration(text);
  if (ms === 0) throw new InvalidArgumentError('Give a duration above zero.');
  return ms;
}

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError('Give a whole number, 1 or more.');
  return Number(text);
}

export function parseShard(text: string): { index: number; count: number } {
  const [index = 0, count = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < 1 || index > count) throw new InvalidArgumentError('Give I/N with I from 1 to N, such as 2/4.');
  return { index, count };
}

/** For an option that names the host. Taking the last of two would leave the other out without a word. */
export function onlyOnce(text: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError('Give it once. For several hosts, declare them in a file.');
  return text;
}

export function collect(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

export function collectConsents(text: string, earlier: readonly Consent[] = []): Consent[] {
  const given = text.split(',').map((word) => {
    const consent = CONSENTS.find((each) => each === word.trim());
    if (!consent) throw new InvalidArgumentError(`"${word}" is no consent. There are: ${CONSENTS.join(', ')}.`);
    return consent;
  });
  return [...new Set([...earlier, ...given])];
}
