import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '../../src/config/index.js';
import { assertRefused, problemsOf } from './support.js';

const groupsOf = (groups) =>
  parseConfig(`hosts:\n  db01:\n    ssh: db01\n    volumeGroups:\n      ${groups}\n`, 'a.yaml').hosts[0].volumeGroups;
const read = (fields) => groupsOf(`vg01: {${fields}}`)[0];
const disk = (fields) => `physicalVolumes: [{path: /dev/disk/disk1, ${fields}}]`;
const links = (count) => Array.from({ length: count }, (_, n) => `/dev/dsk/c${n}t0d1`).join();

test('reads every field, and adds none', () => {
  const position = { file: 'a.yaml', line: 5, column: 7, source: '      /dev/vg01:' };
  assert.equal(groupsOf('/dev/vg01:'), [{ name: 'vg01', state: 'present', allow: [], position }]);
  const { position: _, ...group } = read(`version: 2.2, extentSize: 16m, maxSize: 64t, unshareUnit: 2m,
        metadataReserve: 1g, cluster: false, allow: [outage, one-way, outage], physicalVolumes: [/dev/rdisk/disk1_p2,
        {path: /dev/rdsk/c4t0d1, size: fill, alternatePaths: [/dev/rdsk/c6t0d1], group: pvg0, bootable: true},
        {path: /dev/rcdisk/disk1, size: 1.5g, group: null, allocatable: false, spare: false, initialized: true},
        {path: /dev/disk/disk10, group: 1, alternatePaths: []}]`);
  assert.equal(group, {
    name: 'vg01',
    state: 'present',
    version: '2.2',
    extentSizeMiB: 16,
    maxSizeMiB: 64 * 1024 ** 2,
    unshareUnitKiB: 2048,
    metadataReserveMiB: 1024,
    cluster: false,
    allow: ['outage', 'one-way'],
    physicalVolumes: [
      { path: '/dev/disk/disk1_p2' },
      { path: '/dev/dsk/c4t0d1', size: 'fill', alternatePaths: ['/dev/dsk/c6t0d1'], group: 'pvg0', bootable: true },
      { path: '/dev/cdisk/disk1', size: 1536, group: null, allocatable: false, spare: false, initialized: true },
      { path: '/dev/disk/disk10', group: '1', alternatePaths: [] },
    ],
  });
});

for (const [fields, key, expected] of [
  ['version: 1.0', 'version', '1.0'],
  ['version: 2.0', 'version', '2.0'],
  ['version: "2.1"', 'version', '2.1'],
  ...['64t', '64T', '64TiB', '64 TB', '65536g', '67108864'].map((size) => [`maxSize: ${size}`, 'maxSizeMiB', 2 ** 26]),
  ['maxSize: 1.125t', 'maxSizeMiB', 1152 * 1024],
  ['maxSize: 1.50g', 'maxSizeMiB', 1536],
  ['maxSize: 2p', 'maxSizeMiB', 2 ** 31],
  ['extentSize: 1', 'extentSizeMiB', 1],
  ['extentSize: 256MB', 'extentSizeMiB', 256],
  ['maxPhysicalVolumes: 255', 'maxPhysicalVolumes', 255],
  ['extentSize: 512k', 'extentSizeMiB', 0.5],
  ['extentSize: 24m, physicalVolumes: [/dev/sdb]', 'extentSizeMiB', 24],
  ['maxPhysicalVolumes: 0', 'maxPhysicalVolumes', 0],
  ['maxLogicalVolumes: 4000, physicalVolumes: [/dev/disk/by-id/s1, /dev/disk/by-id/s2]', 'maxLogicalVolumes', 4000],
  ['maxLogicalVolumes: 1', 'maxLogicalVolumes', 1],
  ['version: 1.0, maxExtentsPerVolume: 65535', 'maxExtentsPerVolume', 65535],
  ['unshareUnit: 512k', 'unshareUnitKiB', 512],
  ['version: 2.2, unshareUnit: 4096', 'unshareUnitKiB', 4096],
  ['state: absent, allow: [one-way]', 'state', 'absent'],
  ['state: absent, cluster: true', 'cluster', true],
  [`version: 1.0, ${disk(`spare: true, bootable: true, alternatePaths: [${links(7)}]`)}`, 'version', '1.0'],
  [`version: 2.1, ${disk('spare: false, bootable: false')}`, 'version', '2.1'],
]) {
  test(`accepts ${fields}`, () => assert.is(read(fields)[key], expected));
}

