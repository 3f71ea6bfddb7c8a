import { configOf, isActive, isRootGroup, sure } from '../host/lookup.js';
import { lvPath, primaryPath } from '../host/paths.js';
import { holdings } from '../host/runs.js';
import type { Host, Lv } from '../host/state.js';
import { canBoot, LIMITS, MAX_1_0_EXTENTS, supportedVersions } from '../host/versions.js';
import { activeGroup, type Opened } from './access.js';
import { refuse, type Command } from './call.js';
import { textLines } from './columns.js';

function activeGroups(host: Host): Opened[] {
  return host.groups.filter(isActive).map((group) => ({ group, config: configOf(host, group) }));
}

export const uname: Command = {
  options: 'asnrvm',
  kind: 'read',
  run(call) {
    call.requireForm(['', 'asnrvm', 0, 0]);
    const { flags, host } = call;
    const parts = Object.entries({
      s: 'HP-UX',
      n: host.name,
      r: 'B.11.31',
      v: 'U',
      m: 'ia64',
      a: '0000000001 unlimited-user license',
    });
    const asked = parts.filter(([letter]) => flags.has('a') || flags.has(letter));
    call.print([asked.map(([, text]) => text).join(' ') || 'HP-UX']);
  },
};

export const swapinfo: Command = {
  options: 'adtm',
  kind: 'read',
  run(call) {
    call.requireForm(['', 'adtm', 0, 0]);
    const { host, flags } = call;
    const [unit, divisor] = flags.has('m') ? ['Mb', 1024] : ['Kb', 1];
    const areas = [
      ...activeGroups(host).flatMap(({ config }) =>
        config.lvs
          .filter((lv) => lv.use === 'swap')
          .map((lv) => ({ path: lvPath(config, lv), kib: lv.extents * config.extentMiB * 1024 })),
      ),
      ...host.disks
        .filter((disk) => disk.owner === 'swap')
        .map((disk) => ({ path: sure(disk.paths[0]), kib: disk.sizeKiB })),
    ];
    const row = (type: string, kib: number): string => {
      const size = String(Math.floor(kib / divisor)).padStart(7);
      return `${type.padEnd(7)} ${size}       0 ${size}    0%`;
    };
    const total = areas.reduce((kib, area) => kib + area.kib, 0);
    call.print([
      `             ${unit}      ${unit}      ${unit}   PCT  ${flags.has('d') ? '      ' : 'START/'}      ${unit}`,
      `TYPE      AVAIL    USED    FREE  USED   ${flags.has('d') ? 'START' : 'LIMIT'} RESERVE  PRI  NAME`,
      ...areas.map(({ path, kib }) => `${row('dev', kib)}       0       -    1  ${path}`),
      ...(flags.has('d') ? [] : ['reserve       -       0       0', row('memory', 8 * 1024 ** 2)]),
      ...(flags.has('t') ? [`${row('total', total)}       -       0    -`] : []),
    ]);
  },
};

function bootLines({ group, config }: Opened, label: string, lv: Lv): string[] {
  const lead = `${label}: ${lv.name}\ton: \t`;
  return holdings(config, lv).map(
    ({ pv }, at) => `${at === 0 ? lead : '\t\t\t'}${primaryPath(group.links, pv)}${lv.use === 'dump' ? ', 0' : ''}`,
  );
}

/** Swap and dump outside the root group are no part of the boot data. */
function bootDefinitions(opened: Opened): string[] {
  const { group, config } = opened;
  const uses = isRootGroup(config) ? ['Boot', 'Root', 'Swap', 'Dump'] : [];
  const volumes = uses.flatMap((label) =>
    config.lvs.filter((lv) => lv.use === label.toLowerCase()).flatMap((lv) => bootLines(opened, label, lv)),
  );
  if (volumes.length === 0) return [];
  return [
    `Boot Definitions for Volume Group /dev/${group.name}:`,
    'Physical Volumes belonging in Root Volume Group:',
    ...config.pvs.map((pv) => `\t${primaryPath(group.links, pv)}${pv.bootable ? ' -- Boot Disk' : ''}`),
    ...volumes,
    '',
  ];
}

export const lvlnboot: Command = {
  options: 'v',
  kind: 'read',
  run(call) {
    call.requireForm(['v', '', 0, 1]);
    const [name] = call.args;
    if (name === undefined) return call.print(activeGroups(call.host).flatMap(bootDefinitions));
    const opened = activeGroup(call.host, name);
    if (!canBoot(opened.config.version))
      refuse(`Volume group version ${opened.config.version} does not support booting.`);
    const lines = bootDefinitions(opened);
    if (lines.length > 0) call.print(lines);
    else call.say('The Boot Data Area is empty.');
  },
};

export const lvmadm: Command = {
  options: 'tV:',
  kind: 'read',
  installed: (host) => host.update >= '2008-03',
  run(call) {
    call.requireForm(['t', 'V', 0, 0]);
    const versions = supportedVersions(call.host);
    const asked = call.choice('V', versions);
    call.print(['--- LVM Limits ---']);
    for (const version of asked ? [asked] : versions) {
      const [{ groups, lvs, pvs, pvMiB }, old] = [LIMITS[version], version === '1.0'];
      const limits = {
        'VG Version': version,
        'Max VG Size (Tbytes)': old ? 510 : 2048,
        'Max LV Size (Tbytes)': old ? 16 : 256,
        'Max PV Size (Tbytes)': pvMiB / 1024 ** 2,
        'Max VGs': groups,
        'Max LVs': lvs,
        'Max PVs': pvs,
        'Max Mirrors': old ? 2 : 5,
        'Max Stripes': old ? 255 : 511,
        'Max Stripe Size (Kbytes)': old ? 32768 : 262144,
        'Max LXs per LV': old ? MAX_1_0_EXTENTS : 2 ** 25,
        'Max PXs per PV': old ? MAX_1_0_EXTENTS : pvMiB,
        'Max Extent Size (Mbytes)': 256,
      };
      call.print([...textLines(Object.entries(limits).map(([label, value]) => [label, '', value])), '']);
    }
  },
};
