// Runs every cell of the interference matrix on real LVM2: node --import tsx test/lvm2/whole-interference.ts [PATTERN]
// With a pattern, only the cells whose names match it. Each part has a process and disks of its own.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { hasGuest, WHY_NO_GUEST } from '../support/guest.js';
import { hasLoops, WHY_NOT_LOOPS } from '../support/loops.js';
import { SCENARIOS } from './interference-cases.js';
import { guestTrials } from './interference-guest.js';
import { record, trialsOf, type Trial } from './interference.js';
import { LocalLinux } from './local.js';

type Verdict = { end: string } | { gap: string | null; why: string };

async function* loopTrials(half: number): AsyncGenerator<Trial> {
  const host = new LocalLinux();
  for (const scenario of Object.keys(SCENARIOS))
    for (const recording of await record(host, scenario, ['apply', 'resume', 'rollback']))
      yield* trialsOf(host, recording).filter((_, index) => index % 2 === half);
}

const PARTS = {
  'the even cells on loop devices': { trials: () => loopTrials(0), lack: !hasLoops && WHY_NOT_LOOPS },
  'the odd cells on loop devices': { trials: () => loopTrials(1), lack: !hasLoops && WHY_NOT_LOOPS },
  'the cells with device-mapper': { trials: guestTrials, lack: !hasGuest && WHY_NO_GUEST },
};
const [pattern = '', part] = process.argv.slice(2);

async function runPart(trials: AsyncGenerator<Trial>): Promise<void> {
  for await (const { name, run, gapOf } of trials) {
    if (!new RegExp(pattern).test(name)) continue;
    const verdict: Verdict = await run().then(
      (end) => ({ end }),
      (error) => ({ gap: gapOf(error), why: `${name}: ${error.message} ${JSON.stringify(error.actual) ?? ''}` }),
    );
    await new Promise((sent) => process.send(verdict, sent));
  }
}

async function runAll(): Promise<void> {
  const counts = new Map<string, number>();
  let [passed, failed] = [0, 0];
  function count(verdict: Verdict) {
    const kind = 'end' in verdict ? `ended ${verdict.end}` : verdict.gap && `in the gap ${verdict.gap}`;
    if (kind) counts.set(kind, (counts.get(kind) ?? 0) + 1);
    else failed++;
    if ('why' in verdict) console.log(`${verdict.gap ? 'GAP' : 'FAILED'} ${verdict.why}`);
    else if (++passed % 100 === 0) console.log(`${passed} so far`);
  }
  await Promise.all(
    Object.entries(PARTS).map(async ([name, { lack }]) => {
      if (lack) return console.log(`Left out: ${name}. That ${lack}.`);
      const [exit] = await once(fork(process.argv[1], [pattern, name]).on('message', count), 'close');
      if (exit !== 0) count({ gap: null, why: `${name} were not all run` });
    }),
  );
  for (const kind of [...counts.keys()].sort()) console.log(`${counts.get(kind)} ${kind}`);
  console.log(`${passed} passed, ${failed} failed`);
  process.exitCode = failed > 0 ? 1 : 0;
}

await (part ? runPart(PARTS[part].trials()) : runAll());