for (const [fields, code, words] of [
  ['version: 2.10', 'invalid-version', /"2.10" .* not the same as 2\.1/],
  ['version: 2', 'invalid-version', /lacks the digit after the point/],
  ['version: "2"', 'invalid-version', /lacks the digit after the point/],
  ['version: 3.0', 'invalid-version', /"1.0", "2.0", "2.1", "2.2"/],
  ['version: ', 'invalid-value', /version has no value/],
  ['maxsize: 1t', 'unknown-key', /Did you mean maxSize\?/],
  ['verison: 2.1', 'unknown-key', /Did you mean version\?/],
  ['size: fill', 'unknown-key', /For one disk, line it up under that disk's "path:"/],
  ['maxSize:64t', 'unknown-key', /Put a space after "maxSize:"/],
  ['physicalVolumes: [{/dev/disk/disk1: {size: fill}}]', 'unknown-key', /Write "- path: DISK"/],
  ['version: \u201c2.1\u201d', 'invalid-version', /typographic quotes/],
  ['physicalVolumes: \u2013 /dev/disk/disk1', 'invalid-value', /typographic dash/],
  ['physicalVolumes: -/dev/disk/disk1', 'invalid-value', /space after the "-"/],
  ['\u2003version: 2.1', 'unknown-key', /typographic space/],
  ['maxSize: "${SIZE}"', 'invalid-value', /expands no variables/],
  [disk('size: 1.500g'), 'invalid-size', /fraction or thousands. Write 1.5g or 1500g/],
  ['maxSize: 100.000', 'invalid-size', /Write 100 or 100000\./],
  ['max_pv: 16', 'unknown-key', /Did you mean maxPhysicalVolumes\?/],
  ['logicalVolumes: {}', 'unknown-key', /not managed/],
  ['ssh: db02', 'unknown-key', /indentation.*state, version/],
  ['__proto__: {version: 2.1}', 'unknown-key', /"__proto__"/],
  ['state: absnet', 'invalid-value', /Did you mean absent\?/],
  ['allow: [movedata]', 'invalid-value', /not a valid consent. Did you mean move-data\?/],
  ['allow: outage', 'invalid-value', /allow must be a list/],
  ['cluster: yes', 'invalid-value', /true or false/],
  ['maxSize: "1,024g"', 'invalid-value', /not a valid size/],
  ['maxSize: 1500k', 'invalid-size', /whole number of MiB. Write 1m or 2m/],
  ['maxSize: 0', 'invalid-size', /from 1m to 2p/],
  ['maxSize: -1', 'invalid-size', /from 1m to 2p/],
  ['maxSize: 3p', 'invalid-size', /from 1m to 2p/],
  ['extentSize: 24m', 'invalid-size', /power of two/],
  ['version: 2.1, extentSize: 512m', 'invalid-size', /power of two/],
  ['version: 2.1, extentSize: 512k', 'invalid-size', /power of two/],
  ['unshareUnit: 8m', 'invalid-size', /512k, 1m, 2m, 4m/],
  ['version: 1.0, maxPhysicalVolumes: 256', 'invalid-value', /from 1 to 255/],
  ['physicalVolumes: [/dev/disk/disk1], maxLogicalVolumes: 0', 'invalid-value', /from 1 to 255/],
  ['maxExtentsPerVolume: 65536', 'invalid-value', /from 1 to 65535/],
  ['maxExtentsPerVolume: 016', 'invalid-value', /plain digits/],
  ['version: 1.0, maxSize: 1t', 'wrong-version', /maxSize is for 2.x; a 1.0 group's size follows from its limits/],
  ['maxSize: 1t, maxLogicalVolumes: 9', 'wrong-version', /maxSize is for 2.x.*remove maxLogicalVolumes/],
  ['version: 2.1, maxSize: 1t, maxPhysicalVolumes: 9', 'wrong-version', /maxPhysicalVolumes is for 1.0/],
  ['version: 2.1, unshareUnit: 1m', 'wrong-version', /unshareUnit is for 2.2/],
  ['maxLogicalVolumes: 9, unshareUnit: 1m', 'wrong-version', /unshareUnit is for 2.2/],
  ['version: 1.0, metadataReserve: 1g', 'wrong-version', /metadataReserve is for 2.x/],
  [`version: 2.2, ${disk('spare: true')}`, 'wrong-version', /spare is for 1.0/],
  [`maxSize: 1t, ${disk('spare: true')}`, 'wrong-version', /spare is for 1.0/],
  [`version: 2.0, ${disk('bootable: true')}`, 'wrong-version', /bootable is for 1.0 and 2.2/],
  [`version: 2.1, ${disk('bootable: true')}`, 'wrong-version', /bootable is for 1.0 and 2.2/],
  ['state: absent, version: 2.1', 'conflicting-keys', /version cannot go with state: absent/],
  ['physicalVolumes: []', 'invalid-value', /physicalVolumes is empty.*state: absent/],
  ['physicalVolumes: ', 'invalid-value', /physicalVolumes has no value/],
  ['physicalVolumes: [~]', 'invalid-value', /An entry of physicalVolumes has no value/],
  ['version: 1.0, physicalVolumes: [/dev/sda]', 'invalid-value', /\/dev\/disk\/diskN/],
  ['physicalVolumes: [/dev/disk/disk1, /dev/sda]', 'invalid-value', /sda is not a valid HP-UX disk name/],
  ...['/dev/disk/disk1o', '/dev/dsk/c1', '/dev/../etc/passwd', '/dev/mapper/..', '/dev/-f', '/dev/disk'].map(
    (path) => [`physicalVolumes: [${path}]`, 'invalid-value', /not a valid disk/] as const,
  ),
  ['physicalVolumes: ["/dev/disk/disk1; reboot"]', 'invalid-value', /not a valid disk/],
  ['physicalVolumes: ["/dev/disk/disk1\\n"]', 'invalid-value', /disk1\\n" is not a valid disk/],
  ['physicalVolumes: [{size: fill}]', 'missing-key', /path is missing/],
  ['physicalVolumes: [{pth: /dev/disk/disk1}]', 'unknown-key', /Did you mean path\?/],
  [disk('size: full'), 'invalid-value', /fill uses the whole LUN/],
  [disk('size: Fill'), 'invalid-value', /Did you mean fill\?/],
  [disk('group: -f'), 'invalid-value', /not a valid PVG name/],
  [disk('group: -1'), 'invalid-value', /not a valid PVG name/],
  [disk('alternatePaths: [c1t0d0]'), 'invalid-value', /not a valid HP-UX disk name/],
  [disk(`alternatePaths: [${links(8)}]`), 'invalid-value', /more than 7/],
  [disk('alternatePaths: [/dev/rdisk/disk1]'), 'duplicate-disk', /listed twice; see also a.yaml:5:39/],
  ['physicalVolumes: [/dev/disk/disk1, /dev/rdisk/disk1]', 'duplicate-disk', /listed twice; see also a.yaml:5:32/],
  ['physicalVolumes: [/dev/disk/disk1, /dev/disk/disk1_p2]', 'duplicate-disk', /same LUN as \/dev\/disk\/disk1;/],
  ['physicalVolumes: [/dev/dsk/c1t0d0s2, /dev/dsk/c1t0d0]', 'duplicate-disk', /same LUN/],
] as const) {
  test(`refuses ${fields}`, () => assert.is(assertRefused(() => read(fields), code, words).position.line, 5));
}

for (const name of ['-f', '..', 'vg 01', 'a/b', '/vg01', '$(id)', '__proto__', 'disk', '/dev/rdsk', 'vg\u202e10']) {
  test(`refuses the group name ${JSON.stringify(name)}`, () => {
    const { message, position } = assertRefused(() => groupsOf(`"${name}": {}`), 'invalid-name', /volume group/);
    assert.is(position.column, 7);
    assert.match(message, /^[ -~]+$/);
  });
}

test('refuses one LUN in two groups, and one group under both its names', () => {
  const twice = 'vg01: {physicalVolumes: [/dev/disk/disk1]}\n      NAME: {physicalVolumes: [/dev/disk/disk1]}';
  assertRefused(
    () => groupsOf(twice.replace('NAME', 'vg02')),
    'duplicate-disk',
    /db01\/vg02.*a.yaml:5:32, in db01\/vg01/,
  );
  assertRefused(() => groupsOf(twice.replace('NAME', '/dev/vg01')), 'duplicate-group', /here and at a.yaml:5:7/);
});

test('reports all problems of a file, in its order, each with its line', () => {
  const lines = ['vg01:', 'extentSize: 3m', 'maxSze: 1t', 'version: 2.1', 'maxLogicalVolumes: 9', 'physicalVolumes:']
    .concat('  - /dev/disk/disk1', '  - disk2', '  - /dev/disk/disk1')
    .join('\n        ');
  assert.equal(
    problemsOf(() => groupsOf(lines)).map(({ code, field, position: at }) => [
      code,
      field,
      at.line,
      at.column,
      at.source,
    ]),
    [
      ['invalid-size', 'extentSize', 6, 21, '        extentSize: 3m'],
      ['unknown-key', 'maxSze', 7, 9, '        maxSze: 1t'],
      ['wrong-version', 'maxLogicalVolumes', 9, 9, '        maxLogicalVolumes: 9'],
      ['invalid-value', 'physicalVolumes', 12, 13, '          - disk2'],
      ['duplicate-disk', 'physicalVolumes', 13, 13, '          - /dev/disk/disk1'],
    ],
  );
});

test.run();
