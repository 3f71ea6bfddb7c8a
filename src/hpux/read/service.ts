import type { Reading } from '../../engine/manager.js';
import type { Mount } from '../../lvm/mounts.js';
import type { Activation } from '../../model/observed.js';
import { mountsOf, type GroupFacts } from './group.js';
import { readPermissions, type Permissions } from './permissions.js';

/** How a group serves its users: everything that an outage takes away and has to give back. */
export interface Service {
  readonly activation: Activation;
  /** The group bears Serviceguard's mark. */
  readonly cluster: boolean;
  readonly mounts: readonly Mount[];
  readonly permissions: readonly Permissions[];
}

/** `marked` stands in where the activation mode cannot show the cluster mark. A group yet to be made will be standalone. */
export async function readService(reading: Reading, facts: GroupFacts, marked: boolean): Promise<Service> {
  const activation =
    facts.state === 'active' ? facts.display.activation : facts.state === 'absent' ? 'standalone' : 'inactive';
  const cluster = activation === 'inactive' || activation === 'read-only' ? marked : activation !== 'standalone';
  return { activation, cluster, mounts: mountsOf(facts), permissions: await readPermissions(reading, facts.name) };
}
