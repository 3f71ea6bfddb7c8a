import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as assert from 'uvu/assert';
import { status } from '../../src/api/status.js';
import { configFromData } from '../../src/config/index.js';
import { connect } from '../../src/hosts/index.js';
import { HOST_QUERIES } from '../../src/lvm2/read/queries.js';
import { startGuest, type Guest } from '../support/guest.js';
import { findProgram } from '../support/sshd.js';
import { intercepted, UNDONE, type Trial } from './interference.js';
import { COMMANDS } from './local.js';
import { ALL } from './support.js';

/*
 * The cells that need device-mapper. The run replaces OLD by NEW under an active volume. The guest is slow, so the second
 * actor comes only at the prompt, and between the last reading and the job of each step that it could harm.
 */

const [OLD, NEW] = ['/dev/mapper/lunold', '/dev/mapper/lunnew'];
const START = `dmsetup create lunold --table '0 16384 linear /dev/ubdb 0'
  dmsetup create lunnew --table '0 16384 linear /dev/ubdc 0'
  pvcreate ${NEW}; vgcreate -s 1m vg1 ${OLD}; lvcreate -Zn -l 1 -n data vg1
  head -c 1M /dev/urandom >data; dd if=data of=/dev/vg1/data bs=1M oflag=direct`;
const PLACES = {
  apply: ['prompt', 'pvmove', 'vgreduce'],
  resume: ['prompt', 'pvmove'],
  rollback: ['prompt', 'pvmove', 'vgreduce'],
};
const UNRECORDED = "while apply's prompt is open, for an unmounted volume that is deactivated";

type Command = keyof typeof PLACES;

/** `at` is the volume's one extent. */
interface Sight {
  readonly at: string;
  readonly isActive: boolean;
  readonly members: string[];
}

/** What the second actor does, where `leaving` is the disk that the command empties. */
const ACTORS = {
  'moves extents': ({ at }: Sight, leaving: string) => `pvmove -i0 --alloc anywhere ${at} ${leaving}:5-5`,
  deactivates: () => 'vgchange -an vg1',
};

class GuestLinux {
  private readonly stateDir: string;

  constructor(private readonly guest: Guest) {
    this.stateDir = join(guest.dir, 'state');
  }

  async sh(script: string): Promise<string> {
    const { exit, stdout, stderr } = await this.guest.run(script);
    assert.is(exit, 0, `${script}\n${stderr}`);
    return stdout;
  }

  async look(): Promise<Sight> {
    const text = await this.sh(`pvs --segments --noheadings --separator , -o pv_name,vg_name,lv_name,pvseg_start
      [ ! -e /dev/mapper/vg1-data ] || echo active`);
    const rows = text.split('\n').map((line) => line.trim().split(','));
    const [disk, , , start] = rows.find((row) => row[2] === 'data');
    const members = [...new Set(rows.filter((row) => row[1] === 'vg1').map(([name]) => name))].sort();
    return { at: `${disk}:${start}-${start}`, isActive: text.includes('active'), members };
  }

  async save(name: string): Promise<void> {
    await this.sh(
      `for disk in old new; do dd if=/dev/mapper/lun$disk of=${name}.$disk bs=2M count=1 iflag=direct; done`,
    );
    if (existsSync(this.stateDir)) cpSync(this.stateDir, `${this.stateDir}-${name}`, { recursive: true });
  }

  async restore(name: string): Promise<void> {
    await this.sh(`vgchange -an vg1
      for disk in old new; do dd if=${name}.$disk of=/dev/mapper/lun$disk bs=8M conv=sync oflag=direct; done
      vgchange -ay vg1`);
    rmSync(this.stateDir, { recursive: true, force: true });
    if (existsSync(`${this.stateDir}-${name}`)) cpSync(`${this.stateDir}-${name}`, this.stateDir, { recursive: true });
  }

