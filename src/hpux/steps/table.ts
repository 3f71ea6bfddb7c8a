import { writesConfiguration, type AnyAction, type HpuxAction } from './actions.js';
import type { ChangeKind, StepKind, StepKinds, Trait } from './kind.js';
import { activations } from './kinds/activate.js';
import { members } from './kinds/add-disk.js';
import { paths } from './kinds/add-path.js';
import { groups } from './kinds/create.js';
import { labels } from './kinds/init-disk.js';
import { nodes } from './kinds/make-node.js';
import { migration } from './kinds/migrate.js';
import { mounts } from './kinds/mount.js';
import { moves } from './kinds/move.js';
import { resizes } from './kinds/resize.js';
import { restores } from './kinds/restore.js';
import { services } from './kinds/service.js';
import { clusterMark } from './kinds/set-cluster.js';
import { diskGroups } from './kinds/set-disk-groups.js';
import { flags } from './kinds/set-flag.js';
import { limits } from './kinds/set-limits.js';
import { maxSize } from './kinds/set-max-size.js';
import { permissions } from './kinds/set-permissions.js';

/** A kind of action without a definition here does not compile. */
const KINDS: StepKinds<HpuxAction['kind']> = {
  ...activations,
  ...clusterMark,
  ...diskGroups,
  ...flags,
  ...groups,
  ...labels,
  ...limits,
  ...maxSize,
  ...members,
  ...migration,
  ...mounts,
  ...moves,
  ...nodes,
  ...paths,
  ...permissions,
  ...resizes,
  ...restores,
  ...services,
};

export const kindOf = ({ kind }: AnyAction): StepKind<HpuxAction> => KINDS[kind];

export function changeKindOf(action: AnyAction): ChangeKind<HpuxAction> | null {
  return writesConfiguration(action) ? (KINDS[action.kind] as ChangeKind<HpuxAction>) : null;
}

export const has = (action: AnyAction, trait: Trait): boolean => kindOf(action).traits.includes(trait);
