import { sum } from '../../model/lists.js';
import { deviceAt } from '../host/devices.js';
import { configOf, diskNamed, isActive, sure } from '../host/lookup.js';
import { lvPath } from '../host/paths.js';
import { holdings } from '../host/runs.js';
import type { Disk, Host } from '../host/state.js';
import type { Command } from './call.js';

interface DumpArea {
  readonly disk: Disk;
  readonly offsetKiB: number;
  readonly sizeKiB: number;
  readonly path: string;
}

const PREAMBLE = [
  'CLASS          PAGES  INCLUDED IN DUMP  DESCRIPTION',
  '--------  ----------  ----------------  -------------------------------------',
  'UNUSED       1835008  no,  by default   unused pages',
  'KDDATA        262144  yes, by default   kernel dynamic data',
  '',
  'Total pages on system:           2097152',
  'Total pages included in dump:     262144',
  '',
];
const HEADING = [
  'DEVICE        OFFSET(kB)   SIZE (kB)  LOGICAL VOL.  NAME',
  '------------  ----------  ----------  ------------  -------------------------',
];

function dumpAreas(host: Host): DumpArea[] {
  const volumes = host.groups.filter(isActive).flatMap((group) => {
    const config = configOf(host, group);
    const unit = config.extentMiB * 1024;
    return config.lvs
      .filter((lv) => lv.use === 'dump')
      .flatMap((lv) =>
        holdings(config, lv)
          .slice(0, 1)
          .map(({ pv, runs }) => ({
            disk: diskNamed(host, pv.disk),
            offsetKiB: pv.dataStart + sure(runs[0]).start * unit,
            sizeKiB: lv.extents * unit,
            path: lvPath(config, lv),
          })),
      );
  });
  const disks = host.disks
    .filter(({ owner }) => owner === 'dump')
    .map((disk) => ({ disk, offsetKiB: 0, sizeKiB: disk.sizeKiB, path: sure(disk.paths[0]) }));
  return [...volumes, ...disks];
}

function row(host: Host, { disk, offsetKiB, sizeKiB, path }: DumpArea): string {
  const numbers = (major: number, minor: number): string => `${major}:0x${minor.toString(16).padStart(6, '0')}`;
  const node = deviceAt(host, path);
  const volume = node && 'major' in node ? numbers(node.major, node.minor) : '';
  const cells = [numbers(1, host.disks.indexOf(disk)).padStart(12), ...[offsetKiB, sizeKiB].map(column)];
  return [...cells, volume.padStart(12), path].join('  ');
}

function column(number: number): string {
  return String(number).padStart(10);
}

export const crashconf: Command = {
  options: 'v',
  kind: 'read',
  installed: (host) => host.dialect.crashconf,
  run(call) {
    call.requireForm(['v', '', 0, 0]);
    const areas = dumpAreas(call.host);
    const total = ['-'.repeat(10), column(sum(areas, ({ sizeKiB }) => sizeKiB))];
    const rows = areas.map((area) => row(call.host, area));
    call.print([...PREAMBLE, ...HEADING, ...rows, ...total.map((line) => line.padStart(36))]);
  },
};