  private get config() {
    const vg1 = { physicalVolumes: [{ path: NEW, initialized: true }] };
    return configFromData({ hosts: { guest: { local: true, stateDir: this.stateDir, volumeGroups: { vg1 } } } }, '/');
  }

  /** Holds the report to what `status` says. */
  async run(command: Command, more: object = {}) {
    const { result, groups } = await COMMANDS[command](this.config, { allow: ALL, approve: () => true, ...more });
    const [{ outcome, problems }] = groups;
    const wanted = command === 'rollback' ? 'rolled-back' : 'applied';
    assert.is(result, outcome === 'unfinished' ? 'needs-recovery' : outcome === wanted ? 'done' : 'failed');
    assert.ok(result === 'done' || problems.length > 0, 'no cause is given');
    const [{ runs, lock }] = (await status(this.config)).hosts;
    assert.equal([runs[0]?.outcome === 'unfinished', lock], [outcome === 'unfinished', null], 'status disagrees');
    return outcome;
  }
}

async function runCell(host: GuestLinux, command: Command, place: string, actor: string): Promise<string> {
  await host.restore(command);
  let theirs: Sight;
  async function reach(now: string) {
    if (theirs || now !== place) return;
    await host.sh(ACTORS[actor](await host.look(), command === 'rollback' ? NEW : OLD));
    theirs = await host.look();
  }
  const outcome = await host.run(command, {
    approve: async () => (await reach('prompt'), true),
    connect: () =>
      intercepted(connect({ kind: 'local', sudo: false }), async (request, send) => {
        if (request.op === 'start') await reach(request.command.argv[0]);
        return send(request);
      }),
  });
  assert.ok(theirs, 'the run has not come that far');
  const { isActive, members } = await host.look();
  await host.sh('vgchange -ay vg1; dd if=/dev/vg1/data bs=1M iflag=direct | cmp - data');
  const expected = { applied: [NEW], 'rolled-back': [OLD], refused: command === 'apply' ? [OLD] : [NEW] }[outcome];
  if (expected) assert.equal(members, expected, `${outcome} is not true`);
  assert.is(isActive, theirs.isActive, UNDONE);
  if (outcome !== 'unfinished') return outcome;

  // Data that somebody has put on the new disk keeps a rollback from taking it out.
  const back = await host.run('rollback');
  const next = back === 'unfinished' ? await host.run('resume') : back;
  await host.sh('dd if=/dev/vg1/data bs=1M iflag=direct | cmp - data');
  assert.equal((await host.look()).members, { 'rolled-back': [OLD], applied: [NEW] }[next], `it stays ${next}`);
  return `unfinished, then ${next}`;
}

/** Sets this process's PATH, so that the guest runs every command that looks at a disk. */
export async function* guestTrials(): AsyncGenerator<Trial> {
  const guest = await startGuest(3, 8);
  const lvm = readdirSync(dirname(findProgram('lvm'))).filter((name) => /^(lv|pv|vg)/.test(name));
  process.env.PATH = guest.passing([...lvm, 'wipefs', ...Object.values(HOST_QUERIES).map(([program]) => program)]);
  const host = new GuestLinux(guest);
  try {
    await host.sh(START);
    await host.save('apply');
    const stop = new AbortController();
    await host.run('apply', { signal: stop.signal, onEvent: ({ type }) => type === 'step-started' && stop.abort() });
    await host.save('resume');
    assert.is(await host.run('resume'), 'applied');
    await host.save('rollback');
    for (const [command, places] of Object.entries(PLACES))
      for (const place of places)
        for (const actor of Object.keys(ACTORS)) {
          const isUnrecorded = command === 'apply' && place === 'prompt' && actor === 'deactivates';
          yield {
            name: `guest, ${command}: somebody ${actor} before ${place}`,
            run: () => runCell(host, command as Command, place, actor),
            gapOf: ({ message }) => (isUnrecorded && message.startsWith(UNDONE) ? UNRECORDED : null),
          };
        }
  } finally {
    await guest.stop();
  }
}
