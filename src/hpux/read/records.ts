/** One block of a display command's output, under the keys of its `-F` form. */
export type Fields = Readonly<Record<string, string>>;

/** Makes a reader of `Label   value` lines. Spacing does not survive pasting, so labels are matched by their words. */
export function labelReader(labels: Readonly<Record<string, string>>): (line: string) => [string, string] | null {
  const longestFirst = Object.keys(labels).sort((a, b) => b.length - a.length);
  const label = new RegExp(`^(?:${longestFirst.map((words) => words.replace(/[^\w ]/g, '\\$&')).join('|')})(?= |$)`);
  return (line) => {
    const text = line.trim().replace(/\s+/g, ' ');
    const found = label.exec(text)?.[0];
    return found === undefined ? null : [labels[found] ?? '', text.slice(found.length + 1)];
  };
}

/** The first value of each label in `text`. */
export function readLabelled(text: string, read: (line: string) => [string, string] | null): Fields {
  return Object.fromEntries(
    text
      .split('\n')
      .map(read)
      .filter((pair) => pair !== null)
      .reverse(),
  );
}

/** Reads one `key=value:key=value` line. */
export function readCompact(line: string): Fields {
  const pairs = line.split(':').map((field) => /^\s*(\w+)=(.*?)\s*$/.exec(field));
  return Object.fromEntries(pairs.flatMap((pair) => (pair ? [[pair[1], pair[2]] as [string, string]] : [])));
}

export function count(text: string | undefined): number | null {
  return text !== undefined && /^\d+$/.test(text) ? Number(text) : null;
}

export function yesOrNo(text: string | undefined): boolean | null {
  if (text === undefined || !/^(yes|no)$/i.test(text)) return null;
  return text.toLowerCase() === 'yes';
}

export function lastPart(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
