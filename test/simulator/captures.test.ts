import { existsSync, readFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Simulator } from '../../src/simulator/index.js';
import { optional } from '../support/needs.js';
import { A, B, host, ok, sh } from './support.js';

const CAPTURES = new URL('../../../shared/hpux/captures/', import.meta.url);
const withCaptures = optional(test, existsSync(CAPTURES), 'the captures of real hosts are not here');

const capture = (name) => readFileSync(new URL(name, CAPTURES), 'utf8').replace(/^.*\n/, '');
const words = (text) =>
  text
    .split('\n')
    .map((line) => line.trim().replace(/\s+/g, ' '))
    .filter(Boolean);
const shape = (text) => words(text).map((line) => line.replace(/\/dev\/[\w/]+/g, 'PATH').replace(/\d+/g, 'N'));

withCaptures('vgdisplay -vF equals a real root group, byte for byte', () => {
  const real = capture('vgdisplay-vF-v1.0-root.txt');
  const path = '/dev/disk/disk1_p2';
  let next = 0;
  const volumes = [...real.matchAll(/vg00\/(\w+):.*current_le=(\d+)/g)].map(([, name, count]) => [
    name,
    { extents: { [path]: `${next}-${(next += Number(count)) - 1}` } },
  ]);
  const physicalVolumes = [{ path, bootable: true, extents: 4322 }];
  const vg00 = {
    extentSize: 32,
    maxExtentsPerVolume: 4353,
    physicalVolumes,
    logicalVolumes: Object.fromEntries(volumes),
  };
  const sim = Simulator.fromSpec({ disks: { disk1_p2: { size: '136g' } }, volumeGroups: { vg00 } });
  assert.is(ok(sim, 'vgdisplay -vF vg00'), real);
});

withCaptures('an unknown group is reported in the real words', () => {
  assert.is(sh(host(), 'vgdisplay vgBC6_vgdbRPS').stderr, capture('vgdisplay-unknown-vg.txt'));
  assert.is(sh(host(), 'pvdisplay -v /dev/disk//disk10').stderr, capture('pvdisplay-not-in-any-vg.txt'));
});

const striped = { logicalVolumes: { data: { badBlock: 'NONE', stripes: 2, extents: { [A]: '0-9', [B]: '0-9' } } } };
const full = { logicalVolumes: { data: { extents: { [A]: '0-last' } } } };
const linked = { physicalVolumes: [{ path: A, alternatePaths: ['c4t0d1'] }], logicalVolumes: {} };
const newest = { version: '2.2', logicalVolumes: { data: { extents: { [A]: '0-255' } } } };

for (const [name, settings, line, from, count] of [
  [
    'vgdisplay-v1.0-exclusive.txt',
    { activation: 'exclusive', maxExtentsPerVolume: 1024 },
    'vgdisplay vg01',
    0,
    Infinity,
  ],
  ['vgdisplay-v-fragment-alternate-link.partial.txt', linked, 'vgdisplay -v vg01', 23, Infinity],
  ['vgdisplay-v-v2.2-snapshots.txt', newest, 'vgdisplay -v vg01', 0, 25],
  ['pvdisplay-v-extent-map.partial.txt', full, `pvdisplay -v ${A}`, 0, Infinity],
  ['lvdisplay-v-striped.partial.txt', striped, 'lvdisplay -v /dev/vg01/data', 0, Infinity],
  ['swapinfo-dt-80g.txt', { logicalVolumes: { swap: { use: 'swap' } } }, 'swapinfo -dt', 0, Infinity],
  ['uname-a-11.31.txt', {}, 'uname -a', 0, Infinity],
] as const) {
  withCaptures(`${line} is laid out like ${name}`, () => {
    const real = shape(capture(name)).slice(0, count);
    assert.equal(shape(ok(host(settings, { name: 'hostname' }), line)).slice(from, from + real.length), real);
  });
}

test.run();
