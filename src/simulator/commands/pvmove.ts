import { sum } from '../../model/lists.js';
import { moveData } from '../host/data.js';
import { isAvailable, sure } from '../host/lookup.js';
import { lvPath, primaryPath } from '../host/paths.js';
import { isContiguous, layoutOf } from '../host/policy.js';
import { pvgNames } from '../host/pvg.js';
import { sliceRuns, tidyRuns } from '../host/runs.js';
import type { Config, Host, Lv, Pv, Run } from '../host/state.js';
import { groupOfLv, groupOfPv, requireWritable, type Opened } from './access.js';
import { place, startingAt, targetsNamed, type Grant, type Target } from './allocator.js';
import { autoBackup } from './backup.js';
import { misuse, refuse, type Call, type Command } from './call.js';

/** HP says only that the first release lacks ranges, previews and striped moves; this is the earliest guess. */
const LATER_UPDATE = '2008-03';

interface Source extends Opened {
  readonly pv: Pv;
  readonly runs: readonly Run[];
  readonly onlyExtentZero: boolean;
  readonly ranged: boolean;
}

function requireRanges({ update, dialect }: Host): void {
  if (update < LATER_UPDATE || !dialect.pvmoveRanges) misuse('Usage: only extent 0 can be named.');
}

function sourceOf(call: Call): Source {
  const { host, flags } = call;
  const [, path = '', from, to] =
    /^([^:]+)(?::(\d+)(?:-(\d+))?)?$/.exec(sure(call.args[0])) ?? misuse('Usage: pv_path[:se1[-se2]]');
  const ranged = from !== undefined;
  if (ranged && (from !== '0' || to !== undefined)) requireRanges(host);
  if (ranged && flags.has('n')) misuse('Usage: -n cannot be used with extent numbers.');
  const opened = groupOfPv(host, path);
  const { group, config, pv } = opened;
  requireWritable(host, opened, '2.0');
  if (!isAvailable(host, group, pv)) refuse(`Physical volume "${path}" is not available.`);
  const [first, last] = [Number(from ?? 0), Number(to ?? from ?? pv.extents - 1)];
  if (first > last || last >= pv.extents) refuse(`Physical volume "${path}" has extents 0 to ${pv.extents - 1}.`);
  const name = flags.get('n');
  const only = name === undefined ? undefined : groupOfLv(host, name);
  const runs = sliceRuns(pv.runs, first, last + 1).filter(
    (run) => !only || (only.config === config && run.lv === only.lv.number),
  );
  if (only && runs.length === 0) refuse(`Logical volume "${name}" has no extents on physical volume "${path}".`);
  return { ...opened, runs, ranged, onlyExtentZero: ranged && last === 0 };
}

function targetsOf(call: Call, source: Source): Target[] {
  const { host } = call;
  const names = call.args.slice(1);
  const [, path, start] = /^(.+):(\d+)$/.exec(names[0] ?? '') ?? [];
  if (path !== undefined) {
    requireRanges(host);
    if (!source.ranged || names.length > 1)
      misuse('Usage: a destination extent needs source extents and one destination.');
  }
  const named = targetsNamed(host, source, path === undefined ? names : [path]);
  const targets = start === undefined ? named : named.map((target) => startingAt(target, Number(start)));
  const [own, others] = [targets.filter(({ pv }) => pv === source.pv), targets.filter(({ pv }) => pv !== source.pv)];
  const mayStay = source.onlyExtentZero || (source.ranged && host.dialect.pvmoveWithinDisk);
  if (names.length === 0) return mayStay ? [...others, ...own] : others;
  if (own.length > 0 && !mayStay)
    refuse('The source physical volume is also in the set of\n destination physical volume(s).');
  if (!source.onlyExtentZero) for (const target of own) keepOutOf(target, source.runs);
  return targets;
}

/** A range that moves within its disk must not land in its own gaps. */
function keepOutOf(target: Target, runs: readonly Run[]): void {
  const [first, last] = [runs[0]?.start ?? 0, runs.at(-1)?.start ?? 0];
  target.free.splice(0, Infinity, ...target.free.filter((span) => span.start < first || span.start > last));
}

interface Move extends Grant {
  readonly lv: Lv;
}

function planMoves(host: Host, { group, config, runs }: Source, targets: readonly Target[]): Move[] {
  const pvgs = pvgNames(host, group, config);
  const lvOf = (run: Run): Lv => sure(config.lvs.find((lv) => lv.number === run.lv));
  const layouts = new Map([...new Set(runs.map(lvOf))].map((lv) => [lv, layoutOf(config, lv, pvgs)]));
  return runs.flatMap((run) => {
    const lv = lvOf(run);
    const name = `Logical volume "${lvPath(config, lv)}"`;
    if (lv.stripes > 1 && host.update < LATER_UPDATE) refuse(`${name} is striped and cannot be moved.`);
    if (isContiguous(lv) && run.count < lv.extents) refuse(`${name} is contiguous and cannot be split.`);
    return place(config, lv, run, targets, layouts.get(lv), isContiguous(lv)).map((grant) => ({ ...grant, lv }));
  });
}

/** The first half of the extents. Unless it `splits`, a contiguous volume is moved whole or not at all. */
function firstHalf(moves: readonly Move[], splits: boolean): Move[] {
  let left = Math.floor(sum(moves, (move) => move.run.count) / 2);
  return moves.flatMap((move) => {
    const count = Math.min(left, move.run.count);
    left -= count;
    return count === 0 || (count < move.run.count && isContiguous(move.lv) && !splits)
      ? []
      : [{ ...move, run: { ...move.run, count } }];
  });
}

function carryOut(host: Host, config: Config, source: Pv, { run, pv, start }: Move): void {
  moveData(host, config, source, run, pv, start);
  source.runs = [...sliceRuns(source.runs, 0, run.start), ...sliceRuns(source.runs, run.start + run.count, Infinity)];
  pv.runs = tidyRuns([...pv.runs, { ...run, start }]);
}

export const pvmove: Command = {
  options: 'A:n:p',
  kind: ({ flags }) => (flags.has('p') ? 'review' : 'change'),
  run(call) {
    call.requireForm(['', 'Anp', 1, Infinity]);
    const { host } = call;
    const preview = call.flags.has('p');
    if (preview && (host.update < LATER_UPDATE || !host.dialect.pvmovePreview)) misuse('illegal option -- p');
    const backUp = autoBackup(call);
    const source = sourceOf(call);
    const { group, config, pv } = source;
    const moves = planMoves(host, source, targetsOf(call, source));
    if (preview) {
      for (const move of moves)
        call.say(
          `${move.run.count} extents of "${lvPath(config, move.lv)}" would move to "${primaryPath(group.links, move.pv)}".`,
        );
      return;
    }
    for (const lv of new Set(moves.map((move) => move.lv)))
      call.say(`Transferring logical extents of logical volume "${lvPath(config, lv)}"...`);
    for (const move of call.killed ? firstHalf(moves, call.killed.stage === 2) : moves)
      carryOut(host, config, pv, move);
    if (call.killed) return;
    call.say(`Physical volume "${primaryPath(group.links, pv)}" has been successfully moved.`);
    backUp(group);
  },
};
