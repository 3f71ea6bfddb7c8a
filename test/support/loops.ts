import { execFileSync, spawnSync } from 'node:child_process';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  statSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { basename, join } from 'node:path';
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

  private blank(image: string, head: Buffer | string = ''): void {
    writeFileSync(image, head);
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

  /** Disks of the first size, blank but for these `heads`, and then what `script` makes of them. */
  reset(script = '', heads: readonly Buffer[] = []): void {
    this.configure();
    const grown = this.disks.filter((_, index) => statSync(this.image(index)).size !== this.mib * 1024 ** 2);
    for (const index of this.disks.keys()) this.blank(this.image(index), heads[index]);
    const resized = grown.map((disk) => `losetup -c ${disk}\n`).join('');
    this.sh(`rm -rf backup archive\n${resized}blockdev --flushbufs ${this.disks.join(' ')}\n${script}`);
  }

  /** Bytes of a disk, from behind the kernel's cache of the device. */
  read(index: number, at: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    const file = openSync(this.image(index), 'r');
    readSync(file, bytes, 0, length, at);
    closeSync(file);
    return bytes;
  }

  write(index: number, at: number, text: string): void {
    const file = openSync(this.image(index), 'r+');
    writeSync(file, text, at);
    closeSync(file);
  }

  /** The start of every disk, where LVM keeps all that it knows. */
  heads(bytes = 1024 ** 2): Buffer[] {
    return this.disks.map((_, index) => this.read(index, 0, bytes));
  }

  metadata(): string {
    return Buffer.concat(this.heads()).toString('latin1');
  }

  /** What a reading depends on beside the disks' contents: their sizes, the mounts and LVM's settings. */
  surroundings(): string {
    const sizes = this.disks.map((disk) => `/sys/block/${basename(disk)}/size`);
    const files = [...sizes, '/proc/mounts', '/proc/swaps', join(this.env.LVM_SYSTEM_DIR, 'lvm.conf')];
    return files.map((file) => (existsSync(file) ? readFileSync(file, 'utf8') : '')).join();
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
