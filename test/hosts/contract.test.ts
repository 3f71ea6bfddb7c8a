import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { connect } from '../../src/hosts/index.js';
import { simulatedHost } from '../../src/hosts/simulated.js';
import type { Host } from '../../src/model/host.js';
import { Simulator } from '../../src/simulator/index.js';
import { needs } from '../support/needs.js';
import { hasSshd } from '../support/sshd.js';
import { ask, HOSTILE, refusal, run, settled, withFile, withSshd } from './support.js';

const SPEC = {
  disks: { disk10: { size: '64g' }, disk11: { size: '64g' }, disk12: { size: '64g' } },
  volumeGroups: { vg01: { version: '1.0', extentSize: '16m', physicalVolumes: ['/dev/disk/disk10'] } },
  faults: [
    { command: 'vgextend', effect: 'slow', seconds: 1 },
    { command: 'vgversion', effect: 'interrupt' },
  ],
};

type Check = (host: Host, dir: string, open: () => Host) => Promise<void>;

const CONTRACT: Record<string, Check> = {
  async 'commands answer in order, with their streams apart'(host) {
    const [found, missing, unknown] = await host.send([
      run('vgdisplay', 'vg01'),
      run('vgdisplay', 'vg99'),
      run('no-such-command'),
    ]);
    assert.match(found.stdout, /VG Name +\/dev\/vg01\n/);
    assert.equal([found.exit, found.stderr], [0, '']);
    assert.ok(missing.exit > 0);
    assert.match(missing.stderr, /vg99/);
    assert.is(unknown.exit, 127);
    assert.equal(await host.send([]), []);
  },

  async 'a sink gets the output, and onlyOn asks which system it is'(host) {
    let streamed = '';
    const argv = ['vgdisplay', 'vg01'];
    const [kept, sunk, ...others] = await host.send([
      { op: 'run', argv, onlyOn: 'HP-UX' },
      { op: 'run', argv, sink: (chunk) => (streamed += chunk) },
      { op: 'run', argv, onlyOn: 'Linux' },
      { op: 'run', argv, onlyOn: 'Linux' },
      { op: 'run', argv, onlyOn: 'HP-UX' },
    ]);
    assert.match(kept.stdout, /VG Name/);
    assert.equal([streamed, sunk.stdout], [kept.stdout, '']);
    const elsewhere = { exit: 127, stdout: '', stderr: '' };
    assert.equal(others, [elsewhere, elsewhere, kept]);
  },

  async 'files keep any text, under any name'(host, dir) {
    const path = `${dir}/it's a $name *`;
    await ask(host, { op: 'mkdir', path: dir });
    for (const text of [...HOSTILE, HOSTILE.join('').repeat(8000)]) {
      const replies = await host.send([
        { op: 'write', path, text },
        { op: 'append', path, text: 'end' },
        { op: 'read', path },
      ]);
      assert.equal(
        replies.map((reply) => reply.exit),
        [0, 0, 0],
      );
      assert.ok(replies[2].stdout === `${text}end`, text.slice(0, 40));
    }
    assert.is((await ask(host, { op: 'read', path: `${dir}/no/such` })).exit, 1);
    assert.is((await ask(host, { op: 'read', path: dir })).exit, 2);
  },

  async 'last-lines gives one line a file, torn, long or empty'(host, dir) {
    const request = { op: 'last-lines', dir, suffix: '.jsonl' } as const;
    assert.equal(await ask(host, request), { exit: 0, stdout: '', stderr: '' });
    const long = 'x'.repeat(200_000);
    const files = {
      'a.jsonl': '1\n2\n',
      'b.jsonl': '1\n2\nto/rn',
      'c.jsonl': '',
      'd.jsonl': `1\n${long}\n`,
      'e.txt': 'no\n',
    };
    await host.send([
      { op: 'mkdir', path: `${dir}/below` },
      { op: 'write', path: `${dir}/below/f.jsonl`, text: 'no\n' },
      ...Object.entries(files).map(([name, text]) => ({ op: 'write', path: `${dir}/${name}`, text }) as const),
    ]);
    const { exit, stdout } = await ask(host, request);
    assert.equal([exit, stdout.replace(long, 'LONG')], [0, 'a.jsonl 2\nb.jsonl to/rn\nc.jsonl \nd.jsonl LONG\n']);
  },

  async 'a lock has one owner, who is alive until the connection closes'(host, dir, open) {
    const [path, owner, other] = [`${dir}/deep/lock`, ` {"who":"o'neil\\\\ $é"} `, open()];
    const holder = async () => {
      const { state, stdout } = await ask(host, { op: 'holder', path });
      return [state, stdout];
    };
    assert.equal(await holder(), ['free', '']);
    assert.is((await ask(other, { op: 'lock', path, owner })).exit, 0);
    assert.is((await ask(other, { op: 'lock', path, owner })).exit, 0);
    assert.is((await ask(host, { op: 'lock', path, owner: 'second' })).exit, 1);
    assert.is((await ask(host, { op: 'unlock', path, owner: 'second' })).exit, 1);
    assert.is((await ask(host, { op: 'unlock', path, owner: '' })).exit, 1);
    assert.equal(await holder(), ['alive', `${owner}\n`]);
    await other.close();
    assert.equal(await holder(), ['gone', `${owner}\n`]);
    await host.send([], { path, owner });
    assert.equal(await holder(), ['alive', `${owner}\n`]);
    assert.is((await ask(host, { op: 'unlock', path, owner })).exit, 0);
    assert.is((await ask(host, { op: 'unlock', path, owner })).exit, 0);
    assert.equal(await holder(), ['free', '']);
  },

  async 'a batch behind a lost fence runs nothing'(host, dir) {
    const fence = { path: `${dir}/lock`, owner: 'first' };
    const append = { op: 'append', path: `${dir}/journal`, text: 'x' } as const;
    await ask(host, { op: 'lock', ...fence });
    await host.send([append, { op: 'unlock', ...fence }], fence);
    await refusal(() => host.send([append], fence), 'lock-lost');
    await ask(host, { op: 'lock', path: fence.path, owner: 'second' });
    await refusal(() => host.send([append], fence), 'lock-lost');
    assert.is((await ask(host, { op: 'read', path: append.path })).stdout, 'x');
  },

  async 'a job runs once, and anybody can collect its result'(host, dir, open) {
    const start = (job: string, ...argv: string[]) =>
      ({ op: 'start', job: `${dir}/jobs/${job}`, command: { argv } }) as const;
    const create = start('1', 'pvcreate', '/dev/rdisk/disk11');
    assert.is((await ask(host, { op: 'poll', job: create.job })).state, 'unstarted');
    await host.send([create, create]);
    const created = await settled(host, create.job);
    assert.equal([created.state, created.exit], ['ended', 0]);
    assert.match(created.stdout, /disk11/);

    const extend = start('2', 'vgextend', 'vg01', '/dev/disk/disk11');
    assert.is((await ask(host, extend)).exit, 0);
    await host.close();
    const other = open();
    assert.is((await settled(other, extend.job)).exit, 0);
    // Run again, it would fail: the disk is in the group now.
    assert.is((await ask(other, extend)).exit, 0);
    assert.is((await settled(other, extend.job)).exit, 0);
    await ask(other, { ...extend, job: `${dir}/jobs/3` });
    const again = await settled(other, `${dir}/jobs/3`);
    assert.ok(again.state === 'ended' && again.exit > 0 && again.stderr !== '');
  },

  async 'a job withholds its command if its reads print anything new'(host, dir) {
    const reads = [
      ['vgdisplay', 'vg01'],
      ['vgdisplay', "no such'group"],
    ];
    const checksum = async () => (await ask(host, { op: 'checksum', reads })).stdout.trim();
    const isActive = async () => (await ask(host, run('vgdisplay', 'vg01'))).exit === 0;
    const start = async (job: string, onlyIf, ...argv: string[]) => {
      await ask(host, { op: 'start', job: `${dir}/${job}`, command: { argv }, onlyIf: { reads, ...onlyIf } });
      const { state, exit } = await settled(host, `${dir}/${job}`);
      return state === 'ended' ? exit : state;
    };
    const first = ['vgchange', '-a', 'n', 'vg01'];
    const old = await checksum();
    assert.is(await start('1', { checksum: old }, 'lvcreate', '-l', '1', 'vg01'), 0);
    assert.equal([await start('2', { checksum: old, first }, ...first), await isActive()], ['withheld', true]);
    const refused = await start('3', { checksum: await checksum(), first: ['vgchange', '-a', 'n', 'vg99'] }, ...first);
    assert.equal([refused === 0, await isActive()], [false, true]);
    assert.is(await start('4', { checksum: await checksum(), first }, 'pvcreate', '/dev/rdisk/disk11'), 0);
    assert.not.ok(await isActive());
  },

  async 'the clock gives the time and the boot'(host) {
    const [first, second] = (await host.send([{ op: 'clock' }, { op: 'clock' }])).map(({ stdout }) =>
      /^(\S+) (.*)\n$/.exec(stdout),
    );
    assert.ok(Date.parse(first[1]) <= Date.parse(second[1]));
    assert.is(first[2], second[2]);
  },

  async "HP's restore script runs in its own directory"(host, dir) {
    const cwd = '/etc/lvmconf/vgversion_vg01';
    const commands = [
      { argv: ['vgchange', '-a', 'n', 'vg01'] },
      { argv: ['vgversion', '-V', '2.1', 'vg01'] },
      { argv: [`${cwd}/vgversion_vg01_restore`, 'vg01_1.0.conf'], cwd },
    ];
    for (const [index, command] of commands.entries()) {
      await ask(host, { op: 'start', job: `${dir}/${index}`, command });
      const { exit, stderr } = await settled(host, `${dir}/${index}`);
      assert.is(exit, command.argv[0] === 'vgversion' ? 137 : 0, stderr);
    }
    assert.match((await ask(host, run('strings', '/etc/lvmtab'))).stdout, '/dev/vg01');
  },

  async 'concurrent sends keep their order'(host, dir) {
    const path = `${dir}/order`;
    const sends = [
      ask(host, { op: 'mkdir', path: dir }),
      ...['1', '2', '3'].map((text) => ask(host, { op: 'append', path, text })),
    ];
    assert.is((await ask(host, { op: 'read', path })).stdout, '123');
    await Promise.all(sends);
  },
};

for (const [name, check] of Object.entries(CONTRACT)) {
  test(`in memory: ${name}`, () => {
    const sim = Simulator.fromSpec(SPEC);
    return check(simulatedHost(sim), '/var/opt/vgform', () => simulatedHost(sim));
  });

  test(`simulator file: ${name}`, () =>
    withFile(SPEC, (file) => {
      const open = () => connect({ kind: 'simulator', file });
      return check(open(), '/var/opt/vgform', open);
    }));

  for (const shell of ['ksh93', 'posh'] as const) {
    needs(
      test,
      hasSshd(shell),
      `sshd or ${shell} is not installed`,
    )(`sshd with ${shell}: ${name}`, () =>
      withFile(SPEC, (simulator) => withSshd({ shell, simulator }, (open, sshd) => check(open(), sshd.stateDir, open))),
    );
  }
}

test.run();
