import { writeData } from '../host/data.js';
import { deviceDirectory, groupNode, lvNodes } from '../host/devices.js';
import { lowestFree } from '../host/geometry.js';
import { newId, sure } from '../host/lookup.js';
import { lvPath } from '../host/paths.js';
import { isContiguous, layoutOf } from '../host/policy.js';
import { pvgNames } from '../host/pvg.js';
import { allocatedExtents, holdings, tidyRuns } from '../host/runs.js';
import type { Config, Lv } from '../host/state.js';
import { MAX_1_0_EXTENTS } from '../host/versions.js';
import { groupOfLv, requireWritable, writableGroup, type Opened } from './access.js';
import { place, startingAt, targetsNamed, type Target } from './allocator.js';
import { autoBackup } from './backup.js';
import { misuse, refuse, type Call, type Command } from './call.js';

function askedExtents(call: Call, config: Config): number | undefined {
  const mib = call.number('L', 1, Number.MAX_SAFE_INTEGER);
  const extents = mib === undefined ? call.number('l', 1, Number.MAX_SAFE_INTEGER) : Math.ceil(mib / config.extentMiB);
  if ((extents ?? 0) > (config.version === '1.0' ? MAX_1_0_EXTENTS : 2 ** 25)) {
    refuse('"LogicalExtentsNumber" is bigger than the maximum value allowed.');
  }
  return extents;
}

/** A contiguous copy can grow only into the extents right behind it. */
function targetsForCopy(config: Config, lv: Lv, copy: number, targets: readonly Target[]): readonly Target[] {
  const held = isContiguous(lv)
    ? holdings(config, lv).find(({ runs }) => runs.some((run) => run.copy === copy))
    : undefined;
  const last = held?.runs.findLast((run) => run.copy === copy);
  return last
    ? targets.filter(({ pv }) => pv === held?.pv).map((target) => startingAt(target, last.start + last.count))
    : targets;
}

function grow(
  call: Call,
  opened: Opened,
  lv: Lv,
  size: Pick<Lv, 'extents' | 'copies'>,
  names: readonly string[],
): void {
  const { host } = call;
  const { group, config } = opened;
  const targets = targetsNamed(host, opened, names);
  const layout = layoutOf(config, { ...lv, ...size }, pvgNames(host, group, config));
  const before = allocatedExtents(config, lv);
  const stride = Math.max(lv.stripes, 1);
  const grants = Array.from({ length: size.copies * stride }).flatMap((_, at) => {
    const copy = Math.floor(at / stride);
    const first = (copy < lv.copies ? lv.extents : 0) + (at % stride);
    const run = { start: 0, count: Math.ceil((size.extents - first) / stride), lv: lv.number, copy, first, stride };
    return place(config, lv, run, targetsForCopy(config, lv, copy, targets), layout, isContiguous(lv));
  });
  for (const pv of new Set(grants.map((grant) => grant.pv))) {
    const runs = tidyRuns(grants.filter((grant) => grant.pv === pv).map(({ run, start }) => ({ ...run, start })));
    pv.runs = tidyRuns([...pv.runs, ...runs]);
    writeData(host, config, pv, runs);
  }
  Object.assign(lv, size);
  // Only the gain is added, so that extents which a stale restore has dropped stay lost.
  const expected = host.expected.find(({ token }) => token === lv.token);
  if (expected) expected.allocated += allocatedExtents(config, lv) - before;
  call.say(`Logical volume "${lvPath(config, lv)}" has been successfully extended.`);
}

export const lvcreate: Command = {
  options: 'A:L:l:n:',
  kind: 'change',
  run(call) {
    call.requireForm(['', 'AnL', 1, 1], ['', 'Anl', 1, 1]);
    const { host } = call;
    const backUp = autoBackup(call);
    const opened = writableGroup(host, sure(call.args[0]));
    const { group, config } = opened;
    const extents = askedExtents(call, config);
    const number = lowestFree(new Set(config.lvs.map((lv) => lv.number)), 1);
    if (number > config.maxLv) refuse(`Volume group "/dev/${group.name}" has its maximum number of logical volumes.`);
    const name = call.flags.get('n') ?? `lvol${number}`;
    if (!/^[^/\s]+$/.test(name)) misuse(`"${name}" cannot name a logical volume.`);
    const { nodes } = sure(deviceDirectory(host, group.name));
    if (nodes.some((node) => node.name === name || node.name === `r${name}`))
      refuse(`Logical volume "${name}" already exists.`);
    const plain = { allocation: 'strict', stripes: 0, stale: false, snapshotOf: null, use: null, fileSystem: null };
    const badBlock = config.version === '1.0' ? 'on' : 'NONE';
    const lv: Lv = { name, number, token: newId(host), extents: 0, copies: 1, badBlock, ...plain };
    config.lvs.push(lv);
    nodes.push(...lvNodes(sure(groupNode(host, group.name)), lv));
    host.expected.push({ token: lv.token, groupId: group.id, path: lvPath(config, lv), allocated: 0, excused: [] });
    call.say(
      `Logical volume "${lvPath(config, lv)}" has been successfully created with\ncharacter device "/dev/${group.name}/r${name}".`,
    );
    // Creating and sizing are two steps: a failure of the second leaves an empty volume.
    if (extents) call.attempt(() => grow(call, opened, lv, { extents, copies: 1 }, []));
    backUp(group);
  },
};

export const lvextend: Command = {
  options: 'A:L:l:m:',
  kind: 'change',
  run(call) {
    call.requireForm(['l', 'A', 1, Infinity], ['L', 'A', 1, Infinity], ['m', 'A', 1, Infinity]);
    const [path = '', ...names] = call.args;
    const backUp = autoBackup(call);
    const { lv, ...opened } = groupOfLv(call.host, path);
    requireWritable(call.host, opened);
    const stride = Math.max(lv.stripes, 1);
    const asked = askedExtents(call, opened.config);
    const extents = asked === undefined ? lv.extents : Math.ceil(asked / stride) * stride;
    const copies = (call.number('m', 1, opened.config.version === '1.0' ? 2 : 5) ?? lv.copies - 1) + 1;
    if (extents <= lv.extents && copies <= lv.copies) {
      refuse(`"${asked ? 'LogicalExtentsNumber' : 'MirrorCopies'}" is not bigger than current setting.`);
    }
    grow(call, opened, lv, { extents, copies }, names);
    backUp(opened.group);
  },
};
