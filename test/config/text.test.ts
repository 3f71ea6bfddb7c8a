import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readText } from '../../src/config/text.js';
import { assertRefused, directoryOf } from './support.js';

const TEXT = '# Größe\nvg01:\n\n  maxSize: 64 t\n';
const read = (content, options?) => readText(join(directoryOf({ file: content }), 'file'), options);
const utf16 = (text) => Buffer.from(text, 'utf16le');

for (const [form, content] of Object.entries({
  'UTF-8': TEXT,
  'UTF-8 with a BOM': `\ufeff${TEXT}`,
  'a BOM left by joining two files': TEXT.replace('vg01', '\ufeffvg01'),
  'UTF-16LE with a BOM': utf16(`\ufeff${TEXT}`),
  'UTF-16BE with a BOM': utf16(`\ufeff${TEXT}`).swap16(),
  'UTF-16LE': utf16(TEXT),
  'UTF-16BE': utf16(TEXT).swap16(),
  CRLF: TEXT.replaceAll('\n', '\r\n'),
  CR: TEXT.replaceAll('\n', '\r'),
  'CRLF converted twice': TEXT.replaceAll('\n', '\r\r\n'),
  'no-break spaces': TEXT.replaceAll(' ', '\u00a0'),
  'Latin-1 with no-break spaces': Buffer.from(TEXT.replaceAll(' ', '\u00a0'), 'latin1'),
  'Latin-1, then UTF-8': Buffer.concat([
    Buffer.from('# Größe\n', 'latin1'),
    Buffer.from('vg01:\n\n\u00a0 maxSize: 64 t\n'),
  ]),
  'a DOS end-of-file mark': `${TEXT}\x1a`,
})) {
  test(`reads ${form}`, () => assert.is(read(content), TEXT));
}

test('leaves no control character from a Windows code page', () => {
  assert.is(read(Buffer.from('# \x93a\x94', 'latin1')), '# \ufffda\ufffd');
});

test('reads an empty file, and one of many chunks', () => {
  assert.is(read(''), '');
  assert.is(read(TEXT.repeat(9000)), TEXT.repeat(9000));
});

test('stops one byte over the limit, also on a file without an end', () => {
  assert.is(read('12345', { maxBytes: 5 }), '12345');
  assertRefused(() => read('123456', { maxBytes: 5 }), 'file-too-large', /larger than 5 bytes/);
  assertRefused(() => readText('/dev/zero'), 'file-too-large', /larger than 8 MiB/);
});

test('says why a file cannot be read', () => {
  const directory = directoryOf({});
  assertRefused(() => readText(join(directory, 'gone.yaml')), 'file-not-found', /gone\.yaml does not exist/);
  assertRefused(() => readText(directory), 'file-is-directory', /is a directory/);
  assertRefused(() => read(Buffer.from('504b030414000000080021', 'hex')), 'file-binary', /not a text file/);
  assertRefused(() => read(Buffer.from('fffe000061000000', 'hex')), 'file-encoding', /UTF-32/);
  assertRefused(() => read(utf16(`\ufeff${TEXT}`).subarray(0, 21)), 'file-encoding', /cut off/);
});

test.run();
