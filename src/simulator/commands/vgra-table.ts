import { primaryPath, rawPath } from '../host/paths.js';
import type { Config } from '../host/state.js';
import { largestMaxPe, vgraKiB } from '../host/vgra.js';
import type { Opened } from './access.js';
import type { Call } from './call.js';
import { roomOn } from './vgra-layout.js';

function row(label: string, ...cells: readonly (string | number)[]): string {
  return label.padEnd(28) + cells.map((cell) => ` ${String(cell).padStart(10)}`).join('');
}

export function printSettings(call: Call, which: string, config: Config): void {
  call.print([
    '',
    `${which} Volume Group settings:`,
    row('Max LV', config.maxLv),
    row('Max PV', config.maxPv),
    row('Max PE per PV', config.maxPe),
    row('PE Size (Mbytes)', config.extentMiB),
    row('VGRA Size (Kbytes)', vgraKiB(config)),
  ]);
}

/** `-t`: of neighbouring max_pv values with the same max_pe, only the highest is listed. */
export function printTable(call: Call, { group, config }: Opened): void {
  const renumbered = call.flags.has('n');
  const least = (withN: boolean): number => Math.min(...config.pvs.map((pv) => roomOn(config, pv, withN)));
  printSettings(call, 'Current', config);
  if (call.flags.has('v')) {
    const used = config.pvs.filter((pv) => pv.runs.length > 0);
    call.print([
      '',
      'VGRA space (Kbytes) on Physical Volumes with extents in use:',
      row('PV', 'current', '-n'),
      ...used.map((pv) =>
        row(rawPath(primaryPath(group.links, pv)), roomOn(config, pv, false), roomOn(config, pv, true)),
      ),
      row('Summary', least(false), least(true)),
    ]);
  }
  if (renumbered && least(true) === least(false)) call.say('Renumbering does not change the optimized settings.');
  const room = least(renumbered);
  const rows: string[] = [];
  for (let maxPv = config.pvs.length; maxPv <= 255; maxPv++) {
    const maxPe = largestMaxPe({ maxLv: config.maxLv, maxPv }, room);
    if (maxPe === 0 || (maxPv < 255 && largestMaxPe({ maxLv: config.maxLv, maxPv: maxPv + 1 }, room) === maxPe))
      continue;
    rows.push([maxPv, maxPe, maxPe * config.extentMiB + 1].map((cell) => String(cell).padStart(10)).join('  '));
  }
  call.print([
    '',
    `Volume Group optimized settings (${renumbered ? 'PEs renumbered lower' : 'no PEs renumbered'}):`,
    'max_pv(-p)  max_pe(-e)  Disk size (Mb)',
    ...rows,
  ]);
}
