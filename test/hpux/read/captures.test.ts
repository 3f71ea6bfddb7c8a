import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { DeviceNames, parseDeviceFiles, parseDiskinfo } from '../../../src/hpux/read/devices.js';
import { parseLvdisplay, parsePvdisplay } from '../../../src/hpux/read/displays.js';
import { extentMapParser } from '../../../src/hpux/read/extent-map.js';
import { HOST_QUERIES, QUERIES } from '../../../src/hpux/read/queries.js';
import { parseLvmtab, parseSupportedVersions } from '../../../src/hpux/read/tables.js';
import * as usage from '../../../src/hpux/read/usage.js';
import { parseSize } from '../../../src/model/size.js';
import { directoryWith, root, vgform } from '../../support/cli.js';
import { optional } from '../../support/needs.js';
import { World } from '../../support/world.js';
import { codesOf, hostSpec, inspectPaste, planPaste, spoil } from './support.js';

const CAPTURES = join(root, '../shared/hpux/captures');
const withCaptures = optional(test, existsSync(CAPTURES), 'the captures of real hosts are not here');
const whole = (file: string) => readFileSync(join(CAPTURES, file), 'utf8');
const output = (name: string) => whole(`${name}.txt`).replace(/^.*\n/, '');
const expectedGroups = (): Record<string, ReturnType<typeof JSON.parse>> => JSON.parse(whole('expected.json'));

const namesOf = (path: string) => (text) => new DeviceNames(text).namesOf(path);
const policy = { mirrors: 0, stripes: 0, strict: 'disk', contiguous: false, distributed: false };
const relocating = { ...policy, relocatesBadBlocks: true };
const lvmtab = (text) => {
  const groups = parseLvmtab(text);
  return [groups.size, [...groups.values()].flat().length, [...groups][0]];
};
const boot = (text) => usage.parseBootDefinitions(text).map(({ group, volume, role }) => `${role} ${group}/${volume}`);
const BOOT = ['boot vg00/lvol1', 'root vg00/lvol3', 'swap vg00/lvol2', 'dump vg00/lvol2'];
const mounts = (text) => {
  const all = usage.parseMounts(text);
  return [all.length, all.at(-1)];
};
const extentMap = (text) => {
  const parser = extentMapParser();
  for (const line of text.split('\n')) parser.line(line);
  return parser.end({ exit: 0, stdout: '', stderr: '' });
};
const identity = async (stdout) => {
  const world = spoil(new World(hostSpec()), /^uname -a/, () => ({ stdout }));
  return Object.values((await world.plan({ vg01: {} })).basis).find((fact) => fact.includes('hostname'));
};

