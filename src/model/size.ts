const MIB_PER_UNIT: Readonly<Record<string, number>> = { k: 1 / 1024, m: 1, g: 1024, t: 1024 ** 2, p: 1024 ** 3 };

/** Reads `64t`, `64T`, `64TiB`, `64 TB` or `1.5g` as MiB. Units are binary; a bare number is MiB. */
export function parseSize(text: string): number | null {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgtp])(?:i?b)?)?$/i.exec(text.trim());
  if (!match) return null;
  return Number(match[1]) * (MIB_PER_UNIT[(match[2] ?? 'm').toLowerCase()] ?? 1);
}

/** The exact form that HP's commands take and print: the largest unit that divides the size. */
export function formatSize(mib: number): string {
  for (const [unit, factor] of Object.entries(MIB_PER_UNIT).reverse()) {
    if (mib >= factor && mib % factor === 0) return `${mib / factor}${unit}`;
  }
  return `${mib}m`;
}

/** A rounded size for people, such as `1.5 GiB`. */
export function describeSize(mib: number): string {
  const units = ['MiB', 'GiB', 'TiB', 'PiB'];
  const power = Math.min(units.length - 1, Math.max(0, Math.floor(Math.log2(Math.max(mib, 1)) / 10)));
  return `${Number((mib / 1024 ** power).toFixed(1))} ${units[power]}`;
}

/** A size that may be unknown or left out, which it then stays. */
export function formatAnySize(mib: number | null | undefined): string | null | undefined {
  return typeof mib === 'number' ? formatSize(mib) : mib;
}

/** A group's maximum size is a whole number of extents. */
export function wholeExtents(mib: number, extentMiB: number | null): number {
  return extentMiB === null ? mib : Math.floor(mib / extentMiB) * extentMiB;
}
