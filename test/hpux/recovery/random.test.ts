import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { randomCase } from '../../support/random-case.js';
import { commandsOf, World } from '../../support/world.js';
import { endOf } from './matrix.js';

const [numRuns, seed] = [Number(process.env.CASES ?? 80), Number(process.env.SEED ?? 4)];

test('a random plan that fails at any step, or is undone when it has finished, ends in the first state', async () => {
  let undone = 0;
  for (const [index, { host, desired }] of fc.sample(randomCase, { numRuns, seed }).entries()) {
    const world = new World(host);
    const options = { activateToRead: true } as const;
    const planned = await world.plan(desired, options);
    if (planned.status !== 'changes') continue;
    const first = await world.state();
    const step = planned.steps[index % (planned.steps.length + 1)];
    const skip = planned.steps
      .slice(0, planned.steps.indexOf(step))
      .filter(({ command }) => command[0] === step?.command[0]).length;
    if (step && step.command[0] !== 'vgchange')
      world.sim.addFault({ command: step.command[0], skip, effect: index % 2 ? 'fail' : 'interrupt' });
    const reports = [await world.apply(desired, options)];
    for (let tries = 0; tries < 2 && reports.at(-1).groups[0]?.outcome !== 'rolled-back'; tries++)
      reports.push(await world.rollback());

    const scenario = { desired, ...options, ...(planned.steps.some(({ oneWay }) => oneWay) && { oneWay: true }) };
    // Metadata may have taken or given back one free extent of a disk, which the report then says.
    const said =
      first.groups[0]?.activation === 'inactive' ||
      reports.some(({ groups }) => groups[0]?.warnings.some(({ code }) => code === 'differs-from-checkpoint'));
    const now = (await world.state()).groups[0]?.disks ?? [];
    for (const disk of said ? (first.groups[0]?.disks ?? []) : []) {
      const extents = now.find(({ path }) => path === disk.path)?.totalExtents;
      // Before March 2009 vgmodify takes in all LUN growth, and cannot give it back.
      const keepsGrowth = planned.warnings.some(({ code }) => code === 'offline-change') && extents > disk.totalExtents;
      if (keepsGrowth || Math.abs(extents - disk.totalExtents) === 1) disk.totalExtents = extents;
    }
    try {
      const end = await endOf(world, scenario as never, first);
      assert.ok(end !== 'desired' || scenario.oneWay, 'the rollback was refused');
      if (end === 'first') undone++;
    } catch (error) {
      const problems = reports.map((report) => report.groups[0]?.problems);
      const story = `case ${index}: ${error.message}\n${JSON.stringify({ problems, host, desired })}\nplanned: ${commandsOf(planned).join('; ')}`;
      assert.unreachable(story);
    }
  }
  assert.ok(undone > numRuns / 4, `only ${undone} cases were undone`);
});

test.run();
