import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { captureScript } from '../../src/api/capture.js';
import { parseCapture } from '../../src/hosts/capture-format.js';
import { directoryWith } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { findProgram } from '../support/sshd.js';
import { refusedIn, withHpuxTools } from './hpux-tools.js';

const repeated = (count: number, piece: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => piece(index)).join('');

const BEGIN = `\n{"n":0,"type":"begin","checkpoint":"${'x '.repeat(3000)}"}\n`;
const END = '\n{"n":1,"type":"end"}\n';
const TEXTS = {
  pids: repeated(900, (index) => ` ${20_000 + index}`),
  users: `/data: ${'o(oracle) '.repeat(900)}\n`,
  mounts: `/data on /dev/vg01/data ${'option,'.repeat(600)}dev=1 on Mon\n/my files on /dev/vg01/files log on Mon\n`,
  dev: `${repeated(900, (index) => `crw-rw-rw- 1 bin bin 17 0x000000 Jan 1 2010 tty${index}\n`)}drwxr-xr-x 2 root root 96 Jan 1 2010 vg01\n`,
  lvmtab: `${'junk '.repeat(900)}\n/dev/vg01\n/dev/disk/disk1\n`,
  compact: `${'key=value:'.repeat(700)}\n`,
  shown: 'VG Name /dev/vg01\nLV Name /dev/vg01/data\nPV Name /dev/disk/disk1\n',
  'ended.journal': `${BEGIN}${END}`,
  'torn.journal': `${BEGIN}${END}${BEGIN.slice(0, -9)}`,
  'open.journal': `${BEGIN}${END}${BEGIN}`,
  '.hidden.journal': BEGIN,
};
const HOST = {
  uname: 'echo HP-UX',
  mount: 'cat "$HOME/mounts"',
  strings: 'cat "$HOME/lvmtab"',
  ls: '[ "$*" != "-l /dev" ] || cat "$HOME/dev"',
  fuser: 'cat "$HOME/pids"; cat "$HOME/users" >&2',
  vgdisplay: 'case $1 in -F) cat "$HOME/compact" ;; *) cat "$HOME/shown" ;; esac',
  pvdisplay: '[ $1 != -F ] || cat "$HOME/compact"',
  lvdisplay: ':',
};

function runScript(shell: string, tools: object = {}) {
  const home = directoryWith(TEXTS);
  const env = withHpuxTools(home, { ...HOST, ...tools });
  const input = captureScript(home);
  return { home, ...spawnSync(findProgram(shell), { input, env, cwd: home, encoding: 'utf8' }) };
}

for (const shell of ['ksh93', 'posh']) {
  needs(
    test,
    findProgram(shell),
    `${shell} is not installed`,
  )(`${shell} with HP-UX's tools keeps long lines whole`, () => {
    const { home, status, stdout, stderr } = runScript(shell);
    assert.equal([status, stderr, refusedIn(home)], [0, '', '']);
    const capture = parseCapture(stdout, 'capture');
    const printed = (line: string) => capture(line.split(' '))?.stdout;
    assert.equal(printed('vgform_unfinished_runs'), '.hidden\nopen\n');
    for (const directory of ['/data', '/my files']) {
      assert.equal(capture(['fuser', '-cu', directory]), { exit: 0, stdout: TEXTS.pids, stderr: TEXTS.users });
    }
    assert.equal(['mount', 'ls -l /dev', 'vgdisplay -F /dev/vg01', 'pvdisplay -F -d /dev/disk/disk1'].map(printed), [
      TEXTS.mounts,
      TEXTS.dev,
      TEXTS.compact,
      TEXTS.compact,
    ]);
  });
}

test('the script leaves the directory that it was started in', () => {
  const env = withHpuxTools(directoryWith(), { uname: 'echo HP-UX', ls: 'echo d dsk', mount: 'pwd', strings: ':' });
  const input = captureScript(join(env.HOME, 'state'));
  assert.is(spawnSync('sh', ['-c', 'sh >capture'], { input, env, cwd: env.HOME }).status, 0);
  assert.is(parseCapture(readFileSync(join(env.HOME, 'capture'), 'utf8'), 'capture')(['mount']).stdout, '/\n');
});

/** Each of these does its work, except on the output of `mount`. */
const failingAwk = (failure: string) => ({
  awk: `case "$*" in *' mount') ${failure} ;; esac\nexec ${findProgram('awk')} "$@"`,
});
const failingOd = (failure: string) => ({
  mount: 'printf "~"',
  od: `rows=$(${findProgram('od')} "$@")\n[ "$rows" != ' 126' ] || { ${failure}; }\necho "$rows"`,
});

for (const [title, tools] of Object.entries({
  'od fails': failingOd('exit 2'),
  'od dies in a row': failingOd('printf " 12"; kill -9 $$'),
  'awk fails': failingAwk('exit 2'),
  'awk prints nothing': failingAwk('exit 0'),
  'awk cannot write': failingAwk('exec >/dev/full'),
  'cat loses the copy that the script goes on with': {
    mount: ': >"$HOME/failing"; echo a',
    cat: `[ -e "$HOME/failing" ] || exec ${findProgram('cat')} "$@"`,
  },
})) {
  test(`if ${title}, there is no capture`, () => {
    const { status, stdout, stderr } = runScript('dash', tools);
    assert.is(status, 1);
    assert.match(stderr, /The output of "mount" could not be written down/);
    assert.throws(() => parseCapture(stdout, 'capture'), /cut off/);
  });
}

for (const [title, tools] of Object.entries({
  'refuses a line': {},
  'cuts a line short': { sed: `${findProgram('sed')} "$@" | ${findProgram('cut')} -c 1-2047` },
})) {
  test(`if sed ${title} of an extent map, there is no capture`, () => {
    const { status, stdout, stderr } = runScript('dash', { ...tools, pvdisplay: 'cat "$HOME/compact"' });
    assert.is(status, 1);
    assert.match(stderr, 'The output of "pvdisplay -v /dev/disk/disk1" could not be written down');
    assert.throws(() => parseCapture(stdout, 'capture'), /cut off/);
  });
}

test('a journal that cannot be read through is neither open nor ended', () => {
  const od = `case $(${findProgram('readlink')} /proc/$$/fd/0) in *.journal) exit 2 ;; esac\nexec ${findProgram('od')} "$@"`;
  const capture = parseCapture(runScript('dash', { od }).stdout, 'capture');
  assert.equal(capture(['vgform_unfinished_runs']), { exit: 2, stdout: '', stderr: '' });
});

test("the stand-ins refuse what HP-UX's tools refuse, and take the rest", () => {
  const env = withHpuxTools(directoryWith());
  const takes = (line: string, input: string) =>
    spawnSync('sh', ['-c', line], { input: `${input}\n`, env }).status === 0;
  for (const [line, fitting, more] of [
    ['cut -c 1-9', 'x'.repeat(2047), 'x'],
    ['sed -n p', 'x'.repeat(2047), 'x'],
    ["awk '{ print }'", 'x'.repeat(3000), 'x'],
    ["awk -F : '{ print }'", ':'.repeat(198), ':'],
  ]) {
    assert.equal([line, takes(line, fitting), takes(line, fitting + more)], [line, true, false]);
  }
  assert.equal(
    ['grep -o x', 'sed -E p', 'od -w8', 'sleep 0.1', 'find / -maxdepth 0', 'stat /'].filter((line) => takes(line, 'x')),
    [],
  );
});

test.run();
