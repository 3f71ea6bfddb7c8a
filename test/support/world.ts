import * as assert from 'uvu/assert';
import { apply } from '../../src/api/apply.js';
import { inspect } from '../../src/api/inspect.js';
import { plan } from '../../src/api/plan.js';
import { resume, rollback } from '../../src/api/recover.js';
import { status, unlock } from '../../src/api/status.js';
import { configFromData, parseConfig } from '../../src/config/index.js';
import { parseYaml } from '../../src/config/yaml.js';
import { simulatedHost } from '../../src/hosts/simulated.js';
import { CONSENTS, type Config } from '../../src/model/desired.js';
import { commandLine } from '../../src/model/shell.js';
import { Simulator } from '../../src/simulator/index.js';

/** YAML text or plain data. */
type Given = string | object;

const fromYaml = (given: Given) => (typeof given === 'string' ? parseYaml(given, 'test.yaml')[0]?.value : given);

/** The declaration of one host, db01; `groups` is what stands under its volumeGroups. */
export function declare(groups: Given = {}): Config {
  if (typeof groups !== 'string')
    return configFromData({ hosts: { db01: { ssh: 'db01', volumeGroups: groups } } }, '/');
  const indented = groups.replace(/^/gm, '      ');
  return parseConfig(`hosts:\n  db01:\n    ssh: db01\n    volumeGroups:\n${indented}`, 'test.yaml');
}

/** One simulated host in memory, under the library. Runs have every consent and say yes, unless `options` differ. */
export class World {
  readonly sim: Simulator;
  /** Stands between vgform and the host; a test may replace it. */
  wrap = (host) => host;

  constructor(host: Given | Simulator) {
    this.sim = host instanceof Simulator ? host : Simulator.fromSpec(fromYaml(host));
  }

  options(more = {}) {
    const wiring = { connect: () => this.wrap(simulatedHost(this.sim)), sleep: () => Promise.resolve() };
    return { allow: CONSENTS, approve: () => true, ...wiring, ...more };
  }

  /** The plan of the first declared group. */
  async plan(groups: Given, more = {}) {
    return (await plan(declare(groups), this.options(more))).groups[0];
  }

  apply = (groups: Given, more = {}) => apply(declare(groups), this.options(more));
  resume = (more = {}) => resume(declare(), this.options(more));
  rollback = (more = {}) => rollback(declare(), this.options(more));
  unlock = (more = {}) => unlock(declare(), this.options(more));
  status = () => status(declare(), this.options());
  inspect = async () => (await inspect(declare(), this.options())).hosts[0];

  /** Runs a command as another administrator would, and answers its output. */
  run(line: string): string {
    const { exit, stdout, stderr } = this.sim.exec(line.split(' '));
    assert.is(exit, 0, `${line}: ${stderr}`);
    return [...stdout].join('');
  }

  /** The changing commands that the host has been sent, without vgform's private copies. */
  changes(): string[] {
    const isCopy = (argv) => ['cp', 'mv', 'vgcfgbackup'].includes(argv[0]);
    return this.sim.calls
      .filter(({ kind, argv }) => kind === 'change' && !isCopy(argv))
      .map(({ argv }) => commandLine(argv));
  }

  /**
   * What "the first state" means: attributes, disks, activation, mounts, device-file owners, services and which disks bear a
   * label. Where extents lie is no part of it, and neither is the order of the disks.
   */
  async state() {
    const copy = new World(this.sim.clone());
    const asFound = await copy.inspect();
    const inactive = asFound.volumeGroups.filter(({ activation }) => activation === 'inactive');
    for (const { name } of inactive) copy.sim.exec(['vgchange', '-a', 'r', name]);
    const text = (...argv) => [...copy.sim.exec(argv).stdout].join('');
    const disks = [...new Set(text('ioscan', '-funNC', 'disk').match(/\/dev\/disk\/\w+/g))];
    const { volumeGroups } = inactive.length > 0 ? await copy.inspect() : asFound;
    const members = volumeGroups.flatMap((group) => group.physicalVolumes.flatMap((disk) => disk.names));
    return {
      problems: asFound.problems,
      services: this.sim.runningServices,
      mounts: text('mount')
        .replace(/,dev=.*/g, '')
        .split('\n')
        .sort(),
      labelled: disks.filter((disk) => !members.includes(disk) && /=yes/.test(text('pvdisplay', '-l', disk))),
      groups: volumeGroups
        .map(({ physicalVolumes, totalExtents: _total, freeExtents: _free, ...group }) => ({
          ...group,
          activation: asFound.volumeGroups.find(({ name }) => name === group.name).activation,
          owners: text('ls', '-l', `/dev/${group.name}`)
            .split('\n')
            .map((line) =>
              line
                .split(/\s+/)
                .filter((_, at, all) => [0, 2, 3, all.length - 1].includes(at))
                .join(' '),
            ),
          disks: physicalVolumes
            .map(({ path, alternatePaths, totalExtents, group, allocatable, bootable, spare }) => ({
              path,
              alternatePaths,
              totalExtents,
              group,
              allocatable,
              bootable,
              spare,
            }))
            .sort((a, b) => a.path.localeCompare(b.path)),
        }))
        .sort((a, b) => a.name.localeCompare(b.name)),
    };
  }

  /** Plans and applies, and holds the result to what every scenario must show. Answers the plan and its commands. */
  async converges(groups: Given, more = {}) {
    const before = this.changes().length;
    const planned = await this.plan(groups, more);
    assert.equal(planned.blockers, []);
    const written = this.changes()
      .slice(before)
      .filter((line) => !/^vgchange -a [rn] /.test(line) || !('activateToRead' in more));
    assert.equal(written, [], 'planning changed the host');

    const calls = this.sim.calls.length;
    const report = await this.apply(groups, more);
    assert.equal(
      report.groups.flatMap((group) => group.problems),
      [],
    );
    assert.is(report.result, 'done');
    const refused = this.sim.calls.slice(calls).filter((call) => call.refused && call.kind !== 'read');
    assert.equal(
      refused.map(({ argv }) => commandLine(argv)),
      [],
      'the simulator refused a command',
    );
    assert.equal(this.sim.lostData(), []);
    const second = await this.plan(groups, more);
    assert.equal([second.status, second.changes, second.steps], ['in-sync', [], []], 'the second plan is not empty');
    return { ...planned, commands: commandsOf(planned) };
  }

  /** Answers the codes of the blockers, having shown that each has a remedy and that apply writes nothing. */
  async blocks(groups: Given, more = {}) {
    const before = await this.state();
    const planned = await this.plan(groups, more);
    assert.equal(planned.steps, []);
    assert.ok(
      planned.blockers.length > 0 && planned.blockers.every(({ remedy }) => remedy.length > 0),
      'no blocker with a remedy',
    );
    assert.is((await this.apply(groups, more)).result, 'failed');
    assert.equal(await this.state(), before);
    return [...new Set(planned.blockers.map(({ code }) => code))];
  }
}

export const commandsOf = (planned): string[] => planned.steps.map((step) => commandLine(step.command));
