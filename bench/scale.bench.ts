// Applies and rehearses a migration on simulated groups of two sizes.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hostOf } from './group.js';
import { compare, runNode, vgform } from './measure.js';

const directory = mkdtempSync(join(tmpdir(), 'vgform-bench-'));
process.on('exit', () => rmSync(directory, { recursive: true }));

function side(command: string, disks: number, volumes: number, full: boolean): Parameters<typeof compare>[0] {
  const name = `${disks}-${full}`;
  const vg01 = { version: '2.1', maxSize: '8t', allow: ['outage', 'one-way', 'move-data'] };
  writeFileSync(join(directory, `${name}.sim.yaml`), JSON.stringify(hostOf(disks, volumes, { full })));
  const file = join(directory, `${name}.yaml`);
  writeFileSync(file, JSON.stringify({ hosts: { db01: { simulator: `${name}.sim.yaml`, volumeGroups: { vg01 } } } }));
  const run = (): void => {
    rmSync(join(directory, '.vgform'), { recursive: true, force: true });
    runNode([vgform, command, file, ...(command === 'apply' ? ['--auto-approve'] : [])]);
  };
  return { name: `${command}, ${disks} disks x ${volumes} volumes${full ? ', a move from each disk' : ''}`, run };
}

for (const full of [false, true]) {
  await compare(side('apply', 60, 200, full), side('apply', 6, 20, full), 12, 3);
  await compare(side('rehearse', 60, 200, full), side('apply', 60, 200, full), 40, 1);
}
