// A simulated host part-way through a run, for asking one check of one kind of step.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { createReading } from '../../../src/engine/reading.js';
import { simulatedHost } from '../../../src/hosts/simulated.js';
import { hpux } from '../../../src/hpux/index.js';
import { commandLine } from '../../../src/model/shell.js';
import { World } from '../../support/world.js';
import { D1, D2, D3, hostWith } from '../recovery/fixtures.js';

export { D1, D2, D3, hostWith };
export const [R1, R2, R3] = [D1, D2, D3].map((path) => path.replace('/disk/', '/rdisk/'));
export const [L1, L2] = ['/dev/dsk/c4t0d1', '/dev/dsk/c6t0d1'];

export const HOSTS = {
  second: hostWith({ version: '2.1' }),
  old: `update: 2008-03${hostWith()}`,
  empty: hostWith().replace(/ {4}logicalVolumes:[^]*(?=faults)/, ''),
  absent: hostWith().replace(/volumeGroups:[^]*(?=faults)/, ''),
  /** The LUN of disk 2 has room for 255 extents, and the group uses 100. */
  grown: hostWith().replace(`[${D1}, ${D2}]`, `[${D1}, { path: ${D2}, extents: 100 }]`),
  paths: hostWith().replace('disk1: { size: 4g', 'disk1: { size: 4g, legacyPaths: [c4t0d1, c6t0d1]'),
  three: hostWith().replace(`[${D1}, ${D2}]`, `[${D1}, ${D2}, ${D3}]`),
};

const PLAIN = { diskGroup: null, allocatable: true, spare: false };
export const LIMITS = { maxLogicalVolumes: 3, maxPhysicalVolumes: 16, maxExtentsPerVolume: 1016 };
export const DATA = { device: '/dev/vg01/data', directory: '/data', type: 'vxfs', options: '' };
export const LOGS = { ...DATA, device: '/dev/vg01/logs', directory: '/logs' };

export const INIT = { kind: 'init-disk', disk: D3, bootable: false };
export const WIPE = { kind: 'wipe-label', disk: D3 };
export const ADD = { kind: 'add-disk', disk: D3, membership: PLAIN };
export const REMOVE = { kind: 'remove-disk', disk: D3, membership: PLAIN, bootable: false };
export const CREATE = {
  kind: 'create',
  disk: D3,
  membership: PLAIN,
  settings: { version: '1.0', extentMiB: 16, limits: LIMITS },
};
export const MIGRATE = { kind: 'migrate', from: '1.0', to: '2.1', unshareKiB: null, diskGroups: {} };
export const ACTIVATE = { kind: 'activate', mode: 'standalone' };
export const DEACTIVATE = { kind: 'deactivate' };
export const UNMOUNTS = [DATA, LOGS].map((mount) => ({ kind: 'unmount', mount }));
export const mounting = (mount, inside = []) => ({ kind: 'mount', mount, inside });
export const limits = (to, more = {}) => ({
  kind: 'set-limits',
  from: LIMITS,
  to: { ...LIMITS, ...to },
  renumber: false,
  offline: false,
  ...more,
});
export const maxSize = (to: number, from: number | null = 1024 ** 2) => ({ kind: 'set-max-size', from, to });
/** The ten extents of the volume logs, to disk 3. */
export const move = (more = {}) => ({
  kind: 'move',
  from: D2,
  to: D3,
  pieces: [{ start: 0, count: 10, volume: 'logs', first: 0, stride: 1 }],
  form: 'range',
  toStart: 0,
  floor: 0,
  ceiling: 255,
  contiguous: [],
  extentMiB: 16,
  ...more,
});
/** The steps up to a change that needs an inactive group. */
export const outageFor = (before) => [...UNMOUNTS, { kind: 'deactivate', before }];
export const BY_HAND = ['umount /data', 'umount /logs', 'vgchange -a n vg01'];

export const killed = (action, stage?: number) => ({ ...action, fault: { effect: 'interrupt', stage } });
export const refused = (action) => ({ ...action, fault: { effect: 'fail' } });
export const ineffective = (action) => ({ ...action, fault: { effect: 'noop' } });
/** The command does its work, and ends with an error all the same. */
export const complaining = (action) => ({ ...action, exit: 1 });

