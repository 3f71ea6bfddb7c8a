import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkMount, checkUnmount, inUnmountOrder, isInside, missingMounts } from '../../src/lvm/mounts.js';

const mount = (directory: string, device = `/dev/vg01${directory.replaceAll(/(?<=.)\//g, '_')}`) => ({
  device,
  directory,
  type: 'vxfs',
  options: '',
});
const [DATA, INNER, LOGS] = ['/data', '/data/inner', '/logs'].map((directory) => mount(directory));

test('a path is inside a directory by whole names', () => {
  const pairs = [
    ['/data', '/data'],
    ['/data/x', '/data'],
    ['/data', '/'],
    ['/database', '/data'],
    ['/', '/data'],
  ];
  assert.equal(
    pairs.map(([path, directory]) => isInside(path, directory)),
    [true, true, true, false, false],
  );
});

test('nested mounts go first and come back last', () => {
  assert.equal(inUnmountOrder([DATA, INNER, LOGS]), [INNER, DATA, LOGS]);
  assert.equal(missingMounts([INNER, DATA, LOGS], [LOGS]), [
    { mount: DATA, inside: [] },
    { mount: INNER, inside: ['/data'] },
  ]);
});

test('an unmount takes only the mount that was planned, with its present options', () => {
  const now = { ...DATA, options: 'ro', type: null };
  assert.equal(checkUnmount([LOGS, now], DATA), { ...DATA, options: 'ro' });
  assert.is(checkUnmount([LOGS], DATA), null);
  assert.match(checkUnmount([{ ...DATA, directory: '/other' }], DATA), 'on /other');
  assert.match(checkUnmount([DATA, mount('/data', 'nas:/x')], DATA), 'nas:/x is mounted there too');
});

test('a mount hides nothing, and waits for the one that it is nested in', () => {
  assert.is(checkMount([LOGS, DATA], INNER, ['/data']), INNER);
  assert.is(checkMount([DATA], DATA, []), null);
  assert.match(checkMount([LOGS], INNER, ['/data']), '/data is not mounted');
  assert.match(checkMount([{ ...DATA, directory: '/other' }], DATA, []), 'on /other');
  assert.match(checkMount([mount('/data', 'nas:/x')], DATA, []), 'has mounted nas:/x there');
});

test('nothing is mounted over a file system that lies inside its directory', () => {
  const [outer, inner] = ['/u', '/u/1'].map((directory) => ({
    device: `/dev${directory}`,
    directory,
    type: null,
    options: '',
  }));
  assert.match(checkMount([inner], outer, []), 'it would hide /u/1');
});

test.run();
