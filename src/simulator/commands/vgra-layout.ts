import { extentKiB } from '../host/geometry.js';
import { sure } from '../host/lookup.js';
import { primaryPath } from '../host/paths.js';
import { usedUpTo } from '../host/runs.js';
import type { Config, Pv } from '../host/state.js';
import { BOOT_DATA_START, freshDataStart, largestMaxPe, vgraKiB, vgraRoom } from '../host/vgra.js';
import type { Opened } from './access.js';
import { refuse, refuseOnAny, type Call } from './call.js';
import { capWithoutGrowth, takeInLunSize, usableExtents } from './resize.js';

export function changeBootable(call: Call, pvs: readonly Pv[], bootable: boolean): void {
  for (const pv of pvs.filter((each) => each.bootable !== bootable)) {
    const roomUnused = pv.wasBootable && pv.dataStart >= BOOT_DATA_START;
    if (bootable && pv.runs.length > 0 && !roomUnused)
      refuse(`${pv.disk} has extents in use and cannot be made bootable.`);
    if (!bootable) call.warn(`Warning: the system can no longer boot from ${pv.disk}.`);
    Object.assign(pv, { bootable, wasBootable: !bootable });
  }
}

/** A disk's room for metadata, as it is or with its first extent given up. An empty disk can be laid out anew. */
export function roomOn(config: Config, pv: Pv, renumbered: boolean): number {
  return vgraRoom(config, pv.bootable, renumbered || pv.runs.length === 0 ? Infinity : pv.dataStart);
}

/** `-o`: extents first, then disks, as far as the room that is already reserved allows. */
export function optimize(config: Config): void {
  const room = Math.min(...config.pvs.map((pv) => vgraRoom(config, pv.bootable, pv.dataStart)));
  config.maxPe = Math.max(config.maxPe, largestMaxPe(config, room));
  while (config.maxPv < 255 && vgraKiB({ ...config, maxPv: config.maxPv + 1 }) <= room) config.maxPv++;
}

/** 1 when `-n` turns extent 0 into metadata, -1 when it gives that extent back. */
function renumbering(call: Call, config: Config, pv: Pv): number {
  if (!call.flags.has('n') || pv.bootable) return 0;
  const [needed, room] = [vgraKiB(config), roomOn(config, pv, false)];
  if (vgraRoom(config, false, pv.dataStart - extentKiB(config)) >= needed) return usedUpTo(pv) < config.maxPe ? -1 : 0;
  const wanted = needed > room || call.host.dialect.renumbering === 'wherever-free';
  return wanted && room < extentKiB(config) && pv.runs[0]?.start !== 0 ? 1 : 0;
}

/** Fits every disk to the new 1.0 limits. Data stays where it is: only its numbering can change. */
export function layOut(call: Call, { group, config }: Opened, old: Config, growing: readonly Pv[]): void {
  const { host } = call;
  const needed = vgraKiB(config);
  if (call.flags.has('n') && host.dialect.renumbering === 'refused') {
    refuse('This configuration does not allow renumbering. Rerun without -n.');
  }
  const obstacles = config.pvs.flatMap((pv, index) => {
    const before = sure(old.pvs[index]);
    const cap = growing.includes(pv) ? Infinity : capWithoutGrowth(host, old, before);
    if (growing.includes(pv)) takeInLunSize(host, config, pv);
    const shift = pv.runs.length > 0 ? renumbering(call, config, pv) : 0;
    pv.dataStart += shift * extentKiB(config);
    pv.runs = pv.runs.map((run) => ({ ...run, start: run.start - shift }));
    if (pv.runs.length === 0 && (needed !== vgraKiB(old) || pv.bootable !== before.bootable)) {
      pv.dataStart = freshDataStart(config, pv.bootable);
    }
    pv.extents = Math.min(cap + Math.max(0, -shift), usableExtents(host, config, pv));
    const name = `Physical volume "${primaryPath(group.links, pv)}"`;
    const room = vgraRoom(config, pv.bootable, pv.dataStart);
    if (needed > room) return [`${name} has ${room} KB for a VGRA of ${needed} KB.${remedy(config, pv, needed)}`];
    if (pv.extents < Math.max(usedUpTo(pv), 1))
      return [`${name} needs ${usedUpTo(pv) || 1} extents, and would have ${pv.extents}.`];
    return [];
  });
  refuseOnAny(obstacles);
}

function remedy(config: Config, pv: Pv, needed: number): string {
  if (needed > extentKiB(config)) return ' The VGRA cannot be larger than one extent.';
  if (pv.bootable) return ' Make it non-bootable.';
  return pv.runs[0]?.start === 0 ? ' Free its first extent, and use -n.' : ' Use -n.';
}
