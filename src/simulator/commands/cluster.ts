import { diskNamed, sure } from '../host/lookup.js';
import type { Host } from '../host/state.js';
import type { Command } from './call.js';

/** The other node of a simulated cluster. */
export function peerOf(host: Host): string {
  return `${host.name}b`;
}

function clusterLocks(host: Host): { order: string; group: string; path: string }[] {
  const locks = host.groups.flatMap(({ name, links }) => {
    const link = links.find(({ disk }) => diskNamed(host, disk).lockDisk);
    return link ? [{ group: `/dev/${name}`, path: link.path }] : [];
  });
  return locks.map((lock, at) => ({ ...lock, order: at === 0 ? 'FIRST' : 'SECOND' }));
}

function lockLuns(host: Host): string[] {
  return host.disks.filter((disk) => disk.lockLun).map((disk) => sure(disk.paths[0]));
}

function hasServiceguard(host: Host): boolean {
  return host.clusterGroups !== null;
}

export const cmgetconf: Command = {
  options: '',
  kind: 'read',
  installed: hasServiceguard,
  run(call) {
    call.requireForm(['', '', 0, 0]);
    const { host } = call;
    const locks = clusterLocks(host);
    call.print([
      `CLUSTER_NAME\t\t${host.name}_cluster`,
      '',
      '# A lock disk is named like this:',
      '# FIRST_CLUSTER_LOCK_VG\t/dev/vglock',
      ...locks.map(({ order, group }) => `${order}_CLUSTER_LOCK_VG\t\t${group}`),
      ...[host.name, peerOf(host)].flatMap((node) => [
        '',
        `NODE_NAME\t\t${node}`,
        ...locks.map(({ order, path }) => `  ${order}_CLUSTER_LOCK_PV\t${path}`),
        ...lockLuns(host).map((path) => `  CLUSTER_LOCK_LUN\t${path}`),
      ]),
      '',
      ...(host.clusterGroups ?? []).map((name) => `VOLUME_GROUP\t\t/dev/${name}`),
    ]);
  },
};

export const cmviewcl: Command = {
  options: 'vf:',
  kind: 'read',
  installed: hasServiceguard,
  run(call) {
    call.requireForm(['', 'vf', 0, 0]);
    const { host } = call;
    const [nodes, verbose] = [[host.name, peerOf(host)], call.flags.has('v')];
    const [locks, luns] = verbose ? [clusterLocks(host), lockLuns(host)] : [[], []];
    if (call.choice('f', ['table', 'line']) === 'line') {
      return call.print([
        `name=${host.name}_cluster`,
        'status=up',
        ...locks.flatMap(({ order, group, path }) =>
          [`volume_group=${group}`, `node:${host.name}|physical_volume=${path}`].map(
            (fact) => `${order.toLowerCase()}_cluster_lock|${fact}`,
          ),
        ),
        ...nodes.flatMap((node) =>
          ['status=up', 'state=running', ...luns.map((path) => `cluster_lock_lun=${path}`)].map(
            (fact) => `node:${node}|${fact}`,
          ),
        ),
      ]);
    }
    call.print([
      '',
      'CLUSTER        STATUS',
      `${`${host.name}_cluster`.padEnd(14)} up`,
      ...nodes.flatMap((node) => [
        '',
        '  NODE           STATUS       STATE',
        `  ${node.padEnd(14)} up           running`,
        ...locks.flatMap(({ group, path }) => [
          '',
          '    Cluster_Lock_LVM:',
          '    VOLUME_GROUP  PHYSICAL_VOLUME  STATUS',
          `    ${group}  ${path}  up`,
        ]),
        ...luns.flatMap((path) => ['', '    Cluster_Lock_LUN:', '    DEVICE  STATUS', `    ${path}  up`]),
      ]),
    ]);
  },
};
