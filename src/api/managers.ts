import type { ConnectionOptions } from '../engine/connection.js';
import { hpux } from '../hpux/index.js';
import { lvm2 } from '../lvm2/index.js';

/** The volume managers that vgform drives. A host's `uname -s` chooses among them. */
export const MANAGERS: ConnectionOptions['managers'] = [hpux, lvm2];
