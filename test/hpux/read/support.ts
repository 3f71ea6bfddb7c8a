import { inspect } from '../../../src/api/inspect.js';
import { plan } from '../../../src/api/plan.js';
import type { Host, Reply } from '../../../src/model/host.js';
import { commandLine } from '../../../src/model/shell.js';
import { declare, World } from '../../support/world.js';

export const disk = (number: number) => `/dev/disk/disk${number}`;

/** A mounted group on two disks, with a raw volume, and a free disk. */
export function hostSpec(group = {}, more = {}) {
  return {
    disks: {
      disk10: { size: '1g', legacyPaths: ['c4t0d1', 'c6t0d1'] },
      disk11: { size: '1g', legacyPaths: ['c4t0d2', 'c6t0d2'] },
      disk12: { size: '1g', legacyPaths: ['c4t0d3'] },
    },
    volumeGroups: {
      vg01: {
        extentSize: '16m',
        physicalVolumes: [disk(10), disk(11)],
        logicalVolumes: {
          data: { mount: '/data', extents: { [disk(10)]: '0-19' } },
          redo: { extents: { [disk(10)]: '20-29' } },
        },
        ...group,
      },
    },
    ...more,
  };
}

/** Makes the commands that match give other replies. */
export function spoil(world: World, command: RegExp, change: (reply: Reply) => Partial<Reply>): World {
  const inner = world.wrap;
  world.wrap = (bare): Host => {
    const host = inner(bare);
    const send: Host['send'] = async (requests, fence) =>
      (await host.send(requests, fence)).map((reply, at) => {
        const request = requests[at];
        return request.op === 'run' && command.test(commandLine(request.argv)) ? { ...reply, ...change(reply) } : reply;
      });
    return { ...host, send };
  };
  return world;
}

function pasteOptions(pasted: string) {
  const unknown = { exit: -1, stdout: '', stderr: '', state: 'unknown' } as const;
  const host: Host = { live: false, pasted, send: async (asked) => asked.map(() => unknown), close: async () => {} };
  return { parallel: 1, connect: () => host };
}

export const inspectPaste = async (text: string) => (await inspect(declare(), pasteOptions(text))).hosts[0];
export const planPaste = async (text: string, groups) => (await plan(declare(groups), pasteOptions(text))).groups[0];
export const codesOf = (problems) => [...new Set(problems.map(({ code }) => code))];