export interface Story {
  readonly host?: string;
  /** Commands from before the run's checkpoint. */
  readonly first?: readonly string[];
  /** In order: an action is a step of the run, and a command line or a function is somebody else's work. */
  readonly since?: readonly unknown[];
  /** In place of the run's own values. Its steps have the records 1, 3, 5 and so on. */
  readonly run?: object;
  /** Reads that fail from then on, and reads whose output is rewritten. */
  readonly failing?: readonly string[];
  readonly edited?: Record<string, readonly [RegExp | string, string]>;
}

export const ofGroup = (action) => ({ ...action, group: 'vg01' });
export const stepOf = (action) => hpux.steps.describe(ofGroup(action), '');
export const lineOf = (action) => commandLine(stepOf(action).command);

function readingOf(world: World, { failing = [], edited = {} }: Story = {}) {
  const host = simulatedHost(world.sim);
  const send = async (build) => {
    const requests = build();
    return (await host.send(requests)).map((reply, index) => {
      const line = requests[index].argv.join(' ');
      if (failing.includes(line)) return { exit: 2, stdout: '', stderr: 'I/O error\n' };
      return line in edited ? { ...reply, stdout: reply.stdout.replace(...edited[line]) } : reply;
    });
  };
  return createReading({ live: true, pasted: undefined, isRead: (argv) => hpux.isRead(argv), send });
}

async function attempt(world: World, run, { fault, exit: told, ...given }) {
  const [action, n] = [ofGroup(given), 2 * run.attempts.length + 1];
  const { command, input, cwd } = stepOf(action);
  const saved = await hpux.steps.prepare({ reading: readingOf(world), run, ahead: [] }, action, `/var/run/step-${n}`);
  for (const argv of saved.commands) world.run(argv.join(' '));
  if (fault) world.sim.addFault({ command: command[0].startsWith('/') ? 'restore-script' : command[0], ...fault });
  const { exit: own } = world.sim.exec(command, { input, cwd });
  if (!fault) assert.is(own, 0, commandLine(command));
  const exit = told ?? own;
  const shows = exit <= 128 && (await hpux.steps.postcheck(readingOf(world), action)) === null;
  const outcome = { exit, confirmed: shows && exit === 0, workedAnyway: shows && exit !== 0 };
  return { n, action, command, direction: 'forward', evidence: saved.data, ...outcome };
}

async function tell(story: Story) {
  const world = new World(story.host ?? hostWith());
  world.sim.writeFile('/var/run/made', '');
  for (const line of story.first ?? []) world.run(line);
  const desired = { name: 'vg01', state: 'present', allow: [] } as const;
  const { data } = await hpux.checkpoint(readingOf(world), desired, '/var/run/checkpoint');
  const flags = { rebooted: false, foundInactive: false, restoreVersion: false, stateDir: '/var/run', others: [] };
  const run = {
    desired,
    direction: 'forward',
    first: data,
    latest: data,
    attempts: [],
    since: 1,
    reopenedAt: null,
    ...flags,
  };
  for (const event of story.since ?? []) {
    if (typeof event === 'string') world.run(event);
    else if (typeof event === 'function') event(world.sim);
    else run.attempts = [...run.attempts, await attempt(world, run, event)];
  }
  return { world, reading: readingOf(world, story), run: { ...run, ...story.run } };
}

/** A test for each row. A pattern is matched against an answer that is a text. */
export function table<Row extends Story>(
  what: string,
  ask: (told, row: Row) => unknown,
  rows: [string, Row, unknown][],
) {
  for (const [name, row, expected] of rows) {
    test(`${what}: ${name}`, async () => {
      const answer = await ask(await tell(row), row);
      if (!(expected instanceof RegExp)) return assert.equal(answer, expected);
      assert.type(answer, 'string', `${JSON.stringify(answer)} is no refusal`);
      assert.match(answer, expected);
    });
  }
}

export const writing = (path: string, text: string) => (sim) => sim.writeFile(path, text);
export const pvg = (...lines: string[]) => `${['VG /dev/vg01', ...lines].join('\n')}\n`;
export const opening = (path: string) => (sim) => sim.setBusy(path, true);
/** For `edited`: the first disk no longer answers. */
export const DEGRADED = { 'vgdisplay -v /dev/vg01': [/(PV Status +)available/, '$1unavailable'] } as const;
export const HOST_UNREADABLE = ['strings /etc/lvmtab'];
