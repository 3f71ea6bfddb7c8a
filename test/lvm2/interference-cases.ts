import { closeSync, constants, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { apply } from '../../src/api/apply.js';
import type { Facts } from './interference-facts.js';
import type { LocalLinux } from './local.js';
import { LV } from './support.js';

export interface Scenario {
  readonly start: string;
  readonly vg1: object;
  /** Where the apply that `resume` finishes is stopped. */
  readonly stopAt?: number;
  /** The disks that the run adds, frees or shrinks: where others' work is most in its way. */
  readonly contested: readonly string[];
  readonly setting: string;
  /** The actors that another scenario meets in the same way. */
  readonly without?: RegExp;
}

/** D3 is a spare disk, and D4 has another group. */
export const SCENARIOS: Record<string, Scenario> = {
  replace: {
    start: `vgcreate -p 2 vg1 $D0 $D1; ${LV} -l 1 -n a vg1 $D0; ${LV} -l 1 -n b vg1 $D0`,
    vg1: { physicalVolumes: ['D0', 'D2'] },
    stopAt: 3,
    contested: ['D2', 'D1'],
    setting: '-p 8',
    without: /^(creates|removes|unmounts)/,
  },
  reshape: {
    start: `vgcreate vg1 $D0; ${LV} -l 1 -n a vg1; ${LV} -l 1 -n b vg1`,
    vg1: { extentSize: '2m', physicalVolumes: [{ path: 'D0', size: '33m', allocatable: false }] },
    stopAt: 2,
    contested: ['D0'],
    setting: '-s 1m',
    without: /^(unmounts|starts)/,
  },
  create: { start: '', vg1: { physicalVolumes: ['D0'] }, stopAt: 1, contested: ['D0'], setting: '-l 7' },
  remove: {
    start: 'vgcreate vg1 $D0',
    vg1: { state: 'absent' },
    contested: ['D0'],
    setting: '-l 7',
    without: /^unmounts/,
  },
};

/** Something that stays in place until the cell ends. */
export interface Hold {
  isIntact(): boolean;
  release(): void;
}

export interface Actor {
  /**
   * The commands and requests that could tell that it has acted. Positions with only others between them are one.
   * DISK stands for the contested disk that is outside the group.
   */
  readonly showsIn: RegExp;
  /** False if a job's own check could not tell either. */
  readonly isWatched?: false;
  /** The action, where the host allows it: sh text, or a function. */
  readonly prepare: (
    facts: Facts,
    scenario: Scenario,
  ) => string | ((host: LocalLinux) => Promise<Hold | void> | Hold) | false | undefined;
}

/** Labels aside, a command on a member reads the whole group. */
const IN_GROUP = /^lvm|^(vg(?!cfg)|pvchange|pvresize)/;
const ON_DISK = /^lvm fullreport|DISK/;

export const outside = (facts: Facts, { contested }: Scenario) => contested.find((disk) => !facts[`${disk} group`]);

/** The last extent of a contested disk that can take one. */
function lastExtent(facts: Facts, { contested }: Scenario) {
  const disk = contested.find((each) => facts[`${each} group`] === 'vg1' && facts[`${each} allocatable`]);
  return disk && `$${disk}:${Number(facts[`${disk} size`]) / Number(facts['vg1 extent']) - 1}`;
}

function hasRoom(facts: Facts): boolean {
  const members = Object.keys(facts).filter((key) => key.endsWith(' group') && facts[key] === 'vg1').length;
  return members > 0 && members !== Number(facts['vg1 max_pv']);
}

function mountOn(host: LocalLinux, disk: string): Hold {
  mkdirSync(join(host.loops.dir, 'mount'), { recursive: true });
  host.loops.sh(
    `wipefs -qa $${disk}; mkfs.ext4 -q -O ^has_journal $${disk} 2M; mount $${disk} mount; echo kept >mount/file`,
  );
  return {
    isIntact: () => host.loops.sh(`umount mount; mount $${disk} mount; cat mount/file`) === 'kept\n',
    release: () => void host.loops.sh('umount mount'),
  };
}

async function secondRunner(host: LocalLinux): Promise<Hold> {
  const Real = Date;
  globalThis.Date = class extends Real {
    constructor(...given: []) {
      super(...((given.length > 0 ? given : [Real.now() + 600_000]) as []));
    }
    static now = () => Real.now() + 600_000;
  } as DateConstructor;
  try {
    const [{ outcome, problems }] = (
      await apply(host.config({ vg2: { maxLogicalVolumes: 50 } }), { approve: () => true })
    ).groups;
    const isTrue = outcome === 'applied' || ['locked', 'unfinished-run'].includes(problems[0]?.code);
    const limit = () => host.loops.sh('vgs --noheadings -o max_lv vg2').trim();
    return { isIntact: () => isTrue && limit() === (outcome === 'applied' ? '50' : '0'), release() {} };
  } finally {
    globalThis.Date = Real;
  }
}

export const UNMOUNTS = 'unmounts a file system';
export const LABELS = 'labels a disk';

/** Loop devices have no device-mapper here, so moves and deactivation are in interference-guest.ts. */
export const ACTORS: Record<string, Actor> = {
  'extends a volume': {
    showsIn: IN_GROUP,
    prepare: (facts, scenario) =>
      facts['vg1/a size'] && lastExtent(facts, scenario) && `lvextend -l +1 vg1/a ${lastExtent(facts, scenario)}`,
  },
  'creates a volume': {
    showsIn: IN_GROUP,
    prepare: (facts, scenario) =>
      lastExtent(facts, scenario) && `${LV} -l 1 -n late vg1 ${lastExtent(facts, scenario)}`,
  },
  'removes a volume': { showsIn: IN_GROUP, prepare: (facts) => facts['vg1/b size'] && 'lvremove vg1/b' },
  'opens a disk': {
    showsIn: /^(pv|vg).*DISK/,
    isWatched: false,
    prepare(facts, scenario) {
      const disk = outside(facts, scenario);
      return (
        disk &&
        ((host) => {
          const file = openSync(host.loops.disks[disk[1]], constants.O_RDONLY | constants.O_EXCL);
          return { isIntact: () => true, release: () => closeSync(file) };
        })
      );
    },
  },
  'mounts a file system': {
    showsIn: ON_DISK,
    prepare: (facts, scenario) => outside(facts, scenario) && ((host) => mountOn(host, outside(facts, scenario))),
  },
  [UNMOUNTS]: { showsIn: /^grep/, prepare: () => 'umount mount' },
  'adds a spare disk': { showsIn: IN_GROUP, prepare: (facts) => hasRoom(facts) && 'vgextend vg1 $D3' },
  "adds the run's disk": {
    showsIn: new RegExp(`${IN_GROUP.source}|DISK`),
    prepare: (facts, scenario) =>
      hasRoom(facts) && outside(facts, scenario) && `vgextend vg1 $${outside(facts, scenario)}`,
  },
  [LABELS]: {
    showsIn: ON_DISK,
    prepare: (facts, scenario) => outside(facts, scenario) && `pvcreate $${outside(facts, scenario)}`,
  },
  'takes a disk': {
    showsIn: ON_DISK,
    prepare: (facts, scenario) =>
      outside(facts, scenario) && `vgcreate other $${outside(facts, scenario)}; ${LV} -l 1 -n theirs other`,
  },
  'changes a limit': {
    showsIn: IN_GROUP,
    prepare: (facts, { setting }) => facts['vg1 extent'] && `vgchange ${setting} vg1`,
  },
  // It meets the first one's lock and journal, and nothing else.
  'starts a second vgform': { showsIn: /^(un)?lock|: start$/, isWatched: false, prepare: () => secondRunner },
};

export const mountSpare = (host: LocalLinux) => mountOn(host, 'D3');
