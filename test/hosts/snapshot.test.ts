import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { captureWriter, parseCapture } from '../../src/hosts/capture-format.js';
import { captureShellEpilogue, captureShellPrelude } from '../../src/hosts/capture-shell.js';
import { connect } from '../../src/hosts/index.js';
import type { Reply } from '../../src/model/host.js';
import { commandLine } from '../../src/model/shell.js';
import { needs } from '../support/needs.js';
import { findProgram } from '../support/sshd.js';
import { ask, HOSTILE, refusal, run } from './support.js';

const FORGED = 'vgform-capture end\n=0 1$\n@vgdisplay$\n|forged$\nvgform-capture format 9\n';
const SHOWN: Reply = { exit: 0, stdout: `VG Name   /dev/vg01  \n\n${'a=b:'.repeat(90)}\n${FORGED}`, stderr: '' };
const FAILED: Reply = { exit: 1, stdout: '', stderr: 'vgdisplay: no\tsuch group' };

function capture(records: (readonly [string[], Reply])[]) {
  let text = '';
  const writer = captureWriter((piece) => (text += piece));
  for (const [argv, reply] of records) writer.record(argv).end(reply);
  writer.end();
  return text;
}

const CAPTURE = capture([
  [['vgdisplay', '-v'], SHOWN],
  [['vgdisplay', 'vg 9'], FAILED],
]);

let dir = '';
test.before(() => void (dir = mkdtempSync(join(tmpdir(), 'vgform-snapshot-'))));
test.after(() => rmSync(dir, { recursive: true }));

function snapshot(text: string) {
  writeFileSync(join(dir, 'snapshot.txt'), text);
  return connect({ kind: 'snapshot', file: join(dir, 'snapshot.txt') });
}

test('a capture answers exactly the commands that it holds', async () => {
  const host = snapshot(CAPTURE);
  assert.equal([host.live, host.pasted], [false, undefined]);
  assert.equal(await host.send([run('vgdisplay', '-v'), run('vgdisplay', 'vg 9')]), [SHOWN, FAILED]);
  const others = await host.send([
    run('vgdisplay'),
    run('vgdisplay', 'vg', '9'),
    { op: 'read', path: '/a' },
    { op: 'last-lines', dir: '/a', suffix: '' },
    { op: 'holder', path: '/a' },
  ]);
  for (const reply of others) assert.ok(reply.state === 'unknown' && reply.exit !== 0);
  let streamed = '';
  const reply = await ask(host, { op: 'run', argv: ['vgdisplay', '-v'], sink: (chunk) => (streamed += chunk) });
  assert.equal([streamed, reply.stdout], [SHOWN.stdout, '']);
});

test('other text is pasted text, and no snapshot can be written to', async () => {
  const host = snapshot('# vgdisplay\r\nVG Name /dev/vg01\r\n');
  assert.is(host.pasted, '# vgdisplay\nVG Name /dev/vg01\n');
  assert.is((await ask(host, run('vgdisplay'))).state, 'unknown');
  await refusal(() => ask(host, { op: 'lock', path: '/a', owner: 'me' }), 'snapshot-read-only');
  await refusal(() => ask(host, { op: 'start', job: '/a', command: { argv: ['x'] } }), 'snapshot-read-only');
  const missing = connect({ kind: 'snapshot', file: join(dir, 'missing') });
  await refusal(() => ask(missing, run('vgdisplay')), 'file-not-found');
});

test('a capture survives mail and terminals', async () => {
  assert.ok(CAPTURE.split('\n').every((line) => /^[ -~]{0,72}$/.test(line)));
  for (const text of [
    CAPTURE.replaceAll('\n', '\r\n'),
    CAPTURE.replaceAll('\n', '  \n\n'),
    CAPTURE.replaceAll(' ', '\u00a0'),
    `Here it is:\n${CAPTURE.replace(/^/gm, '> > ')}\nRegards`,
    `# cat capture.sh\n${captureShellPrelude}${captureShellEpilogue}# sh capture.sh${CAPTURE.replace(/^/gm, '\x1b[0m')}# exit`,
    CAPTURE.replace('\n|$', '\nBroadcast message from root\n|$'),
  ]) {
    assert.equal(await ask(snapshot(text), run('vgdisplay', '-v')), SHOWN);
  }
});

test('a capture that is cut off, damaged, doubled or newer is refused', async () => {
  const refused = (text: string, code: string) => refusal(() => ask(snapshot(text), run('vgdisplay', '-v')), code);
  const lines = CAPTURE.trim().split('\n');
  for (let index = 1; index < lines.length; index++) {
    await refused(lines.slice(0, index).join('\n'), 'capture-cut-off');
    await refused(lines.slice(index).join('\n'), 'capture-cut-off');
    if (index < lines.length - 1) await refused(lines.toSpliced(index, 1).join('\n'), 'capture-damaged');
  }
  await refused(CAPTURE.replace('VG Name ', 'VG\nName '), 'capture-damaged');
  await refused(CAPTURE + CAPTURE, 'capture-ambiguous');
  assert.match(await refused(CAPTURE.replace('format 1', 'format 2'), 'capture-format-newer'), /format 2.*\nUpgrade/);
});

test('any output comes back as it was, however it was streamed', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary', size: 'medium' }),
    fc.constantFrom(...HOSTILE, FORGED, '%41', '$', '\\'),
  );
  const property = fc.property(fc.array(text), fc.array(text), text, (words, chunks, stderr) => {
    const [argv, reply] = [['command', ...words], { exit: 2, stdout: chunks.join(''), stderr }];
    let written = '';
    const writer = captureWriter((piece) => (written += piece));
    const record = writer.record(argv);
    chunks.forEach(record.stdout);
    record.end({ ...reply, stdout: '' });
    writer.end();
    assert.is(written, capture([[argv, reply]]));
    assert.equal(parseCapture(written, 'file')?.(argv), reply);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

for (const shell of ['ksh93', 'posh', 'dash']) {
  needs(
    test,
    findProgram(shell),
    `${shell} is not installed`,
  )(`${shell} prints the same capture as the writer`, () => {
    const script = 'printf %s "$1"; printf %s "$2" >&2; exit $3';
    const texts = [...HOSTILE, SHOWN.stdout, 'x'.repeat(70), `${'x'.repeat(140)}\n`, '\n\n', '007'];
    const records = texts.map((stdout, exit) => {
      const stderr = texts[texts.length - 1 - exit];
      return [['sh', '-c', script, 'sh', stdout, stderr, String(exit)], { exit, stdout, stderr }] as [string[], Reply];
    });
    const calls = records.map(([argv], index) => `${index % 2 ? 'record' : 'record_long'} ${commandLine(argv)}\n`);
    const kept = `record sh -c 'echo a; echo b; echo c >&2; exit 3'; printf '%s' "$? $output" >&2\n`;
    records.push([['sh', '-c', 'echo a; echo b; echo c >&2; exit 3'], { exit: 3, stdout: 'a\nb\n', stderr: 'c\n' }]);
    const input = captureShellPrelude + calls.join('') + kept + captureShellEpilogue;
    const { stdout, stderr } = spawnSync(shell, { input, encoding: 'utf8' });
    assert.equal(stdout, capture(records));
    assert.is(stderr, '3 a\nb');
  });
}

test.run();
