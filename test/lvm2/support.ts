import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { apply } from '../../src/api/apply.js';
import { plan } from '../../src/api/plan.js';
import { configFromData } from '../../src/config/index.js';
import { connect } from '../../src/hosts/index.js';
import { isRead } from '../../src/lvm2/read/queries.js';
import type { Host, Reply, Request } from '../../src/model/host.js';
import { commandLine } from '../../src/model/shell.js';
import { Loops } from '../support/loops.js';
import { findProgram, startSshd, type Sshd } from '../support/sshd.js';

export const ALL = ['init-disk', 'remove-disk', 'move-data', 'one-way'] as const;
const YES = { approve: () => true, allow: ALL };
export const LV = 'lvcreate -an -Zn';

const CHANGING = 'pvcreate pvremove pvchange pvresize pvmove vgcreate vgextend vgreduce vgchange vgremove'.split(' ');

/** Counts the changing calls, and at the one that the file `fault` names, runs that file's text first. */
const wrapper = (dir: string, name: string) => `real="${findProgram('lvm')} ${name}"
[ "$1" != --test ] || exec $real "$@"
echo "${name} $*" >>${dir}/calls
count=0
while read -r call; do count=$((count + 1)); done <${dir}/calls
[ ! -f ${dir}/fault-$count ] || . ${dir}/fault-$count
exec $real "$@"`;

export const FAULTS = {
  fails: 'echo forced >&2; exit 5',
  'does nothing': 'exit 0',
  'works and fails': '$real "$@"; exit 5',
};

/** Spares the library its repeated reads, for as long as nobody has changed what they look at. */
export function sparing(real: Host, loops: Loops): Host {
  const answers = new Map<string, Reply>();
  let known = { disks: '', devices: '' };
  const keyOf = (request: Request) => (request.op === 'run' && isRead(request.argv) ? request.argv.join(' ') : '');
  return {
    live: true,
    close: async () => {},
    async send(requests, fence) {
      // Labels and signatures lie this near the start, and so does the checksum of a group's metadata.
      const now = {
        disks: loops
          .heads(8192)
          .map((head) => head.toString('latin1'))
          .join(),
        devices: loops.surroundings(),
      };
      for (const key of answers.keys())
        if (now.devices !== known.devices || (now.disks !== known.disks && /\b(lvm|wipefs) /.test(key)))
          answers.delete(key);
      known = now;
      const unknown = requests.filter((request) => !answers.has(keyOf(request)));
      const fresh = await real.send(unknown, fence);
      const replies = requests.map((request) => fresh[unknown.indexOf(request)] ?? answers.get(keyOf(request)));
      requests.forEach((request, index) => keyOf(request) && answers.set(keyOf(request), replies[index]));
      return replies;
    },
  };
}

/** Real LVM on loop devices, behind a real sshd. */
export class LinuxHost {
  readonly loops = new Loops(4);
  readonly disks = this.loops.disks;
  sshd: Sshd;
  private login: Host;
  /** For the library's functions, which then share one login. */
  readonly options = { ...YES, connect: () => sparing(this.login, this.loops) };

  static async start(tools: Record<string, string> = {}): Promise<LinuxHost> {
    const host = new LinuxHost();
    const { dir, env, disks } = host.loops;
    host.sshd = await startSshd({
      login: `export LVM_SYSTEM_DIR=${env.LVM_SYSTEM_DIR} LVM_SUPPRESS_FD_WARNINGS=1`,
      tools: {
        ...Object.fromEntries(CHANGING.map((name) => [name, wrapper(dir, name)])),
        // The machine's other disks are none of the host's.
        lsblk: `exec ${findProgram('lsblk')} "$@" ${disks.join(' ')}`,
        ...tools,
      },
    });
    host.login = connect(host.sshd.connection);
    return host;
  }

  /** The same machine without ssh: the environment for a vgform with `local: true`. */
  get localEnv() {
    return { ...this.loops.env, PATH: `${join(this.sshd.dir, 'bin')}:${process.env.PATH}` };
  }

  async stop(): Promise<void> {
    await this.login.close();
    await this.sshd.stop();
  }

  reset(script = ''): void {
    rmSync(this.sshd.stateDir, { recursive: true, force: true });
    this.loops.reset(script);
    this.arm();
  }

  /** Forgets the calls so far, and sets faults for these of the coming ones. */
  arm(faults: Record<number, string> = {}): void {
    for (const file of readdirSync(this.loops.dir))
      if (/^(calls|fault-)/.test(file)) rmSync(join(this.loops.dir, file));
    for (const [call, text] of Object.entries(faults)) writeFileSync(join(this.loops.dir, `fault-${call}`), text);
  }

  calls(): string[] {
    const file = join(this.loops.dir, 'calls');
    return existsSync(file) ? this.short(readFileSync(file, 'utf8')).trimEnd().split('\n') : [];
  }

  /** With D0, D1, ... for the disks. */
  short(text: string): string {
    return text.replace(/\/dev\/loop\d+/g, (disk) => `D${this.disks.indexOf(disk)}`);
  }

  /** The host as a file declares it. In `groups`, D0, D1, ... stand for the disks. */
  declaration(groups: object) {
    const volumeGroups = JSON.parse(JSON.stringify(groups).replace(/"D(\d)"/g, (_, at) => `"${this.disks[at]}"`));
    const { destination, sshArgv, stateDir } = this.sshd;
    return { ssh: destination, sshOptions: sshArgv, stateDir, volumeGroups };
  }

  config(vg1: object, others: object = {}) {
    return configFromData({ hosts: { lx: this.declaration({ vg1, ...others }) } }, '/');
  }

  async plan(vg1: object, others: object = {}) {
    const [group] = (await plan(this.config(vg1, others), this.options)).groups;
    const commands = group.steps.map(({ command }) => this.short(commandLine(command)));
    return { ...group, commands, codes: [...new Set(group.blockers.map(({ code }) => code))] };
  }

  async apply(vg1: object) {
    return (await apply(this.config(vg1), this.options)).groups[0];
  }

  /** Applies, and shows that just the planned commands ran and that the plan foretold the result. */
  async converges(vg1: object) {
    let planned;
    this.arm();
    const { groups } = await apply(this.config(vg1), { ...this.options, onPlan: (made) => ([planned] = made.groups) });
    assert.equal([groups[0].problems, groups[0].outcome], [[], 'applied']);
    assert.equal(
      this.calls(),
      planned.steps.map(({ command }) => this.short(command.join(' '))),
    );
    const second = await this.plan(vg1);
    assert.is(second.status, 'in-sync');
    assert.equal(second.before, planned.after);
    return planned;
  }
}
