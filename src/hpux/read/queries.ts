import type { Argv } from '../../engine/manager.js';

export const LVMCONF = '/etc/lvmconf';
export const LVMPVG = '/etc/lvmpvg';
export const LVMTAB = '/etc/lvmtab';
export const LVMTAB_P = '/etc/lvmtab_p';
export const INIT_DIRECTORY = '/sbin/init.d';
export const CLUSTER_CONFIG = '/etc/cmcluster/cmclconfig';

export const groupPath = (group: string): string => `/dev/${group}`;
export const rawPath = (disk: string): string => disk.replace(/^\/dev\/(disk|dsk|cdisk)\//, '/dev/r$1/');
export const blockPath = (disk: string): string => disk.replace(/^\/dev\/r(disk|dsk|cdisk)\//, '/dev/$1/');
export const vgmodifyScript = (group: string): string => `${LVMCONF}/${group}_restore`;
export const vgversionScript = (group: string): string => `vgversion_${group}_restore`;
export const versionFile = (group: string, version: string): string => `${group}_${version}.conf`;
export const migrationDirectory = (group: string): string => `${LVMCONF}/vgversion_${group}`;

export const DEV_LISTING: Argv = ['ls', '-l', '/dev'];

/** The reads that need no argument. */
export const HOST_QUERIES = {
  system: ['uname', '-a'],
  files: ['ls', '-d', '/etc', LVMTAB, LVMTAB_P, LVMPVG, CLUSTER_CONFIG],
  lvmtab: ['strings', LVMTAB],
  lvmtabP: ['strings', LVMTAB_P],
  lvmpvg: ['cat', LVMPVG],
  legacyNames: ['ioscan', '-m', 'dsf'],
  deviceFiles: ['ioscan', '-funNC', 'disk'],
  mounts: ['mount'],
  mountTable: ['cat', '/etc/mnttab'],
  backups: ['ls', LVMCONF],
  swap: ['swapinfo', '-d'],
  boot: ['lvlnboot', '-v'],
  dump: ['crashconf', '-v'],
  /** Only captures hold it. It tells one that has lost the read above from one that is older than that read. */
  hasCrashconf: ['command', '-v', 'crashconf'],
  versions: ['lvmadm', '-t'],
  initScripts: ['ls', '-l', INIT_DIRECTORY],
  initDirectory: ['ls', '-ld', INIT_DIRECTORY],
  exports: ['cat', '/etc/dfs/sharetab'],
  cluster: ['cmgetconf'],
  hasVgversion: ['command', '-v', 'vgversion'],
  hasLvmpud: ['command', '-v', 'lvmpud'],
} as const satisfies Record<string, Argv>;

/** The reads about one thing: a group's name, a block device or a volume's path. */
export const QUERIES = {
  group: (group: string): Argv => ['vgdisplay', '-v', groupPath(group)],
  groupCompact: (group: string): Argv => ['vgdisplay', '-F', groupPath(group)],
  groupFiles: (group: string): Argv => ['ls', '-l', groupPath(group)],
  groupDirectory: (group: string): Argv => ['ls', '-ld', groupPath(group)],
  migrationFiles: (group: string): Argv => ['ls', migrationDirectory(group)],
  size: (disk: string): Argv => ['diskinfo', rawPath(disk)],
  disk: (disk: string): Argv => ['pvdisplay', disk],
  diskLayout: (disk: string): Argv => ['pvdisplay', '-F', '-d', disk],
  extentMap: (disk: string): Argv => ['pvdisplay', '-v', disk],
  label: (disk: string): Argv => ['pvdisplay', '-l', disk],
  owner: (disk: string): Argv => ['diskowner', '-FA', rawPath(disk)],
  fileSystem: (disk: string): Argv => ['fstyp', disk],
  volume: (volume: string): Argv => ['lvdisplay', volume],
  diskKeys: (volume: string): Argv => ['lvdisplay', '-k', '-v', volume],
  openers: (file: string): Argv => ['fuser', '-u', file],
  mountUsers: (directory: string): Argv => ['fuser', '-cu', directory],
  checksum: (file: string): Argv => ['cksum', file],
} as const;

/** Any path will do in the place of one, and fuser takes several. */
function shape(argv: Argv): string {
  const words = argv.map((word) => (word.startsWith('/') ? '/' : word));
  return words.filter((word, at) => argv[0] !== 'fuser' || word !== '/' || words[at - 1] !== '/').join('\0');
}

const READS = new Set(
  [...Object.values(HOST_QUERIES), ...Object.values(QUERIES).map((query) => query('/'))].map(shape),
);

/** Reads sit next to writes (`fuser -k`, `lvlnboot -r`), so only these exact forms pass. */
export function isRead(argv: Argv): boolean {
  return READS.has(shape(argv));
}
