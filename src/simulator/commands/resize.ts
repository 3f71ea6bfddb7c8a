import { addressableKiB, allowedExtents, extentKiB, fittingExtents, tailKiB } from '../host/geometry.js';
import { diskNamed, sure } from '../host/lookup.js';
import { usedExtents, usedFrom, usedUpTo } from '../host/runs.js';
import type { Config, Host, Pv } from '../host/state.js';
import { LIMITS } from '../host/versions.js';
import { blockPathOf, memberAt, type Opened } from './access.js';
import { misuse, refuse, type Call } from './call.js';

/** The disks that vgmodify was given, by their raw paths. */
export function namedDisks(call: Call, opened: Opened): Pv[] {
  return call.args.slice(1).map((raw) => memberAt(opened, blockPathOf(raw)));
}

/** The disks whose growth `-E` takes in: those named, or else all. */
export function growingDisks(call: Call, opened: Opened): Pv[] {
  if (!call.flags.has('E')) return [];
  return call.args.length > 1 ? namedDisks(call, opened) : opened.config.pvs;
}

export function takeInLunSize(host: Host, config: Config, pv: Pv): void {
  const lun = diskNamed(host, pv.disk).sizeKiB;
  pv.sizeKiB = Math.max(Math.min(pv.sizeKiB, lun), addressableKiB(config, lun));
}

/** The most extents that a disk may come to have without `-E`: one that a limit had capped stays capped. */
export function capWithoutGrowth(host: Host, config: Config, pv: Pv): number {
  const capped = pv.extents < fittingExtents(host, config, pv);
  return capped && !host.dialect.raiseTakesCappedExtents ? pv.extents : Infinity;
}

export function usableExtents(host: Host, config: Config, pv: Pv): number {
  return Math.min(fittingExtents(host, config, pv), allowedExtents(config, pv));
}

/** `-C`: gives up the free extents beyond the new size, or refuses. */
export function contract(call: Call, opened: Opened): void {
  const { host } = call;
  const { config } = opened;
  const mib = sure(call.size('C'));
  if (mib > LIMITS[config.version].pvMiB) misuse(`The value of -C is beyond the limit of version ${config.version}.`);
  const pv = sure(namedDisks(call, opened)[0]);
  const name = `Physical volume "${call.args[1]}"`;
  if (mib * 1024 > diskNamed(host, pv.disk).sizeKiB) refuse(`${name} is smaller than ${mib} MB.`);
  if (mib * 1024 >= pv.sizeKiB) return;
  pv.sizeKiB = mib * 1024;
  pv.extents = Math.min(pv.extents, fittingExtents(host, config, pv));
  if (pv.extents >= Math.max(usedUpTo(pv), 1)) return;
  const sizeFor = (extents: number): number =>
    Math.ceil((pv.dataStart + Math.max(extents, 1) * extentKiB(config) + tailKiB(host, config)) / 1024);
  refuse(
    `${name} cannot be contracted to ${mib} MB: ${usedFrom(pv, pv.extents)} extents must be freed.\n` +
      ` The smallest size is ${sizeFor(usedUpTo(pv))} MB as it is, and ${sizeFor(usedExtents(pv))} MB after compacting.`,
  );
}

export function nothingToChange(call: Call): void {
  call.warn('The volume group already has these settings. No changes are needed.');
  call.exit = call.host.dialect.nothingToChangeExit;
}

export const REVIEWED = 'Review complete. Volume group not modified';
