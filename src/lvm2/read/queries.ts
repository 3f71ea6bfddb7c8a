import type { Argv } from '../../engine/manager.js';

export const COLUMNS = {
  vg: 'vg_name,vg_uuid,vg_attr,vg_systemid,vg_extent_size,vg_allocation_policy,max_pv,max_lv',
  pv: 'pv_name,pv_uuid,pv_attr,pv_size,dev_size,pe_start,pv_pe_count,pv_mda_count,pv_mda_size',
  lv: 'lv_name,lv_parent,lv_size,lv_allocation_policy,lv_dm_path,origin,move_pv',
  pvseg: 'pv_uuid,pvseg_start,pvseg_size,lv_name,seg_start_pe',
  // Nothing is wanted of this part, and it cannot be left out.
  seg: 'seg_start_pe',
} as const;

/** Left to itself, a report refreshes backup and hint files, and lvm.conf may change its shape. */
const SETTINGS = [
  'backup/backup=0 backup/archive=0 devices/hints="none"',
  'report/compact_output=0 report/compact_output_cols="" log/report_command_log=0 log/verbose=0 log/silent=0',
].join(' ');

export const FILES = {
  hostname: '/proc/sys/kernel/hostname',
  machineId: '/etc/machine-id',
  mounts: '/proc/mounts',
  swaps: '/proc/swaps',
  drivers: '/proc/devices',
} as const;

/** All that is read of a host as a whole. */
export const HOST_QUERIES = {
  report: [
    ...'lvm fullreport --reportformat json --readonly --all --foreign --shared --units b --nosuffix'.split(' '),
    '--config',
    SETTINGS,
    ...Object.entries(COLUMNS).flatMap(([part, columns]) => ['--configreport', part, '-o', columns]),
  ],
  names: ['find', '/dev', '-xdev', '-xtype', 'b', '-exec', 'stat', '-L', '-c', '%t:%T %n', '{}', '+'],
  devices: ['lsblk', '-abnpr', '-o', 'KNAME,MAJ:MIN,TYPE,SIZE,RO,PKNAME'],
  files: ['grep', '-sH', '^', ...Object.values(FILES)],
} as const satisfies Record<string, Argv>;

/** The symbolic links to block devices. With the report, it settles most drift. */
export const LINKS: Argv = ['find', '/dev', '-xdev', '-type', 'l', '-xtype', 'b', '-printf', '%p\\t%l\\n'];

export const SYSTEM_ID: Argv = ['lvm', 'systemid'];

export const signaturesOf = (device: string): Argv => ['wipefs', '--no-act', '--parsable', device];

/** Changes with every write to the group's metadata, and with the size of a LUN. */
export const revisionOf = (group: string): Argv => [
  ...'lvm vgs --readonly --noheadings --units b -o vg_uuid,vg_seqno,pv_uuid,dev_size --config'.split(' '),
  SETTINGS,
  '--',
  group,
];

/** pvmove prints how far it has come. */
export const lastOutputOf = (file: string): Argv => ['tail', '-n', '1', '--', file];

const FIXED = new Set([...Object.values(HOST_QUERIES), LINKS, SYSTEM_ID].map((argv) => argv.join('\0')));

/** Reads sit next to writes (`wipefs -a`, `find -delete`), so only these exact forms pass. */
export function isRead(argv: Argv): boolean {
  const last = argv.at(-1) ?? '';
  const forms = [last.startsWith('/dev/') ? signaturesOf(last) : revisionOf(last), lastOutputOf(last)];
  return FIXED.has(argv.join('\0')) || forms.some((form) => argv.join('\0') === form.join('\0'));
}
