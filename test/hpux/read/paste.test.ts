import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { World } from '../../support/world.js';
import { codesOf, disk, hostSpec, inspectPaste, planPaste } from './support.js';

const LEGACY = '/dev/dsk/c4t0d1';
const { disks, volumeGroups } = hostSpec({
  physicalVolumes: [
    { path: LEGACY, alternatePaths: ['/dev/dsk/c6t0d1'], group: 'left' },
    { path: disk(11), group: 'right' },
  ],
  logicalVolumes: { data: { mount: '/data', extents: { [LEGACY]: '0-19' } } },
});
const vg02 = {
  version: '2.2',
  maxSize: '1t',
  physicalVolumes: [disk(12)],
  logicalVolumes: {
    base: { extents: { [disk(12)]: '0-9' } },
    snap: { snapshotOf: 'base', extents: { [disk(12)]: '10-11' } },
  },
};
const newWorld = () => new World({ disks, volumeGroups: { ...volumeGroups, vg02 } });
const world = newWorld();
const [first, second, both] = ['vg01', 'vg02', 'vg01 vg02'].map((names) => world.run(`vgdisplay -v ${names}`));
const compact = world.run('vgdisplay -vF');
const others = [`lvdisplay -v /dev/vg01/data`, `pvdisplay -v ${LEGACY}`, `pvdisplay -F -v ${disk(11)}`];

const eachLine = (text: string, change: (line: string, at: number) => string) =>
  text.split('\n').map(change).join('\n');
const fold = (text: string, width: number) => text.replace(new RegExp(`.{${width}}(?=.)`, 'g'), '$&\n');
const paged = (prompt: string) => eachLine(both, (line, at) => (at % 3 === 0 ? prompt + line : line));
const section = (title: string, text: string) => `${`---=[ ${title} ]=`.padEnd(78, '-')}\n\n${text}\n`;

test('several groups are read with their volumes, disks, links and PVGs', async () => {
  const { volumeGroups: groups, problems } = await inspectPaste(both);
  assert.equal(problems, []);
  assert.equal(
    groups.map((group) => [
      `${group.name} ${group.version} ${group.health} ${group.listed}`,
      group.logicalVolumes.map(({ name, extents, snapshot }) => [name, extents, snapshot]),
      group.physicalVolumes.map(({ path, alternatePaths, group: pvg }) => [path, ...alternatePaths, pvg]),
    ]),
    [
      [
        'vg01 1.0 ok true',
        [['data', 20, false]],
        [
          [LEGACY, '/dev/dsk/c6t0d1', 'left'],
          [disk(11), 'right'],
        ],
      ],
      [
        'vg02 2.2 ok true',
        [
          ['base', 10, false],
          ['snap', 10, true],
        ],
        [[disk(12), null]],
      ],
    ],
  );
});

const SAME = {
  'the -F form': compact,
  'prompts of all kinds': `root@db01:/#vgdisplay -v vg01\n${first}$ sudo /usr/sbin/vgdisplay -v vg02\n${second}db01> `,
  'a PuTTY log': `=~=~=~=~=~=~= PuTTY log 2012.03.04 10:11:12 =~=~=~=~=~=~=\nlogin as: root\n\x1b]0;db01\x07\x1b[1m# \x1b[0mvgdisplax\b \by -v\n${both}# exit`,
  'colours from grep': both.replaceAll('PV Name', '\x1b[01;31m\x1b[KPV Name\x1b[m\x1b[K'),
  'mail quoting': `On Monday, the admin wrote:\n${eachLine(both, (line) => `> > ${line}`)}\nThanks`,
  'more, as copied': paged('--More--(42%)'),
  'more, as logged': paged(`\x1b[7m--More--\x1b[m${'\b'.repeat(8)}\x1b[K`),
  'more, reading a pipe': paged('Standard input'),
  'a web page, without its spacing': both.replace(/ +/g, ' ').replace(/\n\s+/g, '\n'),
  tabs: both.replace(/ {2,}/g, '\t'),
  cfg2html: [
    section('LVM Tab Dump', world.run('strings /etc/lvmtab')),
    section('Detailed Volumegroups', both),
    section('VG Group Device Files', world.run('ls -l /dev/vg01/group')),
    section('LVM Physical Volume Group Information (/etc/lvmpvg)', world.run('cat /etc/lvmpvg')),
    section('Physical Devices used for LVM', world.run(`pvdisplay ${LEGACY} ${disk(11)}`)),
  ].join(''),
  'the same groups twice': both + compact + both,
  'a shorter view afterwards': `${both}# vgdisplay\n${world.run('vgdisplay')}${world.run('vgdisplay -F')}`,
  'a grep afterwards': `${both}# vgdisplay -v | grep Name\n${both.match(/.*(VG|LV) Name.*\n/g)?.join('')}`,
  'a list of device files': `${both}# ls /dev/rdsk/*\n/dev/rdsk/c4t0d1\n/dev/rdsk/c4t0d2\n/dev/disk/disk11 /dev/disk/disk12\n`,
  ...Object.fromEntries(
    others.flatMap((command) => [
      [`${command} between the groups`, `${first}# ${command}\n${world.run(command)}# vgdisplay -v vg02\n${second}`],
      [`${command} with no prompts`, first + world.run(command) + second + world.run(command)],
    ]),
  ),
};

