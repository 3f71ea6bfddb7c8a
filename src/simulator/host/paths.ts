import type { Config, Link, Lv, Pv } from './state.js';

export function rawPath(blockPath: string): string {
  return blockPath.replace('/dev/', '/dev/r');
}

/** The block path that goes with a raw disk path. */
export function blockPath(raw: string): string | undefined {
  return /^\/dev\/r(?:disk|dsk|cdisk)\//.test(raw) ? raw.replace('/dev/r', '/dev/') : undefined;
}

export function shortName(groupPath: string): string {
  return groupPath.replace(/^\/dev\//, '');
}

/** A disk's paths in a group, the primary first. */
export function pathsOf(links: readonly Link[], pv: Pv): string[] {
  return links.filter((link) => link.disk === pv.disk).map((link) => link.path);
}

export function primaryPath(links: readonly Link[], pv: Pv): string {
  return links.find((link) => link.disk === pv.disk)?.path ?? `/dev/disk/${pv.disk}`;
}

export function lvPath(config: Config, lv: Lv): string {
  return `/dev/${config.name}/${lv.name}`;
}
