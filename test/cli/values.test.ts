import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { collectConsents, parseCount, parseDuration, parseTimeout } from '../../src/cli/values.js';

test('durations have units, and a bare number is seconds', () => {
  assert.equal(
    ['500ms', '30s', '5m', '1h30m', '1.5s', '90', '0'].map(parseDuration),
    [500, 30_000, 300_000, 5_400_000, 1500, 90_000, 0],
  );
});

test('anything else is refused, not read in part', () => {
  for (const text of ['', 's', '-1s', '5x', '5m3', '1e3', '1.2.3', '5 m'])
    assert.throws(() => parseDuration(text), /such as 30s/, text);
  assert.throws(() => parseDuration('25h'), /24h/);
  assert.throws(() => parseTimeout('0s'), /above zero/);
  for (const text of ['0', '-1', '1.5', '2x', '']) assert.throws(() => parseCount(text), /whole number/, text);
});

test('consents add up, and an unknown one is refused with the list', () => {
  assert.equal(collectConsents('one-way, outage', ['outage']), ['outage', 'one-way']);
  assert.throws(() => collectConsents('outage,all'), /"all" is no consent. There are: outage, /);
});

test.run();
