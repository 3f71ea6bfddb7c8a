import { cpSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { directoryWith, vgformHere } from '../support/cli.js';

// Users keep these across an upgrade. If a test here fails, mend the code: the files must never be made anew.

/** A host whose vgversion from 2.0 to 2.1 was killed, as its simulator state and the journal in it were saved. */
function unfinished() {
  const cwd = directoryWith();
  cpSync(join(import.meta.dirname, 'fixtures'), cwd, { recursive: true });
  mkdirSync(join(cwd, '.vgform'));
  renameSync(join(cwd, 'unfinished-1.state'), join(cwd, '.vgform/db01.sim.yaml.state'));
  return (line: string) => vgformHere(line.split(' '), { cwd });
}

for (const [wayOut, version, disks] of [
  ['resume', '2.1', 2],
  ['rollback', '2.0', 1],
] as const) {
  test(`${wayOut} ends a run from a journal and a simulator state of format 1`, async () => {
    const run = unfinished();
    assert.is((await run('status vgform.yaml')).exit, 3);
    const { exit, stderr } = await run(`${wayOut} vgform.yaml --auto-approve`);
    assert.is(exit, 0, stderr);
    const [group] = JSON.parse((await run('inspect vgform.yaml --format json')).stdout).hosts[0].volumeGroups;
    assert.equal(
      [group.version, group.physicalVolumes.length, group.logicalVolumes[0].mount],
      [version, disks, '/data'],
    );
  });
}

test('a capture of format 1 gives the plan that the host does', async () => {
  const cwd = directoryWith();
  cpSync(join(import.meta.dirname, 'fixtures'), cwd, { recursive: true });
  const commands = async () => {
    const { stdout } = await vgformHere(['plan', 'vgform.yaml', '--format', 'json'], { cwd });
    return JSON.parse(stdout).groups[0].steps.map(({ command }) => command.join(' '));
  };
  const live = await commands();
  assert.ok(live.includes('vgversion -V 2.1 /dev/vg01'));
  const file = join(cwd, 'vgform.yaml');
  writeFileSync(file, readFileSync(file, 'utf8').replace(/simulator: .*/, 'snapshot: capture-1.txt'));
  assert.equal(await commands(), live);
});

test.run();
