import { apply } from '../api/apply.js';
import { withFleet, type Wiring } from '../api/fleet.js';
import type { ApplyOptions, RollbackOptions } from '../api/options.js';
import { plan } from '../api/plan.js';
import { resume, rollback } from '../api/recover.js';
import type { Reading } from '../engine/manager.js';
import { simulatedHost } from '../hosts/simulated.js';
import { CONSENTS, type DesiredHost } from '../model/desired.js';
import type { Host } from '../model/host.js';
import type { GroupPlan } from '../model/plan.js';
import type { GroupResult } from '../model/run.js';
import type { Simulator } from '../simulator/index.js';

const RUNS = { apply, resume, rollback };

/** One declared group on a simulated host, under the library as a user would run it. No other host is reached. */
export class Stage {
  constructor(
    readonly copy: Simulator,
    private readonly host: DesiredHost,
    readonly group: string,
  ) {}

  fork(): Stage {
    return new Stage(this.copy.clone(), this.host, this.group);
  }

  read<T>(work: (reading: Reading, group: string) => Promise<T>): Promise<T> {
    return withFleet({ hosts: [this.host] }, this.options(), (fleet) =>
      work(fleet.session(this.host).read(), this.group),
    );
  }

  async plan(): Promise<GroupPlan | undefined> {
    return (await plan({ hosts: [this.host] }, { ...this.options(), review: false })).groups[0];
  }

  /** `beforeCommand` is called as each changing command is about to start. */
  async run(
    command: keyof typeof RUNS,
    beforeCommand?: (argv: readonly string[]) => void,
  ): Promise<GroupResult | undefined> {
    return (await RUNS[command]({ hosts: [this.host] }, this.options(beforeCommand))).groups[0];
  }

  private options(beforeCommand?: (argv: readonly string[]) => void): ApplyOptions & RollbackOptions & Wiring {
    const connect = (): Host => {
      const host = simulatedHost(this.copy);
      const send: Host['send'] = (requests, fence) => {
        for (const request of requests) if (request.op === 'start') beforeCommand?.(request.command.argv);
        return host.send(requests, fence);
      };
      return { ...host, send };
    };
    const targets = [`${this.host.name}/${this.group}`];
    return { targets, allow: CONSENTS, approve: () => true, connect, sleep: () => Promise.resolve() };
  }
}
