import type { Attempt, Reading } from '../../src/engine/manager.js';
import { checkpoint } from '../../src/lvm2/steps/prepare.js';
import type { LvmAction } from '../../src/lvm2/steps/actions.js';
import { toStep } from '../../src/lvm2/steps/table.js';

/**
 * A Linux host, as changes to this one: vg1 is on /dev/a and /dev/b, /dev/c has only a label, and /dev/d is blank.
 * Each has 64 MiB. `holds` lists segments as "volume start count", and `active` lists volumes.
 */
const USUAL = {
  vg1: { uuid: 'G', attr: 'wz--n-', extent: 4, maxPv: 0, maxLv: 0, moves: {} },
  a: { label: 'A', group: 'vg1' },
  b: { label: 'B', group: 'vg1' },
  c: { label: 'C' },
  d: {},
};
const DISKS = ['a', 'b', 'c', 'd'];
const bytes = (mib: number) => String(mib * 1024 ** 2);

export const NO_GROUP = { a: { group: '' }, b: { group: '' } };
export const BLANK = { label: '', group: '' };

function section(disks, name?: string, { uuid, attr, extent, maxPv, maxLv, moves } = USUAL.vg1) {
  const pvseg = disks.flatMap(({ label, holds = [] }) =>
    holds.map((text) => {
      const [lv_name, pvseg_start, pvseg_size, seg_start_pe = label === 'A' ? '0' : '99'] = text.split(' ');
      return { pv_uuid: label, lv_name, pvseg_start, pvseg_size, seg_start_pe };
    }),
  );
  const vg = { vg_name: name, vg_uuid: uuid, vg_attr: attr, vg_systemid: '', vg_allocation_policy: 'normal' };
  return {
    vg: name ? [{ ...vg, vg_extent_size: bytes(extent), max_pv: String(maxPv), max_lv: String(maxLv) }] : [],
    pv: disks.map(({ path, label, lun = 64, used = 61, closed, tail }) => ({
      pv_name: path,
      pv_uuid: label,
      pv_attr: name ? (closed ? 'u--' : 'a--') : '---',
      pv_size: bytes(lun),
      dev_size: bytes(lun),
      pe_start: bytes(1),
      pv_pe_count: String(name ? Math.floor((used - 1) / extent) : 0),
      pv_mda_count: tail ? '2' : '1',
      pv_mda_size: bytes(1),
    })),
    lv: [...new Set<string>(pvseg.map(({ lv_name }) => lv_name))].map((lv_name) => ({
      lv_name,
      lv_parent: '',
      lv_size: bytes(4),
      lv_allocation_policy: 'inherit',
      origin: '',
      lv_dm_path: `/dev/${name}-${lv_name}`,
      move_pv: moves[lv_name] ?? '',
    })),
    pvseg,
  };
}

export function readingOf(changes: { report?: string; active?: string[] } = {}): Reading {
  const disks = DISKS.map((name) => ({ path: `/dev/${name}`, ...USUAL[name], ...changes[name] }));
  const labelled = disks.filter(({ label }) => label);
  const report = [...new Set(labelled.map(({ group }) => group || undefined))].map((name) =>
    section(
      labelled.filter(({ group }) => (group || undefined) === name),
      name,
      { ...USUAL.vg1, ...changes[name] },
    ),
  );
  const outputs = {
    lvm: changes.report ?? JSON.stringify({ report }),
    find: '',
    lsblk: [...disks, ...(changes.active ?? []).map((name) => ({ path: `/dev/vg1-${name}` }))]
      .map(({ path, lun = 64 }, at) => `${path} 8:${at} disk ${bytes(lun)} 0 \n`)
      .join(''),
    grep: '/proc/mounts:none / tmpfs rw 0 0\n/proc/devices:253 device-mapper\n',
  };
  async function ask(argv) {
    const { label, signature, unreadable } = disks.find(({ path }) => path === argv.at(-1)) ?? {};
    const types = [label && 'LVM2_member', signature].filter(Boolean).map((type) => `0x0,,,${type}\n`);
    return { exit: unreadable ? 1 : 0, stdout: outputs[argv[0]] ?? types.join(''), stderr: '' };
  }
  return { live: true, pasted: undefined, ask, stream: undefined };
}

export const on = (kind: string, disk: string, more = {}) =>
  ({ kind, group: 'vg1', disk: `/dev/${disk}`, ...more }) as LvmAction;
export const limit = (from: number, to: number, which = 'maxLogicalVolumes') =>
  ({ kind: 'set-limit', group: 'vg1', limit: which, from, to }) as LvmAction;
export const extentSize = (from: number, to: number): LvmAction => ({
  kind: 'set-extent-size',
  group: 'vg1',
  from,
  to,
});
export const resize = (disk: string, fromMiB: number, toMiB: number | null, hasTail = false) =>
  on('resize-disk', disk, { fromMiB, toMiB, hasTail });
export const create = (disk: string) =>
  on('create-group', disk, { extentMiB: 4, maxPhysicalVolumes: 0, maxLogicalVolumes: 0 });
export const move = (
  disk: string,
  start: number,
  count: number,
  target: string,
  targetStart: number,
  volume = 'data',
) => on('move', disk, { volume, start, count, target: `/dev/${target}`, targetStart, mib: count * 4 });
export const REMOVE: LvmAction = { kind: 'remove-group', group: 'vg1' };

export const KILLED = { exit: 137, confirmed: false };
export const REFUSED = { exit: 5, confirmed: false };
export const BACK = { direction: 'back' };

/** An action of the journal: alone if it went well, or with how it went. Its evidence is its disk's usual label. */
export type Past = LvmAction | readonly [LvmAction, object];

export async function runOf(first: object, past: readonly Past[]) {
  const attempts = past.map((each, index): Attempt<LvmAction> => {
    const [action, how] = 'kind' in each ? [each, {}] : each;
    const evidence = 'disk' in action && action.kind !== 'init-disk' ? action.disk.at(-1).toUpperCase() : null;
    const ending = { exit: 0, confirmed: true, workedAnyway: false };
    const { command } = toStep(action, '');
    return { n: 2 * index + 1, action: { ...action }, command, direction: 'forward', evidence, ...ending, ...how };
  });
  const { data } = await checkpoint(readingOf(first), { name: 'vg1', state: 'present', allow: [] }, '');
  return { first: data, attempts, since: 1, rebooted: false };
}
