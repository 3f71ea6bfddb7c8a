import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, openSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { directoryWith } from './cli.js';
import { findProgram, hasSshd } from './sshd.js';

export const hasLoops =
  hasSshd('lvm', 'losetup', 'wipefs', 'mkfs.ext4') && process.getuid?.() === 0 && existsSync('/dev/loop-control');
export const WHY_NOT_LOOPS = 'needs root, loop devices, lvm2, e2fsprogs and sshd';

/** Loop devices of this process, and an LVM that sees no other disk. */
export class Loops {
  readonly dir = directoryWith();
  readonly disks: string[];
  readonly env = { LVM_SYSTEM_DIR: join(this.dir, 'lvm'), LVM_SUPPRESS_FD_WARNINGS: '1' };

  constructor(
    count: number,
    readonly mib = 64,
  ) {
    this.disks = Array.from({ length: count }, (_, index) => this.attach(this.image(index)));
    mkdirSync(this.env.LVM_SYSTEM_DIR);
    this.configure();
  }

  private image(index: number): string {
    return join(this.dir, `disk${index}`);
  }

  private blank(image: string): void {
    writeFileSync(image, '');
    truncateSync(image, this.mib * 1024 ** 2);
  }

  /** Detaching a device that is open takes effect when it is closed: when this process ends, however it does. */
  private attach(image: string): string {
    this.blank(image);
    const device = execFileSync(findProgram('losetup'), ['--find', '--show', image], { encoding: 'utf8' }).trim();
    openSync(device, 'r');
    execFileSync(findProgram('losetup'), ['--detach', device]);
    return device;
  }

  /** Writes lvm.conf, for these of the disks and with more settings for its `global` section. */
  configure(disks: readonly string[] = this.disks, global = ''): void {
    const filter = [...disks.map((disk) => `"a|^${disk}$|"`), '"r|.*|"'].join(', ');
    writeFileSync(
      join(this.env.LVM_SYSTEM_DIR, 'lvm.conf'),
      `devices { global_filter = [ ${filter} ] use_devicesfile = 0 obtain_device_list_from_udev = 0 hints = "none" }
global { activation = 0 use_aio = 0 use_lvmpolld = 0 locking_dir = "${this.dir}/lock" ${global} }
activation { udev_sync = 0 udev_rules = 0 monitoring = 0 }
backup { backup_dir = "${this.dir}/backup" archive_dir = "${this.dir}/archive" }
`,
    );
  }

  /** Runs sh text, in which `$D0`, `$D1`, ... are the disks. */
  sh(script: string): string {
    const names = Object.fromEntries(this.disks.map((disk, index) => [`D${index}`, disk]));
    const env = { ...process.env, ...this.env, ...names, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
    const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { env, cwd: this.dir, encoding: 'utf8' });
    if (status !== 0) throw new Error(`${script} ended with ${status}:\n${stderr}`);
    return stdout;
  }

  /** Blank disks of the first size, and then what `script` makes of them. */
  reset(script = ''): void {
    this.configure();
    const grown = this.disks.filter((_, index) => statSync(this.image(index)).size !== this.mib * 1024 ** 2);
    for (const index of this.disks.keys()) this.blank(this.image(index));
    const resized = grown.map((disk) => `losetup -c ${disk}\n`).join('');
    this.sh(`rm -rf backup archive\n${resized}blockdev --flushbufs ${this.disks.join(' ')}\n${script}`);
  }

  /** The start of every disk, where LVM keeps all that it knows. */
  metadata(): string {
    return this.disks.map((_, index) => readFileSync(this.image(index)).toString('latin1', 0, 1024 ** 2)).join('');
  }

  /** What LVM itself says: labels, members, sizes, limits and volumes. The order of the disks is no part of it. */
  state(): string[] {
    const disks = 'pv_name,vg_name,pv_attr,pv_pe_count,pv_pe_alloc_count,vg_extent_size,max_pv,max_lv,lv_count';
    return this.sh(`pvs --noheadings --separator ' ' -o ${disks}`)
      .split('\n')
      .map((line) => line.trim().replace(/\s+/g, ' '))
      .filter(Boolean)
      .map((line) => line.replace(/^\S+/, (disk) => `D${this.disks.indexOf(disk)}`))
      .sort();
  }
}
