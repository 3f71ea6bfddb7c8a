import * as assert from 'uvu/assert';
import type { World } from '../../support/world.js';
import { Killed } from './faults.js';

export const [D1, D2, D3] = [1, 2, 3].map((number) => `/dev/disk/disk${number}`);
export const MIGRATION = `vg01: { version: 2.1, maxSize: 8t, physicalVolumes: [${D1}, ${D2}, ${D3}] }`;

export const hostWith = ({ version = '1.0', extent = '16m', extents = '0-99', faults = '' } = {}) => `
disks: { disk1: { size: 4g }, disk2: { size: 4g }, disk3: { size: 4g }, disk4: { size: 4g } }
volumeGroups:
  vg01:
    version: ${version}
    extentSize: ${extent}
    ${version === '1.0' ? 'maxLogicalVolumes: 3' : 'maxSize: 1t'}
    physicalVolumes: [${D1}, ${D2}]
    logicalVolumes:
      data: { mount: /data, extents: { ${D1}: "${extents}" } }
      logs: { mount: /logs, extents: { ${D2}: "0-9" } }
faults: [${faults}]`;

export const ADD_DISK = `vg01: { physicalVolumes: [${D1}, ${D2}, ${D3}] }`;
export const JOURNAL = '/var/opt/vgform/vg01.journal';

export const outcomeOf = (report): string => report.groups[0].outcome;
export const codesOf = (report) => report.groups.flatMap(({ problems }) => problems.map(({ code }) => code));

/** Kills the runner of `run` as soon as it has started `command`. */
export async function killed(world: World, command: string, run: () => Promise<unknown>) {
  world.wrap = (host) => {
    let dead = false;
    const send = async (requests, fence) => {
      if (dead) throw new Killed();
      dead = requests.some((request) => request.op === 'start' && request.command.argv[0] === command);
      return host.send(requests, fence);
    };
    return { ...host, send };
  };
  assert.instance(await run().catch((error) => error), Killed);
  world.wrap = (host) => host;
}

export const killAt = (world: World, command: string, desired: string, options = {}) =>
  killed(world, command, () => world.apply(desired, options));

/** The options that stop a run as Ctrl-C would: during `command`, or during the step with that number. */
export function stopAt(command: string | number) {
  const stop = new AbortController();
  const onEvent = (event) =>
    event.type === 'step-started' && [event.command[0], event.number].includes(command) && stop.abort();
  return { signal: stop.signal, onEvent };
}
