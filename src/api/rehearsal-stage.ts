import type { Reading } from '../engine/manager.js';
import { simulatedHost } from '../hosts/simulated.js';
import { CONSENTS, type DesiredHost } from '../model/desired.js';
import type { Host } from '../model/host.js';
import type { GroupPlan } from '../model/plan.js';
import type { GroupResult } from '../model/run.js';
import type { BeforeJob, Stage } from '../rehearsal/trials.js';
import type { Simulator } from '../simulator/index.js';
import { apply } from './apply.js';
import { withFleet, type Wiring } from './fleet.js';
import type { ApplyOptions, RollbackOptions } from './options.js';
import { plan } from './plan.js';
import { resume, rollback } from './recover.js';

const RUNS = { apply, resume, rollback };

/** Runs a rehearsal's commands through the library, as a user would. No other host is reached. */
export class LibraryStage implements Stage {
  constructor(
    readonly copy: Simulator,
    private readonly host: DesiredHost,
    readonly group: string,
  ) {}

  fork(): Stage {
    return new LibraryStage(this.copy.clone(), this.host, this.group);
  }

  read<T>(work: (reading: Reading, group: string) => Promise<T>): Promise<T> {
    return withFleet({ hosts: [this.host] }, this.options(), (fleet) =>
      work(fleet.session(this.host).connection.read(), this.group),
    );
  }

  async plan(): Promise<GroupPlan | undefined> {
    return (await plan({ hosts: [this.host] }, { ...this.options(), review: false })).groups[0];
  }

  async run(command: keyof typeof RUNS, beforeJob?: BeforeJob): Promise<GroupResult | undefined> {
    return (await RUNS[command]({ hosts: [this.host] }, this.options(beforeJob))).groups[0];
  }

  private options(beforeJob?: BeforeJob): ApplyOptions & RollbackOptions & Wiring {
    const connect = (): Host => {
      const host = simulatedHost(this.copy);
      const send: Host['send'] = (requests, fence) => {
        for (const request of requests)
          if (request.op === 'start') beforeJob?.((request.batch ?? [request.command]).map(({ argv }) => argv));
        return host.send(requests, fence);
      };
      return { ...host, send };
    };
    const targets = [`${this.host.name}/${this.group}`];
    return { targets, allow: CONSENTS, approve: () => true, connect, sleep: () => Promise.resolve() };
  }
}
