import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { A, B, C, group, host, intact, lost, ok, raw, refuses, sh, totals, usedExtents, V2 } from './support.js';

const CONF = '/etc/lvmconf/vg01.conf';
const SCRIPT = '/etc/lvmconf/vg01_restore';
const interrupted = { faults: [{ command: 'vgmodify', effect: 'interrupt' }] };
const holding = (extents, settings = {}) => ({ logicalVolumes: { data: { extents, ...settings } } });

test('only the combinations of the manual are accepted', () => {
  const [a, b] = [raw(A), raw(B)];
  for (const options of [
    '-S 1t vg01',
    `-p 9 vg01 ${a}`,
    '-o -p 9 vg01',
    '-o -n vg01',
    '-t -r vg01',
    '-B n vg01',
    `-E -B n vg01 ${a}`,
    `-v -C 9 vg01 ${a}`,
    `-C 9 vg01 ${a} ${b}`,
  ] as const) {
    refuses(host(), `vgmodify -a ${options}`, /Usage/);
  }
  for (const options of [
    '-S 2t vg01',
    '-E vg01',
    '-a vg01',
    '-a -v -S 2t vg01',
    '-a -p 9 vg01',
    '-t vg01',
    `-a -E -S 2t vg01 ${a}`,
  ] as const) {
    refuses(host(V2), `vgmodify ${options}`, /Usage/);
  }
  for (const size of ['1.5t', '2T', '2tb', '0']) refuses(host(V2), `vgmodify -a -S ${size} vg01`, /whole number/);
  refuses(host(), `vgmodify -a -E vg01 ${A}`, /not a character device/);
});

for (const [name, settings, rest, options, reason] of [
  ['an active group without -a', {}, {}, '-p 9', /use -a/],
  ['-a on an inactive group', { activation: 'inactive' }, {}, '-a -p 9', /-a cannot/],
  ['a shared 1.0 group', { activation: 'shared' }, {}, '-a -p 9', /shared mode/],
  ['the root group', holding({ [A]: 0 }, { use: 'root' }), {}, '-a -p 9', /maintenance mode/],
  ['an unavailable disk', { physicalVolumes: [A, { path: B, unavailable: true }] }, {}, '-a -p 9', /not available/],
  ['fewer disks than in use', {}, {}, '-a -p 1', /2 physical volumes in use/],
  ['fewer extents than in use', {}, {}, '-a -e 99', /needs 100 extents/],
  ['a limit below a volume number', holding({ [A]: 0 }, { number: 9 }), {}, '-a -l 8', /number 9/],
  ['more than 65535 extents', {}, {}, '-a -e 65536', /1 to 65535/],
  ['a VGRA beyond one extent', {}, {}, '-a -n -e 65535', /larger than one extent/],
  ['online settings before March 2009', {}, { update: '2008-09' }, '-a -p 9', /not supported/],
  ['-a on the first release', {}, { update: '2007-02' }, '-a -E', /not supported/],
  ['an inactive 2.x group', { ...V2, activation: 'inactive' }, {}, '-a -S 2t', /not activated/],
  ['a shared 2.0 group', { version: '2.0', activation: 'shared' }, {}, '-a -S 2t', /shared mode/],
  ['a client node', { ...V2, activation: 'shared', sharedRole: 'client' }, {}, '-a -S 2t', /server node/],
  ['no lvmpud', { ...V2, activation: 'shared' }, { lvmpud: false }, '-a -S 2t', /lvmpud/],
  ['a read-only group', { ...V2, activation: 'read-only' }, {}, '-a -S 2t', /read-only/],
  ['a quiesced group', { ...V2, quiesced: true }, {}, '-a -S 2t', /quiesced/],
  ['a 2.x cluster lock', { ...V2, physicalVolumes: [A, { path: B, clusterLock: true }] }, {}, '-a -E', /cluster lock/],
  ['a size beyond the extent size', V2, {}, '-a -S 129t', /at most 128t/],
  ['a size below the disks', V2, {}, '-a -S 7g', /already hold/],
  ['metadata over used extents', { ...V2, ...holding({ [B]: 'last' }) }, {}, '-r -a -S 8t', /1 extents must be freed/],
] as const) {
  test(`refuses ${name}`, () => refuses(host(settings, rest), `vgmodify ${options} vg01`, reason));
}

test('the server of a shared 2.1 group may change it', () => {
  const sim = host({ ...V2, activation: 'shared' });
  ok(sim, 'vgmodify -a -S 2t vg01');
  assert.is(group(sim).vg_max_size, '2t');
});

test('a cluster lock allows only an online resize of another disk', () => {
  const sim = host({
    physicalVolumes: [
      { path: A, extents: 500 },
      { path: B, clusterLock: true },
    ],
  });
  for (const options of ['-p 9 vg01', '-E vg01', `-E vg01 ${raw(B)}`, `-E -e 2000 vg01 ${raw(A)}`]) {
    refuses(sim, `vgmodify -a ${options}`, /cluster lock/);
  }
  ok(sim, `vgmodify -a -E vg01 ${raw(A)}`);
  assert.equal(totals(sim), [1023, 1023]);
});

test('a larger VGRA needs extent 0 free and -n, which renumbers and moves no data', () => {
  const sim = host(holding({ [A]: '0-2', [B]: '10-11' }));
  refuses(sim, 'vgmodify -a -n -e 20000 vg01', /Free its first extent/);
  ok(sim, `pvmove ${A}:0 ${A}`);
  refuses(sim, 'vgmodify -a -e 20000 vg01', /Use -n/);
  ok(sim, 'vgmodify -a -n -e 20000 vg01');
  assert.equal(
    [usedExtents(sim, A), usedExtents(sim, B), totals(sim)],
    [
      [0, 1, 2],
      [9, 10],
      [1022, 1022],
    ],
  );
  intact(sim);
  ok(sim, 'vgmodify -a -n -e 1023 vg01');
  assert.equal(
    [usedExtents(sim, B), totals(sim)],
    [
      [10, 11],
      [1023, 1023],
    ],
  );
  intact(sim);
});