/** Each capture that is not vgdisplay's: how it is read, and what must come of it. */
const READINGS: Record<string, [(text: string) => unknown, unknown]> = {
  'diskinfo-emc-persistent': [parseDiskinfo, 34_526.25],
  'diskinfo-hpvm-legacy': [parseDiskinfo, 40_000],
  'fuser-cu': [(text) => usage.parseProcesses(text, ''), ['223412 (user1)']],
  'ioscan-funNC-disk-cdisk': [
    (text) => [namesOf('/dev/cdisk/disk6')(text), namesOf('/dev/disk/disk8_p2')(text)],
    [['/dev/disk/disk18', '/dev/cdisk/disk6'], ['/dev/disk/disk8_p2']],
  ],
  'ioscan-m-dsf-manual': [namesOf('/dev/dsk/c8t0d0'), ['/dev/disk/disk37', '/dev/dsk/c5t0d0', '/dev/dsk/c8t0d0']],
  'ioscan-m-dsf-multipath': [
    (text) => [namesOf('/dev/dsk/c23t0d7')(text), namesOf('/dev/dsk/c2t1d0s2')(text)],
    [
      ['/dev/disk/disk85', '/dev/dsk/c22t0d7', '/dev/dsk/c23t0d7'],
      ['/dev/disk/disk2_p2', '/dev/dsk/c2t1d0s2'],
    ],
  ],
  'ioscan-m-lun-offline': [
    (text) => new DeviceNames(text).overlapping('/dev/disk/disk3'),
    ['', '_p1', '_p2', '_p3'].map((part) => `/dev/disk/disk3${part}`),
  ],
  'll-disk-device-files': [
    (text) => [parseDeviceFiles(text).length, parseDeviceFiles(text).at(-1)],
    [12, { name: 'c2t6d0', type: 'c', owner: 'bin:sys', mode: '640', major: 188, minor: 0x026000 }],
  ],
  'lvdisplay-40g': [parseLvdisplay, relocating],
  'lvdisplay-mirrored-contiguous': [parseLvdisplay, { ...relocating, mirrors: 1, contiguous: true }],
  'lvdisplay-simple': [parseLvdisplay, relocating],
  'lvdisplay-v-striped.partial': [parseLvdisplay, { ...policy, stripes: 2, relocatesBadBlocks: false }],
  'lvdisplay-v-v2.2-full-snapshot.partial': [parseLvdisplay, { ...policy, relocatesBadBlocks: false }],
  'lvdisplay-v-v2.2-space-efficient-tail.partial': [parseLvdisplay, null],
  'lvlnboot-v-itanium-mirrored': [boot, BOOT],
  'lvlnboot-v-parisc-mirrored': [boot, BOOT],
  'lvmadm-t-v1.0-ocr': [parseSupportedVersions, ['1.0']],
  'mnttab-11.31.partial': [
    (text) => usage.parseMountTable(text).map(({ directory, type }) => `${directory} ${type}`),
    ['/ vxfs', '/dev/deviceFileSystem DevFS', '/net autofs'],
  ],
  'mount-11.31': [
    mounts,
    [8, { device: '-hosts', directory: '/net', type: null, options: 'ignore,indirect,nosuid,soft,nobrowse' }],
  ],
  'mount-drd': [
    mounts,
    [
      15,
      {
        device: '/dev/drd00/lvol8',
        directory: '/var/opt/drd/mnts/sysimage_001/var',
        type: null,
        options: 'ioerror=nodisable,delaylog',
      },
    ],
  ],
  'pvdisplay-empty-pv': [parsePvdisplay, { group: 'vg04', allocatable: true, totalExtents: 1220, freeExtents: 1220 }],
  'pvdisplay-not-in-any-vg': [parsePvdisplay, null],
  'pvdisplay-old-no-polling': [
    parsePvdisplay,
    { group: 'vg00', allocatable: true, totalExtents: 4340, freeExtents: 208 },
  ],
  'pvdisplay-v-extent-map.partial': [
    (text) => [extentMap(text), extentMap(text.replaceAll('1557', '13'))],
    [{ flaw: 'it has 13 of 1557 extents' }, { runs: [{ start: 0, count: 13, volume: 'lvol1', first: 0, stride: 1 }] }],
  ],
  'strings-lvmtab-131-vgs-junk': [lvmtab, [131, 152, ['vg17', ['/dev/disk/disk1338', '/dev/disk/disk1654']]]],
  'strings-lvmtab-legacy-multipath': [lvmtab, [13, 200, ['vg00', ['/dev/dsk/c0t6d0s2', '/dev/dsk/c10t6d0s2']]]],
  'strings-lvmtab_p': [lvmtab, [1, 7, ['vgtestl2', [79, 80, 81, 82, 83, 84, 85].map((n) => `/dev/disk/disk${n}`)]]],
  'swapinfo-dt-80g': [usage.parseSwap, ['/dev/vg00/lvol2']],
  'swapinfo-dt-used': [usage.parseSwap, ['/dev/vg00/lvol2']],
  'swapinfo-t-two-devices': [usage.parseSwap, ['/dev/vg00/lvol2', '/dev/vg00/lvswap02']],
  'uname-a-11.31': [identity, 'hostname 1234567890'],
};

withCaptures('every capture of a command that vgform uses has an expectation', () => {
  const queries = [...Object.values(HOST_QUERIES), ...Object.values(QUERIES).map((query) => query('/'))];
  const used = new Set([...queries.map(([program]) => program), 'll', 'mnttab']);
  const expected = [...Object.keys(READINGS).map((name) => `${name}.txt`), ...Object.keys(expectedGroups())];
  const files = readdirSync(CAPTURES).filter((file) => used.has(file.split('-')[0]));
  assert.equal(files.toSorted(), expected.toSorted());
});

for (const [name, [read, expected]] of Object.entries(READINGS)) {
  withCaptures(name, async () => assert.equal(await read(output(name)), expected));
}

