import { createHash } from 'node:crypto';
import type { Precondition, Reply } from '../model/host.js';
import type { Command } from '../model/plan.js';
import type { Simulator } from '../simulator/index.js';
import { DISK_FULL, DONE } from './requests.js';

export function checksumOf(sim: Simulator, reads: Precondition['reads']): string {
  const hash = createHash('sha1');
  for (const argv of reads) {
    const { exit, stdout } = sim.exec(argv);
    for (const chunk of stdout) hash.update(chunk);
    hash.update(`${exit}\n`);
  }
  return hash.digest('hex');
}

/** A job takes effect at once. A slow one keeps its exit code in `pending` until its time is up. */
export function startJob(sim: Simulator, job: string, { argv, input, cwd }: Command, onlyIf?: Precondition): Reply {
  if (sim.readFile(`${job}/pid`) !== null) return DONE;
  if (!sim.writeFile(`${job}/pid`, `${process.pid}|${sim.bootCount}\n`)) return DISK_FULL;
  if (onlyIf && checksumOf(sim, onlyIf.reads) !== onlyIf.checksum) {
    sim.writeFile(`${job}/withheld`, '');
    return DONE;
  }
  const boot = sim.bootCount;
  const first = onlyIf?.first && sim.exec(onlyIf.first);
  const { exit, stdout, stderr, seconds } = first?.exit ? first : sim.exec(argv, { input, cwd });
  sim.writeFile(`${job}/stdout`, [...stdout].join(''));
  sim.writeFile(`${job}/stderr`, stderr);
  if (seconds > 0) sim.writeFile(`${job}/pending`, `${exit}|${boot}|${Date.now() + seconds * 1000}\n`);
  else sim.writeFile(`${job}/exit`, `${exit}\n`);
  return DONE;
}

export function pollJob(sim: Simulator, job: string): Reply {
  const file = (name: string): string | null => sim.readFile(`${job}/${name}`);
  if (file('pid') === null) return { ...DONE, state: 'unstarted' };
  if (file('withheld') !== null) return { ...DONE, state: 'withheld' };
  const output = { stdout: file('stdout') ?? '', stderr: file('stderr') ?? '' };
  const recorded = file('exit');
  if (recorded !== null) return { ...output, exit: Number(recorded), state: 'ended' };
  const [exit = 0, boot, endsAt = 0] = file('pending')?.split('|').map(Number) ?? [];
  if (boot !== sim.bootCount) return { ...output, exit: 0, state: 'lost' };
  if (Date.now() < endsAt) return { ...DONE, state: 'running' };
  // On record now, so that a later reboot does not lose it.
  sim.writeFile(`${job}/exit`, `${exit}\n`);
  return { ...output, exit, state: 'ended' };
}
