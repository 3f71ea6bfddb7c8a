import type { VolumeManager } from '../engine/manager.js';
import { glance, inventoryOf, misfitsOn, observationOf } from './observe.js';
import { plan } from './plan/index.js';
import { readHost } from './read/host.js';
import { isRead, LINKS, HOST_QUERIES } from './read/queries.js';
import { backUp, checkpoint, prepare, recover } from './recovery.js';
import { toStep, type LvmAction } from './steps/actions.js';
import { confirm, refine, watch } from './steps/checks.js';

export const lvm2: VolumeManager<LvmAction> = {
  system: 'Linux',
  isRead,
  survey: () => [HOST_QUERIES.report, LINKS],
  inventory: async (reading) => inventoryOf(await readHost(reading)),
  observe: async (reading, name) => observationOf(await readHost(reading), name),
  misfits: async (reading, desired) => misfitsOn(await readHost(reading), desired),
  glance,
  plan,
  step: toStep,
  reviewRemedy: 'Remove the cause that LVM names, then plan again.',
  // No step needs an outage that a later review could make pointless.
  gate: async () => ({ review: null, commands: [] }),
  checkpoint,
  refine,
  prepare,
  watch,
  confirm,
  onFailure: () => 'roll-back',
  backUp,
  recover,
};