test('an empty disk needs no renumbering', () => {
  assert.match(ok(host({ logicalVolumes: {} }), 'vgmodify -a -e 20000 vg01'), /Max PE per PV +20000/);
});

test('one bootable disk limits the group to 768 KB, until -B n', () => {
  const sim = host({ physicalVolumes: [{ path: A, bootable: true }], ...holding({ [A]: '0-9' }) });
  refuses(sim, 'vgmodify -a -n -e 6000 vg01', /has 768 KB/);
  assert.match(ok(sim, `vgmodify -t -v -B n vg01 ${raw(A)}`), /Summary +2784 +4096/);
  ok(sim, `vgmodify -B n -a -e 6000 vg01 ${raw(A)}`);
  refuses(sim, `vgmodify -B y -a vg01 ${raw(A)}`, /has 768 KB/);
  ok(sim, `vgmodify -B y -a -e 2000 vg01 ${raw(A)}`);
  refuses(host(), `vgmodify -B y -a vg01 ${raw(A)}`, /extents in use/);
  intact(sim);
});

test('-o fills the room that is there', () => {
  const sim = host();
  ok(sim, 'vgmodify -o -a vg01');
  assert.is(group(sim).max_pe_per_pv, '6652');
  refuses(sim, 'vgmodify -a -e 6653 vg01', /896 KB/);
});

test('growth needs -E online and room under max_pe; offline it is taken in unasked', () => {
  const sim = host();
  for (const disk of [A, B]) sim.resizeDisk(disk, 8192);
  ok(sim, 'vgmodify -a -e 1500 vg01');
  assert.equal(totals(sim), [1023, 1023]);
  ok(sim, `vgmodify -E -a vg01 ${raw(B)}`);
  assert.equal(totals(sim), [1023, 1500]);
  ok(sim, 'vgchange -a n vg01', 'vgmodify -e 4000 vg01', 'vgchange -a y vg01');
  assert.equal(totals(sim), [2047, 2047]);
});

for (const [version, settings, left] of [
  ['1.0', {}, 255],
  ['2.1', V2, 253],
] as const) {
  test(`-C comes before the LUN shrinks, in ${version}`, () => {
    const sim = host(settings);
    refuses(
      sim,
      `vgmodify -a -r -C 50 vg01 ${raw(B)}`,
      /extents must be freed.\n The smallest size is \d+ MB as it is/,
    );
    ok(sim, `vgmodify -a -C 1g vg01 ${raw(B)}`);
    for (const disk of [A, B]) sim.resizeDisk(disk, 1024);
    assert.is(totals(sim)[1], left);
    assert.equal(ok(sim, 'vgdisplay -vF vg01').match(/pv_status=\w+/g), [
      'pv_status=unavailable',
      'pv_status=available',
    ]);
  });
}

test('-S takes extents from the ends of the disks, and gives them back', () => {
  const sim = host(V2);
  ok(sim, 'vgmodify -r -a -S 64t vg01');
  assert.equal(totals(sim), [1021, 1021]);
  ok(sim, 'vgmodify -a -S 64t vg01');
  assert.equal(totals(sim), [958, 958]);
  ok(sim, 'vgmodify -a -S 1t vg01');
  assert.equal(totals(sim), [1021, 1021]);
  intact(sim);
});

test('a killed -S shows the new size and must be run again', () => {
  const sim = host(V2, interrupted);
  assert.is(sh(sim, 'vgmodify -a -S 64t vg01').exit, 137);
  assert.equal([group(sim).vg_max_size, totals(sim)], ['64t', [958, 1021]]);
  lost(sim, /disk2 is not yet reworked/);
  ok(sim, 'vgmodify -a -S 64t vg01');
  intact(sim);
});

test('after success both backup files hold the new configuration', () => {
  const sim = host();
  ok(sim, 'vgmodify -a -p 20 vg01');
  for (const file of [CONF, `${CONF}.old`]) assert.match(ok(sim, `vgcfgrestore -f ${file} -l -v`), 'max_pv 20');
});

for (const physicalVolumes of [[A], [A, B, C]]) {
  test(`a killed 1.0 run on ${physicalVolumes.length} active disks needs the old configuration, or another run`, () => {
    const sim = host({ physicalVolumes, ...holding({ [A]: '0-9' }) }, interrupted);
    assert.is(sh(sim, 'vgmodify -a -p 20 vg01').exit, 137);
    assert.is(group(sim).max_pv, '16');
    lost(sim, /mixed metadata/);
    refuses(sim, `${SCRIPT} ${CONF}`, /before vgmodify was run/);
    refuses(sim, `${SCRIPT} vg01.conf.old`, /full path/);
    for (const cure of [
      `env ${SCRIPT} ${CONF}.old`,
      `vgmodify -R ${CONF}.old vg01 ${physicalVolumes.map(raw).join(' ')}`,
      'vgmodify -a -p 20 vg01',
    ] as const) {
      const copy = sim.clone();
      ok(copy, cure, 'vgchange -a n vg01', 'vgchange -a y vg01');
      intact(copy);
    }
    ok(sim, 'vgchange -a n vg01');
    refuses(sim, 'vgchange -a y vg01', /disagree/);
    ok(sim, `${SCRIPT} ${CONF}`, 'vgchange -a y vg01');
    assert.is(group(sim).max_pv, '20');
    intact(sim);
  });
}

test.run();
