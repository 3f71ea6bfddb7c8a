import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { batchReader } from '../../src/hosts/shell-replies.js';
import { batchScript } from '../../src/hosts/shell-script.js';
import { needs } from '../support/needs.js';
import { findProgram } from '../support/sshd.js';
import { run } from './support.js';

const MARKER = 'vgform-0123456789abcdef';

test('replies are the same however the streams are cut', () => {
  const text = fc.array(fc.constantFrom('\n', 'v', 'vgform-0123', ' 0 ', '🙂', 'text')).map((parts) => parts.join(''));
  const property = fc.property(text, text, text, fc.integer({ min: 1, max: 40 }), (noise, stdout, stderr, size) => {
    const reader = batchReader([run('a'), { op: 'poll', job: '/job' }], MARKER);
    const streams = {
      stdout: `${noise}${MARKER} 0 \n${stdout}${MARKER} 3 \n${MARKER} 0 ended 265\n`,
      stderr: `${noise}${MARKER}\n${stderr}${MARKER}\n${MARKER}\n`,
    };
    for (const stream of ['stdout', 'stderr'] as const) {
      for (let at = 0; at < streams[stream].length; at += size) {
        assert.is(reader.result(), undefined);
        reader[stream](streams[stream].slice(at, at + size));
      }
    }
    assert.equal(reader.result(), [
      { exit: 3, stdout, stderr },
      { exit: 137, stdout: '', stderr: '', state: 'ended' },
    ]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

for (const shell of ['ksh93', 'posh', 'dash']) {
  needs(
    test,
    findProgram(shell),
    `${shell} is not installed`,
  )(`${shell} runs no part of a batch that was cut off`, () => {
    const script = batchScript([run('echo', "it's\nrun"), run('echo', 'second')], undefined, 'M').trimEnd();
    const output = (input: string) => spawnSync(shell, { input, encoding: 'utf8' }).stdout;
    assert.match(output(script), /it's\nrun\n[^]*second/);
    // A cut inside a word is like any other in that word.
    for (const { index } of script.matchAll(/\w+|\W/g)) assert.is(output(script.slice(0, index)), '');
  });
}

test.run();
