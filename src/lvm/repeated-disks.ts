import type { DesiredGroup } from '../model/desired.js';
import type { Problem } from '../model/errors.js';

/** A disk as a group declares it. */
type DeclaredDisk = { readonly path: string; readonly group: string };

/** Only the host knows which names are one disk. */
interface DiskNaming {
  /** The same for every name of one disk. */
  identify(path: string): string;
  /** Whether two names of one disk cannot both be declared. Without it, none can. */
  collide?(a: string, b: string): boolean;
  explain(path: string, twin: DeclaredDisk): Pick<Problem, 'message' | 'remedy'>;
}

/** The disks of the group that it, or another group of the host, declares under a second name. */
export function findRepeats(desired: DesiredGroup, neighbours: readonly DesiredGroup[], naming: DiskNaming): Problem[] {
  const seen = new Map<string, DeclaredDisk[]>();
  return [...neighbours, desired].flatMap(({ name: group, physicalVolumes = [] }) =>
    physicalVolumes.flatMap(({ path }) => {
      const earlier = seen.get(naming.identify(path)) ?? [];
      const twin = earlier.find((each) => naming.collide?.(each.path, path) ?? true);
      seen.set(naming.identify(path), [...earlier, { path, group }]);
      if (!twin || group !== desired.name) return [];
      return [{ code: 'duplicate-disk', ...naming.explain(path, twin), field: 'physicalVolumes' }];
    }),
  );
}
