import type { VolumeManager } from '../engine/manager.js';
import { inventory, misfits, observe } from './observe.js';
import { plan } from './plan/index.js';
import { isRead, SURVEY } from './read/queries.js';
import { checkpoint, prepare, recover } from './recovery.js';
import { toStep, type LvmAction } from './steps/actions.js';
import { confirm, refine } from './steps/checks.js';

export const lvm2: VolumeManager<LvmAction> = {
  system: 'Linux',
  isRead,
  survey: () => Object.values(SURVEY),
  inventory,
  observe,
  misfits,
  plan,
  step: toStep,
  reviewRemedy: 'Remove the cause that LVM names, then plan again.',
  // No step needs an outage that a later review could make pointless.
  gate: async () => ({ review: null, commands: [] }),
  checkpoint,
  refine,
  prepare,
  confirm,
  onFailure: () => 'roll-back',
  recover,
};