/** All other groups are healthy, and standalone. */
const UNUSUAL = {
  'vgdisplay-missing-pv-warning.txt': { health: 'degraded' },
  'vgdisplay-v-11.23-mirrored-root.partial.txt': { health: 'unknown', activation: null, listed: false, exit: 1 },
  'vgdisplay-v1.0-exclusive.txt': { activation: 'exclusive' },
};

withCaptures('inspect --snapshot agrees with expected.json, and refuses fragments', async () => {
  for (const [file, groups] of Object.entries(expectedGroups())) {
    const { exit, stdout } = await vgform(['inspect', '--snapshot', join(CAPTURES, file), '--format', 'json']);
    const [host] = JSON.parse(stdout).hosts;
    if (file.includes('-fragment-')) {
      assert.equal([exit, host.volumeGroups, codesOf(host.problems)], [1, [], ['no-group-in-snapshot']], file);
      continue;
    }
    assert.is(exit, UNUSUAL[file]?.exit ?? 0, file);
    const shown = host.volumeGroups.map((group) => ({
      name: `/dev/${group.name}`,
      version: group.version,
      extentMiB: group.extentSizeMiB,
      maxLv: group.maxLogicalVolumes,
      maxPv: group.maxPhysicalVolumes,
      maxPePerPv: group.maxExtentsPerVolume,
      maxSize: group.maxSizeMiB,
      totalPe: group.totalExtents,
      freePe: group.freeExtents,
      pvs: group.physicalVolumes.map(({ path }) => path),
      lvs: group.logicalVolumes.map(({ name }) => `/dev/${group.name}/${name}`),
      health: group.health,
      activation: group.activation,
      listed: group.listed,
      exit,
    }));
    const wanted = groups.map((group) => ({
      ...group,
      maxSize: group.maxSize && parseSize(group.maxSize),
      health: 'ok',
      activation: 'standalone',
      listed: group.pvs.length > 0,
      exit: 0,
      ...UNUSUAL[file],
    }));
    assert.equal(shown, wanted, file);
  }
});

withCaptures('alternate links and snapshots are told from disks and volumes', async () => {
  const [linked] = (await inspectPaste(whole('vgdisplay-v-alternate-links.txt'))).volumeGroups;
  assert.equal(linked.physicalVolumes[0].alternatePaths, ['/dev/dsk/c5t7d1', '/dev/dsk/c7t7d1', '/dev/dsk/c13t7d1']);
  const [newest] = (await inspectPaste(whole('vgdisplay-v-v2.2-snapshots.txt'))).volumeGroups;
  assert.equal(
    [newest.unshareUnitKiB, ...newest.logicalVolumes.map(({ snapshot }) => snapshot)],
    [2048, false, true, true],
  );
});

withCaptures("a paste of every other command's output leaves a group as it is", async () => {
  const listing = whole('vgdisplay-v-no-lvs.txt');
  const others = Object.keys(READINGS).filter((name) => !name.startsWith('ioscan'));
  const alone = await inspectPaste(listing);
  for (const name of others) assert.equal(await inspectPaste(output(name) + listing + output(name)), alone, name);
});

withCaptures("only the host's own word makes a group absent", async () => {
  const text = whole('vgdisplay-unknown-vg.txt');
  assert.is((await planPaste(text, { vgBC6_vgdbRPS: { state: 'absent' } })).status, 'in-sync');
  assert.equal(codesOf((await planPaste(text, { vg01: { state: 'absent' } })).blockers), ['not-in-snapshot']);
});

withCaptures('plan refuses to migrate the root group, and says why', async () => {
  const snapshot = join(CAPTURES, 'vgdisplay-vF-v1.0-root.txt');
  const declared = { hosts: { db01: { snapshot, volumeGroups: { vg00: { version: '2.2', maxSize: '4t' } } } } };
  const cwd = directoryWith({ 'vgform.yaml': JSON.stringify(declared) });
  const { exit, stdout } = await vgform(['plan', 'vgform.yaml', '--format', 'json'], { cwd });
  const [{ status, steps, blockers }] = JSON.parse(stdout).groups;
  assert.equal([exit, status, steps, codesOf(blockers)], [1, 'blocked', [], ['system-group']]);
  assert.match(blockers[0].message, /vg00 is the root group .*disk1_p2.*vgversion cannot migrate/);
});

test.run();