for (const [title, text] of Object.entries(SAME)) {
  test(`a paste with ${title} reads the same`, async () => {
    assert.equal(await inspectPaste(text), await inspectPaste(both));
  });
}

test('-F lines read the same, wrapped at any width', async () => {
  const wanted = await inspectPaste(both);
  for (let width = 40; width <= 200; width++)
    assert.equal(await inspectPaste(fold(compact, width)), wanted, `${width}`);
});

test('of two listings that differ, the later counts', async () => {
  const later = async (text: string) => (await inspectPaste(first + text)).volumeGroups[0];
  const block = world.run('vgdisplay vg01');
  assert.is((await later(block.replace('available', 'available, exclusive'))).activation, 'exclusive');
  assert.is((await later(block.replace(/(Act PV +)2/, '$11'))).health, 'degraded');
  assert.is((await later(first.replace(/(Max PV +)16/, '$132'))).maxPhysicalVolumes, 32);

  const changed = newWorld();
  changed.run('umount /data');
  changed.run('vgchange -a n vg01');
  const refusal = changed.sim.exec(['vgdisplay', 'vg01']).stderr;
  assert.is((await later(refusal)).activation, 'inactive');
  assert.is((await inspectPaste(refusal + first)).volumeGroups[0].activation, 'standalone');
});

test('a warning belongs to the group whose command printed it', async () => {
  const warning = "vgdisplay: Warning: couldn't query all of the physical volumes.\n";
  for (const text of [
    warning + both,
    both.replace('   --- Physical volumes', `${warning}$&`),
    `${first}${warning}# vgdisplay -v vg02\n${second}`,
  ]) {
    assert.equal(
      (await inspectPaste(text)).volumeGroups.map(({ health }) => health),
      ['degraded', 'ok'],
    );
  }
});

test('mount and swapinfo output in a paste is used, quoted or not', async () => {
  const swap = 'dev 81920 0 81920 0% 0 - 1 /dev/vg02/base\n';
  const text = eachLine(both + world.run('mount').replace(/^\/ .*/m, '') + swap, (line) => `> ${line}`);
  assert.is((await inspectPaste(text)).volumeGroups[0].logicalVolumes[0].mount, '/data');
  assert.ok(codesOf((await planPaste(text, { vg02: { version: '2.1' } })).blockers).includes('system-group'));
});

test("a member's other name is not a disk to swap, and another group's disk is not free", async () => {
  const renamed = { vg01: { physicalVolumes: [disk(10), disk(11)] } };
  const doubtful = await planPaste(both, renamed);
  assert.equal([doubtful.status, doubtful.changes], ['unreadable', []]);
  assert.match(doubtful.blockers[0].message, `whether ${disk(10)} is another name of ${LEGACY}`);
  assert.is((await planPaste(both + world.run('ioscan -m dsf'), renamed)).status, 'in-sync');

  const adding = (path) => planPaste(both, { vg01: { physicalVolumes: [LEGACY, disk(11), path] } });
  assert.is((await adding(disk(13))).status, 'changes');
  assert.equal(codesOf((await adding(disk(12))).blockers), ['disk-in-other-group']);
});

test('a disk whose name could be an option or a command is refused', async () => {
  for (const name of ['-f', '/dev/disk/disk11;reboot', '/dev/$(reboot)']) {
    const { steps, blockers } = await planPaste(first.replaceAll(disk(11), name), {
      vg01: { physicalVolumes: [LEGACY] },
    });
    assert.equal([steps, codesOf(blockers)], [[], ['output-inconsistent']], name);
  }
});

test.run();
