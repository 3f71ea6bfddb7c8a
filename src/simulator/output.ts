const CHUNK_CHARACTERS = 64 * 1024;

/** Text, or a source of lines that is run each time the output is read. */
export type Part = string | (() => Iterable<string>);

function* chunksOf(parts: readonly Part[]): Generator<string> {
  let chunk = '';
  for (const part of parts) {
    const [pieces, ending] = typeof part === 'string' ? [[part], ''] : [part(), '\n'];
    for (const piece of pieces) {
      chunk += piece + ending;
      if (chunk.length < CHUNK_CHARACTERS) continue;
      yield chunk;
      chunk = '';
    }
  }
  if (chunk !== '') yield chunk;
}

/** Joins parts into chunks. Those from a source of lines have about 64 KB, and are made only as they are asked for. */
export function chunked(parts: readonly Part[]): Iterable<string> {
  if (!parts.every((part) => typeof part === 'string')) return { [Symbol.iterator]: () => chunksOf(parts) };
  const text = parts.join('');
  return text === '' ? [] : [text];
}

/** The same news in words that nobody could have matched: a number for the sentence, and the names in it. */
export function reworded(message: string): string {
  const names = message.match(/"[^"]*"|\/\S+/g) ?? [];
  const sentence = names.reduce((text, name) => text.replace(name, ''), message);
  const number = sentence.split('').reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 9000, 0);
  return [`LVM-${1000 + number}`, ...names].join(' ');
}
