// Plans the migration of a group of 255 full disks, so that every extent map is read and every disk has a move.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compare, holdTo, peakRssMB, runNode, vgform } from './measure.js';

const DISKS = 255;
const MOST_EXTENTS = 65_535;
const directory = mkdtempSync(join(tmpdir(), 'vgform-bench-'));
process.on('exit', () => rmSync(directory, { recursive: true }));

/** The arguments that plan it. Each LUN ends with its last extent; only the first disk has free ones. */
function migration(extents: number): string[] {
  const paths = Array.from({ length: DISKS }, (_, index) => `/dev/disk/disk${index}`);
  const volume = (path: string, index: number) => ({ extents: { [path]: index === 0 ? '0-99' : '0-last' } });
  const host = {
    disks: Object.fromEntries(paths.map((path) => [path, { size: (extents + 1) * 256 }])),
    volumeGroups: {
      vg01: {
        extentSize: '256m',
        maxPhysicalVolumes: DISKS,
        maxExtentsPerVolume: MOST_EXTENTS,
        physicalVolumes: paths.map((path) => ({ path, extents })),
        logicalVolumes: Object.fromEntries(paths.map((path, index) => [`lvol${index + 1}`, volume(path, index)])),
      },
    },
  };
  const desired = { hosts: { db01: { simulator: `${extents}.sim.yaml`, volumeGroups: { vg01: { version: '2.1' } } } } };
  writeFileSync(join(directory, `${extents}.sim.yaml`), JSON.stringify(host));
  writeFileSync(join(directory, `${extents}.yaml`), JSON.stringify(desired));
  const args = [vgform, 'plan', join(directory, `${extents}.yaml`), '--format', 'json'];
  const moves = execFileSync(process.execPath, args, { encoding: 'utf8' }).match(/"pvmove"/g)?.length ?? 0;
  if (moves < DISKS - 1) throw new Error(`The plan has only ${moves} moves, so not every extent map was needed.`);
  return args;
}

const [large, small] = [migration(MOST_EXTENTS), migration(Math.floor(MOST_EXTENTS / 10))];
holdTo('peak memory in MB', peakRssMB(large), 300);
await compare(
  { name: `${DISKS} disks of ${MOST_EXTENTS} extents`, run: () => runNode(large) },
  { name: 'a tenth of the extents', run: () => runNode(small) },
  12,
  3,
);
