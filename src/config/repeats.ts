import { isHpuxDisk } from '../model/platforms.js';
import type { Declaration } from './group.js';
import { describePlace, ownerOf, report, type Place } from './place.js';

/** Reports each group and each LUN that one machine's declarations hold twice. */
export function checkRepeats(declarations: readonly Declaration[]): void {
  const groups = new Map<string, Place>();
  const luns = new Map<string, Declaration['paths'][number]>();
  for (const { group, place, paths } of declarations) {
    const earlier = groups.get(group.name);
    if (earlier) {
      const alias = earlier.path[1] === place.path[1] ? '' : `, as ${ownerOf(earlier)}, which has the same connection`;
      const message = `The group is declared twice: here and at ${describePlace(earlier)}${alias}.`;
      report(place, 'duplicate-group', message, 'Keep one declaration.');
      continue;
    }
    groups.set(group.name, place);
    for (const named of paths) {
      // Which legacy, persistent and cluster names are one LUN, only the host can tell.
      const lun = isHpuxDisk(named.path) ? named.path.replace(/(?:_p|s)\d+$/, '') : named.path;
      const first = luns.get(lun);
      if (!first) luns.set(lun, named);
      else {
        const what = first.path === named.path ? 'is listed twice' : `is the same LUN as ${first.path}`;
        const message = `${named.path} ${what}; see also ${describePlace(first.place)}, in ${ownerOf(first.place)}.`;
        report(named.place, 'duplicate-disk', message, 'List each LUN once, in one group.');
      }
    }
  }
}
