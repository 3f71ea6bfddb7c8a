import { isDeepStrictEqual } from 'node:util';
import { formatSize } from '../../model/size.js';
import { extentKiB, fittingExtents, maxExtents, tailKiB, totalExtents } from '../host/geometry.js';
import { diskNamed, isAvailable, sure } from '../host/lookup.js';
import { commitMetadata } from '../host/metadata.js';
import { primaryPath } from '../host/paths.js';
import { usedFrom, usedUpTo } from '../host/runs.js';
import type { Config, Host, Pv } from '../host/state.js';
import { largestMaxSize, roundedMaxSize } from '../host/versions.js';
import { activeGroup, requireWritable, type Opened } from './access.js';
import { autoBackup } from './backup.js';
import { refuse, refuseOnAny, requireUpdate, type Call } from './call.js';
import * as resize from './resize.js';

/** The largest maximum size whose metadata fits behind a disk's first `extents`. */
function largestSizeBehind(host: Host, config: Config, pv: Pv, extents: number): string {
  const room = pv.sizeKiB - pv.dataStart - extents * extentKiB(config);
  let size = 0;
  for (let step = largestMaxSize(config.extentMiB); step >= config.extentMiB; step /= 2) {
    if (tailKiB(host, config, size + step) <= room) size += step;
  }
  return formatSize(Math.min(size, largestMaxSize(config.extentMiB)));
}

/** Lays the first `count` disks that need it out for the group's maximum size, and takes in growth. */
function rework(call: Call, opened: Opened, count: (all: number) => number): void {
  const { host } = call;
  const { group, config } = opened;
  const growing = resize.growingDisks(call, opened);
  const due = config.pvs.filter(
    (pv) => growing.includes(pv) || (call.flags.has('S') && pv.laidOutFor !== config.maxSizeMiB),
  );
  const obstacles: string[] = [];
  const caps = due.slice(0, count(due.length)).map((pv): [Pv, number] => {
    const name = `Physical volume "${primaryPath(group.links, pv)}"`;
    if (!isAvailable(host, group, pv)) obstacles.push(`${name} is not available.`);
    const cap = growing.includes(pv) ? Infinity : resize.capWithoutGrowth(host, config, pv);
    const [before, needsMore] = [pv.extents, pv.laidOutFor < config.maxSizeMiB];
    if (growing.includes(pv)) resize.takeInLunSize(host, config, pv);
    pv.laidOutFor = config.maxSizeMiB;
    if (needsMore) pv.extents = Math.min(before, fittingExtents(host, config, pv));
    const needed = Math.max(usedUpTo(pv), 1);
    if (pv.extents < needed) {
      obstacles.push(
        `${name} lacks space for the metadata: ${usedFrom(pv, pv.extents)} extents must be freed at its end.\n` +
          ` The largest size is ${largestSizeBehind(host, config, pv, before)} as it is,` +
          ` and ${largestSizeBehind(host, config, pv, needed)} when its free extents are removed.`,
      );
    }
    return [pv, cap];
  });
  refuseOnAny(obstacles);
  // Gains come second: under the ceiling, one disk can have what another gave up.
  for (const [pv, cap] of caps)
    pv.extents = Math.max(pv.extents, Math.min(cap, resize.usableExtents(host, config, pv)));
}

function modified(call: Call, { group, config: old }: Opened, count: (all: number) => number): Config {
  const config = structuredClone(old);
  const size = call.size('S');
  if (size !== undefined) {
    const largest = largestMaxSize(config.extentMiB);
    if (size > largest) refuse(`An extent size of ${config.extentMiB} MB allows at most ${formatSize(largest)}.`);
    config.maxSizeMiB = roundedMaxSize(call.host, config.extentMiB, size);
    if (maxExtents(config) < totalExtents(config)) {
      refuse(`The physical volumes already hold ${formatSize(totalExtents(config) * config.extentMiB)}.`);
    }
  }
  if (call.flags.has('C')) resize.contract(call, { group, config });
  else rework(call, { group, config }, count);
  return config;
}

export function modifyVersion2(call: Call): void {
  const { host, flags } = call;
  requireUpdate(host, '2009-03', 'vgmodify of version 2.x');
  call.requireForm(['aE', 'r', 1, Infinity], ['aC', 'r', 2, 2], ['aS', 'rE', 1, 1]);
  const opened = activeGroup(host, sure(call.args[0]));
  const { group, config } = opened;
  requireWritable(host, opened);
  if (config.pvs.some((pv) => diskNamed(host, pv.disk).lockDisk))
    refuse('The volume group has a cluster lock physical volume.');
  if (resize.namedDisks(call, opened).some((pv) => !isAvailable(host, group, pv)))
    refuse('A physical volume is not available.');
  const next = modified(call, opened, (all) => all);
  if (isDeepStrictEqual(next, config)) return resize.nothingToChange(call);
  if (flags.has('r')) return call.say(`Volume group "/dev/${group.name}" can be reconfigured.\n${resize.REVIEWED}`);
  if (call.killed)
    return commitMetadata(
      host,
      group,
      modified(call, opened, (all) => Math.floor(all / 2)),
    );
  commitMetadata(host, group, next);
  call.say(`Volume group "/dev/${group.name}" has been successfully changed.`);
  autoBackup(call)(group);
}
