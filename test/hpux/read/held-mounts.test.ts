import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { plan } from '../../../src/api/plan.js';
import { copyHost } from '../../../src/rehearsal/copy.js';
import { LibraryStage } from '../../../src/api/rehearsal-stage.js';
import { captureOf, onSnapshot } from '../../capture/support.js';
import { declare, World } from '../../support/world.js';
import { codesOf, disk, hostSpec, planPaste } from './support.js';

const MIGRATE = { vg01: { version: '2.1' } };
const loopback = (device, mount) => ({ device, mount, fileSystem: 'lofs' });

function newWorld(otherMounts, mountOptions = 'delaylog') {
  const logicalVolumes = {
    data: { mount: '/data', mountOptions, extents: { [disk(10)]: '0-19' } },
    logs: { mount: '/data/logs', extents: { [disk(10)]: '20-29' } },
  };
  return new World(hostSpec({ logicalVolumes }, { otherMounts }));
}

const HELD = [
  ['a locked mount', () => newWorld([], 'delaylog,mntlock=VCS,largefiles'), 'locked-mount'],
  ['a loopback of the mount point', () => newWorld([loopback('/data', '/srv')]), 'loopback-mount'],
  ['a loopback of a directory below it', () => newWorld([loopback('/data/a/b', '/srv')]), 'loopback-mount'],
  ['a loopback of the inner file system', () => newWorld([loopback('/data/logs/', '/srv')]), 'loopback-mount'],
  [
    'a loopback that other mounts hold in turn',
    () => newWorld([loopback('/srv/x', '/jail'), '/jail/nfs', loopback('/data/a', '/srv'), '/srv/nfs']),
    'loopback-mount',
  ],
] as const;

for (const [name, make, code] of HELD) {
  test(`${name} blocks an outage, also from a paste or a capture, and the remedy works`, async () => {
    const world = make();
    assert.equal(await world.blocks(MIGRATE), [code]);
    const { blockers } = await world.plan(MIGRATE);
    assert.is(blockers.length, 1);
    assert.equal((await plan(onSnapshot((await captureOf(world)).text, MIGRATE))).groups[0].blockers, blockers);
    for (const listing of ['mount', 'cat /etc/mnttab']) {
      const pasted = await planPaste(world.run('vgdisplay -v vg01') + world.run(listing), MIGRATE);
      assert.equal(pasted.blockers, blockers, listing);
    }
    for (const command of blockers[0].remedy.match(/umount [^;,.]+/g)) world.run(command.replaceAll("'", ''));
    await world.converges(MIGRATE);
  });

  test(`${name} blocks no online change, and a rehearsal's copy has it too`, async () => {
    const world = make();
    const [host] = declare({ vg01: { maxLogicalVolumes: 100 } }).hosts;
    const copy = await new LibraryStage(world.sim, host, 'vg01').read((reading) =>
      copyHost(reading, host.volumeGroups),
    );
    assert.equal(await new World(copy).blocks(MIGRATE), [code]);
    await world.converges({ vg01: { maxLogicalVolumes: 100 } });
  });
}

test('a loopback or a lock elsewhere blocks nothing', async () => {
  const world = newWorld([
    loopback('/database', '/a'),
    loopback('/', '/b'),
    { mount: '/c', device: 'nfs01:/data' },
    { mount: '/d', device: '/dev/vx/dsk/dg/vol', mountOptions: 'mntlock=VCS' },
    { mount: '/e', device: '/data/auto.direct', fileSystem: 'autofs' },
  ]);
  await world.converges(MIGRATE);
});

test("a loopback's source is compared as a path", async () => {
  const world = newWorld([]);
  const codes = async (source) => {
    const line = `/srv on ${source} ro,dev=40010001 on Wed Nov 18 13:00:57 2015\n`;
    return codesOf((await planPaste(world.run('vgdisplay -v vg01') + world.run('mount') + line, MIGRATE)).blockers);
  };
  assert.equal(await codes('//opt/../data/a'), ['loopback-mount']);
  assert.equal(await codes('/data/../opt'), []);
});

test.run();
