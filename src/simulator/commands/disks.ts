import { diskAt, sure } from '../host/lookup.js';
import { blockPath, rawPath } from '../host/paths.js';
import type { Disk, Host } from '../host/state.js';
import { refuse, type Call, type Command } from './call.js';

const PRODUCT = 'OPEN-V';

/** A disk by its block or raw path. */
export function diskByAnyPath(host: Host, path: string): Disk | undefined {
  return diskAt(host, blockPath(path) ?? path);
}

function openDisk(host: Host, path: string, exit?: number): Disk {
  const disk = diskByAnyPath(host, path) ?? refuse(`can't open ${path}: No such file or directory`, exit);
  return disk.unavailable ? refuse(`can't open ${path}: No such device or address`, exit) : disk;
}

export const diskinfo: Command = {
  options: 'bv',
  kind: 'read',
  run(call) {
    call.requireForm(['', 'b', 1, 1], ['', 'v', 1, 1]);
    const path = sure(call.args[0]);
    const { sizeKiB } = openDisk(call.host, path);
    if (!blockPath(path)) refuse('Character device required');
    if (call.flags.has('b')) return call.print([String(sizeKiB)]);
    const facts = {
      vendor: 'HP      ',
      'product id': PRODUCT.padEnd(16),
      type: 'direct access',
      size: `${sizeKiB} Kbytes`,
      'bytes per sector': 512,
    };
    call.print([
      `SCSI describe of ${path}:`,
      ...Object.entries(facts).map(([label, value]) => `${label.padStart(19)}: ${value}`),
    ]);
  },
};

export const diskowner: Command = {
  options: 'AF',
  kind: 'read',
  installed: (host) => host.dialect.diskowner,
  run(call) {
    call.requireForm(['', 'AF', 1, 1]);
    const path = sure(call.args[0]);
    const disk = openDisk(call.host, path);
    const owner = disk.owner ?? (disk.label ? 'lvm' : 'none');
    call.print([call.flags.has('F') ? `pathname=${path}:owner=${owner}` : `${path} ${owner}`]);
  },
};

export const fstyp: Command = {
  options: '',
  kind: 'read',
  run(call) {
    call.requireForm(['', '', 1, 1]);
    const { owner } = openDisk(call.host, sure(call.args[0]), 3);
    if (owner === 'vxfs' || owner === 'hfs') return call.print([owner]);
    call.writeError('unknown_fstyp (no matches)\n');
    call.exit = 1;
  },
};

function pathsUnder(disk: Disk, directory: string): string[] {
  return disk.paths.filter((path) => path.startsWith(`/dev/${directory}/`));
}

function printNames(call: Call, disks: readonly Disk[]): void {
  const rows = disks.flatMap((disk) => {
    const [persistent] = pathsUnder(disk, 'disk');
    const [first = '', ...others] = pathsUnder(disk, 'dsk').map(rawPath);
    return persistent
      ? [`${rawPath(persistent).padEnd(24)} ${first}`, ...others.map((path) => `${' '.repeat(25)}${path}`)]
      : [];
  });
  call.print(['Persistent DSF           Legacy DSF(s)', '='.repeat(40), ...rows]);
}

/** The agile view: a LUN's persistent and cluster names and those of its partitions, four to a line. */
function deviceFileLines(host: Host, disk: Disk): string[] {
  const family = host.disks.filter((each) => each === disk || each.parent === disk.name);
  const block = family.flatMap((each) => [...pathsUnder(each, 'cdisk'), ...pathsUnder(each, 'disk')]);
  const files = [...block, ...block.map(rawPath)];
  return files.flatMap((_, at) => (at % 4 === 0 ? [`${' '.repeat(22)}${files.slice(at, at + 4).join('  ')}`] : []));
}

function printLuns(call: Call, disks: readonly Disk[], withHealth: boolean): void {
  const { host } = call;
  const luns = host.disks.filter(
    (lun) => lun.parent === null && disks.some((disk) => (disk.parent ?? disk.name) === lun.name),
  );
  const heading = withHealth
    ? 'Class     I  Lun H/W Path  Driver  S/W State   H/W Type     Health  Description'
    : 'Class     I  H/W Path  Driver S/W State   H/W Type     Description';
  const rows = luns.flatMap((disk) => {
    const index = host.disks.indexOf(disk);
    const instance = /^disk(\d+)$/.exec(disk.name)?.[1] ?? String(index);
    const health = withHealth ? (disk.unavailable ? 'offline' : 'online').padEnd(9) : '';
    const lunPaths = withHealth
      ? [`${' '.repeat(13)}0/4/1/0.0x50060e8005b0c500.0x${(0x4000 + index).toString(16)}000000000000`]
      : [];
    const row = `disk ${instance.padStart(6)}  64000/0xfa00/0x${index.toString(16)}   esdisk   CLAIMED     DEVICE       ${health}HP      ${PRODUCT}`;
    return [row, ...lunPaths, ...deviceFileLines(host, disk)];
  });
  call.print([heading, '='.repeat(heading.length), ...rows]);
}

export const ioscan: Command = {
  options: 'm:fuknNC:',
  kind: 'read',
  run(call) {
    call.requireForm(['m', '', 0, 1], ['fnNC', 'uk', 0, 0]);
    const { host } = call;
    const [path] = call.args;
    const disks =
      path === undefined ? host.disks : [diskByAnyPath(host, path) ?? refuse(`Invalid special file ${path}`)];
    call.choice('C', ['disk']);
    const map = call.choice('m', ['dsf', 'lun']);
    if (map === 'dsf') printNames(call, disks);
    else printLuns(call, disks, map === 'lun');
  },
};
