/** Quotes one word for a POSIX shell, leaving plain words as they are. */
export function quote(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) && !/^\w+=/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** A command as an administrator would type it. */
export function commandLine(argv: readonly string[]): string {
  return argv.map(quote).join(' ');
}
