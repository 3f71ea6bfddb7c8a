import type { VolumeManager } from '../engine/manager.js';
import { inventoryOf, observationOf, platformErrorsOn, quickRead } from './observe.js';
import { planGroup } from './plan/index.js';
import { readHost } from './read/host.js';
import { HOST_QUERIES, isRead, LINKS } from './read/queries.js';
import { recover } from './recovery.js';
import type { LvmAction } from './steps/actions.js';
import { postcheck, precheck, watch } from './steps/checks.js';
import { moveGauge } from './steps/kinds/move.js';
import { backUp, checkpoint, prepare } from './steps/prepare.js';
import { toStep } from './steps/table.js';

export const lvm2: VolumeManager<LvmAction> = {
  system: 'Linux',
  isRead,
  survey: () => [HOST_QUERIES.report, LINKS],
  inventory: async (reading) => inventoryOf(await readHost(reading)),
  observe: async (reading, name) => observationOf(await readHost(reading), name),
  platformErrors: async (reading, desired) => platformErrorsOn(await readHost(reading), desired),
  quickRead,
  plan: planGroup,
  reviewRemedy: 'Remove the cause that LVM names, then plan again.',
  checkpoint,
  steps: {
    describe: toStep,
    precheck: ({ reading, run }, step) => precheck(reading, step, run),
    prepare: ({ reading }, action) => prepare(reading, action),
    watch,
    postcheck,
    gauge: (action, _, job) => moveGauge(action, job),
  },
  backUp,
  recover,
};
