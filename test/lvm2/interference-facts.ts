import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LocalLinux } from './local.js';

/** What is on the disks, as in `D0 group: vg1` and `vg1/a size: 4`. Sizes are MiB. What is not there has no key. */
export type Facts = Record<string, string>;

export interface Look {
  readonly facts: Facts;
  /** Where each MiB of each volume lies, by LVM's map. Its name is also the mark that is written there. */
  readonly places: Map<string, { disk: number; at: number }>;
  /** False if LVM's own backup of vg1 is of an earlier state. */
  readonly backupFits: boolean;
}

const COLUMNS = `pv_name,pv_uuid,pv_allocatable,pv_size,pe_start,pvseg_start,pvseg_size,seg_start_pe,lv_name,lv_size,\
vg_name,vg_seqno,vg_extent_size,max_pv,max_lv`;

/** Asks LVM, and shares no parser with the product. */
export function look(host: LocalLinux): Look {
  const text = host.loops.sh(
    `pvs --readonly --config 'backup/backup=0' --segments --reportformat json --units m --nosuffix -o ${COLUMNS}`,
  );
  const [report] = JSON.parse(host.short(text)).report;
  const facts: Facts = {};
  const places: Look['places'] = new Map();
  let revision: string;
  for (const row of report.pvseg ?? report.pv) {
    const { pv_name: disk, vg_name: group } = row;
    facts[`${disk} label`] = row.pv_uuid;
    if (!group) continue;
    const extent = Number(row.vg_extent_size);
    Object.assign(facts, {
      [`${disk} group`]: group,
      [`${disk} size`]: String(Number(row.pv_size)),
      [`${disk} allocatable`]: row.pv_allocatable,
      [`${group} extent`]: String(extent),
      [`${group} max_pv`]: row.max_pv,
      [`${group} max_lv`]: row.max_lv,
    });
    if (group === 'vg1') revision = row.vg_seqno;
    if (!row.lv_name) continue;
    facts[`${group}/${row.lv_name} size`] = String(Number(row.lv_size));
    for (let mib = 0; mib < row.pvseg_size * extent; mib++) {
      const at = (Number(row.pe_start) + row.pvseg_start * extent + mib) * 1024 ** 2;
      places.set(`${group}/${row.lv_name} at ${row.seg_start_pe * extent + mib}m.`, { disk: Number(disk[1]), at });
    }
  }
  const backup = join(host.loops.dir, 'backup/vg1');
  const backupFits = !revision || !existsSync(backup) || readFileSync(backup, 'utf8').includes(`seqno = ${revision}\n`);
  return { facts, places, backupFits };
}

export function writeMarks(host: LocalLinux, { places }: Look, marks = [...places.keys()]): void {
  for (const mark of marks) host.loops.write(places.get(mark).disk, places.get(mark).at, mark);
}

/** The marks that cannot be read back through LVM's map. */
export function lostMarks(host: LocalLinux, { places }: Look, marks: Iterable<string>): string[] {
  return [...marks].filter((mark) => {
    const place = places.get(mark);
    return !place || host.loops.read(place.disk, place.at, mark.length).toString() !== mark;
  });
}

export const differing = (one: Facts, other: Facts) =>
  Object.keys({ ...one, ...other }).filter((key) => one[key] !== other[key]);
