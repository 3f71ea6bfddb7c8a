import type { Argv, VolumeManager } from '../engine/manager.js';
import { inventory, observe } from './observe.js';
import { linuxOnlyValues } from './plan/linux-only.js';
import { plan } from './plan/index.js';
import { HOST_SURVEY } from './read/host.js';
import { HOST_QUERIES, isRead, QUERIES } from './read/queries.js';
import { backUp } from './recovery/backup.js';
import { recover } from './recovery/index.js';
import { isChange, type HpuxAction } from './steps/actions.js';
import { commandOf } from './steps/commands.js';
import { confirm } from './steps/confirm.js';
import { toStep } from './steps/describe.js';
import { checkpoint, gate, prepare, protect } from './steps/prepare.js';
import { refine } from './steps/refine.js';
import { watch } from './steps/watch.js';

function onFailure(action: HpuxAction): 'roll-back' | 'hold' | 'ignore' {
  if (action.optional) return 'ignore';
  // A file system that does not mount is no reason to undo an LVM change.
  const givesBack = ['mount', 'set-owner', 'set-mode', 'set-disk-groups'].includes(action.kind) && !isChange(action);
  return givesBack ? 'hold' : 'roll-back';
}

export const hpux: VolumeManager<HpuxAction> = {
  system: 'HP-UX',
  isRead,
  survey: (groups): Argv[] => [...HOST_SURVEY, HOST_QUERIES.backups, ...groups.map(QUERIES.group)],
  inventory,
  observe,
  misfits: async (_, desired) => linuxOnlyValues(desired),
  plan: (reading, request) => plan(reading, request),
  step: (action, reason) => toStep(action, reason),
  reviewRemedy:
    'Do what the review asks, then plan again. If it wants more room for metadata, declare metadataReserve.',
  peek: (group) => ({
    open: commandOf({ kind: 'activate', mode: 'read-only', group }).argv,
    close: commandOf({ kind: 'deactivate', group }).argv,
  }),
  protect,
  checkpoint,
  gate,
  refine,
  prepare,
  watch,
  confirm,
  onFailure,
  backUp,
  recover,
};
