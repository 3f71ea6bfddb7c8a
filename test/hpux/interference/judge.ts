import type { World } from '../../support/world.js';
import { describeCell, stepThrough, type Cell } from './cells.js';
import { differing, factsOf, hostOf, type Facts } from './facts.js';
import { GAPS } from './gaps.js';
import { call, copyOf } from './runs.js';

/** What happened in a cell. */
interface Story {
  readonly cell: Cell;
  readonly world: World;
  /** The host just before the act, and just after it. */
  before: Facts;
  after: Facts;
  /** False if the act came before an apply's question, so that the plan which was approved has taken it in. */
  counts: boolean;
  /** The act came before the first question. */
  isEarly: boolean;
  readonly shown: object[];
  readonly reports: object[];
}

class Wrong extends Error {}

function demand(holds: unknown, what: string, detail: unknown = ''): void {
  if (!holds) throw new Wrong(`${what} ${JSON.stringify(detail)}`);
}

const journalOf = async (world: World) => (await world.status()).hosts[0].runs.find(({ group }) => group === 'vg01');

const told = ({ shown, reports }: Story, code: string) =>
  [...shown, ...reports.flatMap(({ groups }) => groups)].some(({ warnings }) =>
    warnings?.some((warning) => warning.code === code),
  );

async function checkReport(story: Story, report): Promise<void> {
  story.reports.push(report);
  const group = report.groups.find(({ name }) => name === 'vg01');
  const onRecord = (await journalOf(story.world))?.outcome;
  const { outcome = 'unchanged', problems = [] } = group ?? {};
  if (outcome === 'refused' || outcome === 'unchanged')
    demand(report.result !== 'needs-recovery', 'exit 3 for nothing');
  else demand(outcome === onRecord, 'the report and the journal disagree:', [outcome, onRecord]);
  demand(report.result !== 'done' || onRecord !== 'unfinished', 'exit 0 with an open run');
  demand(
    report.result === 'done' || (problems.length > 0 && problems.every(({ remedy }) => remedy)),
    'a failure without a cause and a remedy',
  );
}

const differences = (names: string[], found: Facts, wanted: Facts) =>
  names.map((name) => `${name}: ${found.get(name)}, not ${wanted.get(name)}`);

/** `later`: the administrator has since given another command, which asks before it brings the group back into service. */
function checkWork(story: Story, later: boolean): void {
  const { cell, before, after, world } = story;
  const now = factsOf(world);
  const isDeclared = (name) => cell.run.first.get(name) !== cell.run.applied.get(name);
  const isOver = story.reports.at(-1).result !== 'needs-recovery';
  const migrated = now.get('version vg01') !== after.get('version vg01');
  // Metadata takes and gives a few extents, so only a return to the earlier size counts.
  const isResizedBack = (name) => cell.act.name.endsWith(' a disk') && now.get(name) === before.get(name);
  const isExcused = (name: string) =>
    (name.startsWith('extents ') && (isDeclared(name) || !isResizedBack(name))) ||
    // The declaration says that the service is stopped for an outage, whoever has started it.
    (name.startsWith('running ') && !isOver) ||
    (name.startsWith('limit ') && migrated) ||
    ((later || (story.isEarly && told(story, 'group-deactivated'))) && /^(mount|activation) /.test(name)) ||
    (name === 'activation vg01' && !now.has(name)) ||
    (isDeclared(name) && told(story, 'changed-meanwhile'));
  const undone = differing(before, after).filter((name) => now.get(name) !== after.get(name) && !isExcused(name));
  demand(undone.length === 0, 'their work is undone:', differences(undone, now, after));
}

