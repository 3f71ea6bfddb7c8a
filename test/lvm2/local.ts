import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { apply } from '../../src/api/apply.js';
import type { RecoverOptions } from '../../src/api/options.js';
import { resume, rollback } from '../../src/api/recover.js';
import { configFromData } from '../../src/config/index.js';
import { connect } from '../../src/hosts/index.js';
import type { Host } from '../../src/model/host.js';
import { Loops } from '../support/loops.js';
import { findProgram } from '../support/sshd.js';
import { ALL, sparing } from './support.js';

export const COMMANDS = { apply, resume, rollback };

interface Running extends Pick<RecoverOptions, 'connect' | 'onEvent'> {
  readonly stopAt?: number;
  readonly approve?: (shown: unknown) => boolean | Promise<boolean>;
}

/** Real LVM on loop devices, as `local: true` reaches it. It sets this process's environment. */
export class LocalLinux {
  readonly loops = new Loops(5);
  readonly stateDir = join(this.loops.dir, 'state');
  private readonly bin = join(this.loops.dir, 'bin');

  readonly connect = (): Host => {
    const real = connect({ kind: 'local', sudo: false });
    return { ...sparing(real, this.loops), close: () => real.close() };
  };

  constructor() {
    mkdirSync(this.bin);
    // A real sync would flush this whole machine before every step, and its other disks are none of the host's.
    symlinkSync(findProgram('true'), join(this.bin, 'sync'));
    this.stand('lsblk', `exec ${findProgram('lsblk')} "$@" ${this.loops.disks.join(' ')}`);
    Object.assign(process.env, this.loops.env, { PATH: `${this.bin}:${process.env.PATH}` });
  }

  private stand(name: string, script: string): void {
    writeFileSync(join(this.bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }

  /** The next run of the command, reviews aside, becomes this script, in which `real` is the command itself. */
  once(name: string, script: string): void {
    const disks = this.loops.disks.map((disk, index) => `D${index}=${disk}`).join(' ');
    const real = `${findProgram('lvm')} ${name}`;
    const body = `rm -f "$0"; ${disks}; words=$*; real() { ${real} $words; }\n${script}`;
    this.stand(name, `[ "$1" != --test ] || exec ${real} "$@"\n${body}`);
  }

  reset(script = '', heads?: readonly Buffer[]): void {
    rmSync(this.stateDir, { recursive: true, force: true });
    this.loops.reset(script, heads);
  }

  /** With D0, D1, ... for the disks. */
  short(text: string): string {
    return text.replace(/\/dev\/loop\d+/g, (disk) => `D${this.loops.disks.indexOf(disk)}`);
  }

  /** In `groups`, D0, D1, ... stand for the disks. */
  config(groups: object) {
    const text = JSON.stringify(groups).replace(/"D(\d)"/g, (_, at) => `"${this.loops.disks[at]}"`);
    const lx = { local: true, stateDir: this.stateDir, volumeGroups: JSON.parse(text) };
    return configFromData({ hosts: { lx } }, '/');
  }

  /** Runs a command on vg1, with every consent. `stopAt` counts steps from 1, and acts as Ctrl-C does. */
  async run(command: keyof typeof COMMANDS, vg1: object, { stopAt = 0, onEvent, ...more }: Running = {}) {
    const stop = new AbortController();
    const started: string[] = [];
    const report = await COMMANDS[command](this.config({ vg1 }), {
      allow: ALL,
      connect: this.connect,
      approve: () => true,
      signal: stop.signal,
      onEvent: (event) => {
        if (event.type === 'step-started' && started.push(this.short(event.command.join(' '))) === stopAt) stop.abort();
        onEvent?.(event);
      },
      ...more,
    });
    const [group] = report.groups;
    return { ...group, result: report.result, codes: group?.problems.map(({ code }) => code), started };
  }
}
