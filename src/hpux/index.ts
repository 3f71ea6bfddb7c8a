import type { Argv, VolumeManager } from '../engine/manager.js';
import { inventory, observe } from './observe.js';
import { beforeOutage } from './plan/before-outage.js';
import { planGroup } from './plan/index.js';
import { linuxOnlyValues } from './plan/linux-only.js';
import { HOST_SURVEY } from './read/host.js';
import { HOST_QUERIES, isRead, QUERIES } from './read/queries.js';
import { backUp } from './recovery/backup.js';
import { recover } from './recovery/index.js';
import type { HpuxAction } from './steps/actions.js';
import { postcheck, precheck } from './steps/checks.js';
import { handlingOf, toStep } from './steps/describe.js';
import type { Evidence } from './steps/evidence.js';
import { activation } from './steps/kinds/activate.js';
import { outageReads } from './steps/outage-reads.js';
import { deactivation } from './steps/parts.js';
import { checkpoint, earlyReview, prepare, protect } from './steps/prepare.js';
import { shareOutage } from './steps/service.js';
import { kindOf } from './steps/table.js';

export const hpux: VolumeManager<HpuxAction> = {
  system: 'HP-UX',
  isRead,
  survey: (groups): Argv[] => [...HOST_SURVEY, HOST_QUERIES.backups, ...groups.map(QUERIES.group)],
  inventory,
  observe,
  platformErrors: async (_, desired) => linuxOnlyValues(desired),
  plan: planGroup,
  reviewRemedy:
    'Do what the review asks, then plan again. If it wants more room for metadata, declare metadataReserve.',
  activateToRead: (group) => ({ open: activation(group, 'read-only'), close: deactivation(group) }),
  protect,
  checkpoint,
  steps: {
    describe: (action, reason) => toStep(action, reason),
    earlyReview,
    precheck,
    prepare,
    watch: async (reading, action) => kindOf(action).watch(reading, action),
    postcheck,
    handling: handlingOf,
    outageReads,
    gauge: (action, evidence) => kindOf(action).gauge?.(action, evidence as Evidence | null) ?? null,
  },
  beforeOutage,
  shareOutage,
  backUp,
  recover,
};
