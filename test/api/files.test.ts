import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ADD_DISK, repository } from './support.js';

const CLEAN = `hosts:
  db01:
    simulator: db01.sim
    volumeGroups:
      vg01:
        maxPhysicalVolumes: 32
        physicalVolumes: [/dev/disk/disk1, /dev/disk/disk2]
  db02:
    snapshot: db02.txt
    volumeGroups:
      vg01:
        maxPhysicalVolumes: 32
        physicalVolumes: [/dev/disk/disk1, /dev/disk/disk2]
`;
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const crlf = (text: string) => text.replaceAll('\n', '\r\n');

const SAVED_AS: Record<string, (text: string) => string | Buffer> = {
  'a BOM': (text) => `\ufeff${text}`,
  CRLF: crlf,
  'UTF-16': (text) => utf16(`\ufeff${crlf(text)}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a BOM': utf16,
  'a legacy code page': (text) => Buffer.from(`# Gr\xf6\xdfe \x96 gepr\xfcft\n${text}`, 'latin1'),
  'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
};
const WRITTEN_WITH = {
  anchors: CLEAN.replace('vg01:', 'vg01: &both').replace(/vg01:\n.*\n.*\n$/, 'vg01: *both\n'),
  'merge keys': CLEAN.replace('vg01:', 'vg01: &both').replace(/maxPhysicalVolumes: 32\n(.*\n)$/, '<<: *both\n$1'),
  'several documents': `---\n${CLEAN.replace('  db02:', '---\n# none\n---\nhosts:\n  db02:')}...\n`,
};

const repo = repository({ db01: [ADD_DISK] });
const paste = repo.onHost('db01', 'vgdisplay -v');

function driftOf(yaml: string | Buffer, snapshot: string | Buffer) {
  repo.write('vgform.yaml', yaml);
  repo.write('db02.txt', snapshot);
  return repo.json('drift vgform.yaml');
}

const clean = await driftOf(CLEAN, paste);

test('the clean files give two changes on each host', () => {
  assert.equal([clean.exit, ...clean.groups.map(({ changes }) => changes.length)], [2, 2, 2]);
});

for (const [how, save] of Object.entries(SAVED_AS)) {
  test(`YAML and a snapshot with ${how} give the clean result`, async () => {
    assert.equal(await driftOf(save(CLEAN), save(paste)), clean);
  });
}

for (const [what, yaml] of Object.entries(WRITTEN_WITH)) {
  test(`${what} give the clean result`, async () => {
    assert.is.not(yaml, CLEAN);
    assert.equal(await driftOf(yaml, paste), clean);
  });
}

test('tabs do no harm in a paste, and are named in YAML', async () => {
  assert.equal(await driftOf(CLEAN, paste.replace(/ {2,}/g, '\t')), clean);
  assert.is((await driftOf(CLEAN.replace('    simulator', '\tsimulator'), paste)).errors[0].code, 'yaml-tab');
});

test('the limits on size, nesting and aliases are refused by name, also where a plan file may stand', async () => {
  const bomb = Array.from({ length: 9 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(10)}]`).join('\n');
  const excesses = {
    '8 MiB': CLEAN + '#'.repeat(9 * 1024 ** 2),
    '32 levels': `hosts: ${'['.repeat(40)}${']'.repeat(40)}`,
    '250000 values': `a0: &a0 x\n${bomb}`,
  };
  for (const [limit, yaml] of Object.entries(excesses)) {
    repo.write('vgform.yaml', yaml);
    for (const command of ['drift', 'apply']) {
      const { exit, stderr } = await repo.run(`${command} vgform.yaml`);
      assert.is(exit, 1);
      assert.match(stderr.replace(/\s+/g, ' '), limit);
    }
  }
});

test.run();