/** Apart from their work, the host must be as the outcome says. */
function checkOutcome(story: Story, outcome: string): void {
  const { cell, before, after, world } = story;
  const now = factsOf(world);
  const work = differing(before, after);
  const expected = outcome === 'applied' ? cell.run.applied : cell.run.first;
  const touched = (pattern: RegExp) => work.some((name) => pattern.test(name));
  const deviceAt = (name: string) => expected.get(name)?.split(' ')[0];
  // An open volume keeps a group active that was activated only to be read. The report must say so.
  const isKeptActive =
    cell.act.name === 'open a file' &&
    story.reports.some(({ groups }) => groups[0]?.problems.some(({ code }) => code === 'left-active'));
  const isTheirs = (name: string) =>
    work.includes(name) ||
    (name === 'activation vg01' && isKeptActive) ||
    (name.startsWith('extents ') && touched(/^(limit|volume) /)) ||
    (name === 'limit maxSizeMiB vg01' && touched(/^limit max(Pv|SizeMiB) |^disk /)) ||
    (name === 'activation vg01' && touched(/^mount \/elsewhere/)) ||
    (name.startsWith('mount ') && touched(/^mount \/elsewhere/) && told(story, 'changed-meanwhile')) ||
    (name.startsWith('mount ') && expected.has(name) && !now.has(`volume ${deviceAt(name)}`));
  const isJudged = (name: string) =>
    outcome !== 'kept-one-way' || (now.has('version vg01') && /^(mount|activation|volume|cluster) /.test(name));
  const wrong = differing(expected, now).filter((name) => !isTheirs(name) && isJudged(name));
  demand(wrong.length === 0, `${outcome}, but`, differences(wrong, now, expected));
}

/** The administrator tries the same way out again, then the other; then both once the other person has stepped aside. */
async function closeRun(story: Story): Promise<void> {
  const { world, cell } = story;
  const ways = cell.run.command === 'rollback' || cell.run.failing ? ['rollback', 'resume'] : ['resume', 'rollback'];
  for (const [index, command] of [...ways, ...ways].entries()) {
    if ((await journalOf(world))?.outcome !== 'unfinished') return;
    if (index === ways.length) {
      const facts = factsOf(world);
      cell.act.leave?.(world);
      for (const name of differing(facts, factsOf(world))) story.after.set(name, factsOf(world).get(name));
    }
    const approve = (course) => story.shown.push(course) > 0;
    await checkReport(story, await call(world, { ...cell.run, command }, { approve }));
    if (story.counts) checkWork(story, true);
  }
}

/** Runs one cell, and answers the run's outcome, or the gap that it has fallen into. Throws what is wrong. */
export async function runCell(cell: Cell): Promise<string> {
  const world = copyOf(cell.run.start);
  const story = { cell, world, shown: [], reports: [] } as Story;
  const between = async (at) => {
    if (at !== cell.at) return;
    // A fault that lies in wait is meant for vgform.
    const { faults } = hostOf(world);
    hostOf(world).faults = [];
    story.isEarly = story.shown.length === 0;
    story.counts = cell.run.command !== 'apply' || !story.isEarly;
    story.before = factsOf(world);
    const calls = world.sim.calls.length;
    await cell.act.perform(world, cell.run.disks);
    for (const each of world.sim.calls.slice(calls)) if (each.kind === 'change') each.argv = ['THEY', ...each.argv];
    story.after = factsOf(world);
    hostOf(world).faults = faults;
  };
  try {
    await checkReport(story, await stepThrough(world, cell.run, between, story.shown));
    if (story.counts) checkWork(story, false);
    await closeRun(story);
    demand(world.sim.lostData().length === 0, 'data is lost:', world.sim.lostData());
    const outcome = (await journalOf(world))?.outcome ?? 'rolled-back';
    demand(
      outcome !== 'unfinished',
      'stuck',
      story.reports.flatMap((r) => r.groups[0]?.problems.map((p) => p.code)),
    );
    demand(
      world.sim.staleBackups().length === 0 || told(story, 'backup-stale'),
      'a backup is stale:',
      world.sim.staleBackups(),
    );
    if (story.counts) checkOutcome(story, outcome);
    return outcome;
  } catch (error) {
    const said = story.reports.flatMap(({ groups }) =>
      groups.map(({ outcome, problems, warnings }) =>
        [outcome, ...[...problems, ...warnings].map(({ code, message }) => `${code}: ${message}`)].join('\n    '),
      ),
    );
    const gap = Object.keys(GAPS).find((name) => GAPS[name](world.changes().join('\n'), said.join()));
    // Even in a gap, the data must be whole.
    if (gap && error instanceof Wrong && world.sim.lostData().length === 0) return `gap ${gap}`;
    const what = error instanceof Wrong ? error.message : error.stack;
    throw new Error(`${describeCell(cell)}\n  ${[what, world.changes().join('; '), ...said].join('\n  ')}`, {
      cause: error,
    });
  }
}
