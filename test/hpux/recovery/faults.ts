import { hpux } from '../../../src/hpux/index.js';
import { VgformError } from '../../../src/model/errors.js';
import type { Host, Request } from '../../../src/model/host.js';
import type { World } from '../../support/world.js';

export const FAULTS = [
  'fails',
  'dies part-way',
  'connection lost before',
  'connection lost after',
  'connection lost for good before',
  'connection lost for good after',
  'runner killed',
  'host reboots',
] as const;
export type Fault = (typeof FAULTS)[number];

export class Killed extends Error {}

const lost = (code: string) => new VgformError({ code, message: 'The connection was lost.', remedy: 'Try again.' });

const faultName = ([program]: readonly string[]) =>
  program.replace(/^\/sbin\/init.d\//, '').replace(/^\/.*/, 'restore-script');

/** Counts the requests that reach the host, and makes the one at `at` go wrong. */
export class Saboteur {
  readonly seen: string[] = [];
  /** The places of reads that follow another in a batch of nothing but reads. */
  readonly laterReads = new Set<number>();

  constructor(
    private readonly world: World,
    private readonly at = -1,
    private readonly fault: Fault = 'fails',
  ) {}

  wrap = (host: Host): Host => {
    let dead: Error | undefined;
    const send = async (requests, fence) => {
      const replies = [];
      const readsOnly = requests.every((request) => request.op === 'run' && hpux.isRead(request.argv));
      for (const request of requests) {
        if (dead) throw dead;
        if (readsOnly && replies.length > 0) this.laterReads.add(this.seen.length);
        this.seen.push(
          request.op === 'run'
            ? request.argv.join(' ')
            : request.op === 'start'
              ? `start ${request.command.argv.join(' ')}`
              : request.op,
        );
        const pass = async (other = request) => (await host.send([other], fence))[0];
        if (this.seen.length - 1 !== this.at) {
          replies.push(await pass());
          continue;
        }
        if (this.fault === 'fails' || this.fault === 'dies part-way') {
          replies.push(await this.spoil(request, pass));
          continue;
        }
        if (!this.fault.endsWith('before')) await pass();
        if (this.fault === 'host reboots') this.world.sim.reboot();
        if (this.fault === 'runner killed' || this.fault === 'host reboots') throw (dead = new Killed());
        if (this.fault.includes('for good')) dead = lost('connection-failed');
        throw lost('connection-lost');
      }
      return replies;
    };
    return { live: true, send, close: () => host.close() };
  };

  private async spoil(request: Request, pass) {
    const dies = this.fault === 'dies part-way';
    const failed = { exit: dies ? 137 : 2, stdout: '', stderr: dies ? '' : 'I/O error\n' };
    if (request.op === 'start') {
      // In a batch it strikes the last command if it fails, and the first if it dies.
      const names = (request.batch ?? [request.command]).map(({ argv }) => faultName(argv));
      const command = names.at(dies ? 0 : -1);
      const skip = dies ? 0 : names.filter((name) => name === command).length - 1;
      this.world.sim.addFault({ command, effect: dies ? 'interrupt' : 'fail', skip });
      return pass();
    }
    if (!dies) return failed;
    const half = (text: string) => text.slice(0, text.length / 2);
    if (request.op === 'append') await pass({ ...request, text: half(request.text) });
    if (request.op !== 'run') return failed;
    let whole = '';
    const reply = await pass({ ...request, sink: (chunk) => (whole += chunk) });
    request.sink?.(half(whole));
    return { ...reply, exit: 137, stdout: request.sink ? '' : half(whole) };
  }
}
