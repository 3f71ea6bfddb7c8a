import { fail } from '../model/errors.js';
import { staleBackups } from './commands/backup.js';
import { resolveDialect } from './dialect.js';
import { execute, type CallRecord, type ExecOptions, type Result } from './execute.js';
import { overwrite } from './host/data.js';
import { absolute, listDirectory, readFile, removeTree, writeFile } from './host/files.js';
import { configOf, isActive } from './host/lookup.js';
import { lostData } from './host/lost-data.js';
import { reboot } from './host/mounts.js';
import { lvPath } from './host/paths.js';
import { permissionsOf } from './host/permissions.js';
import type { Fault, Host, Permissions } from './host/state.js';
import { findDisk } from './spec/disks.js';
import { buildHost } from './spec/host.js';
import { checkedFault } from './spec/shape.js';

const START_AFRESH = 'Remove the .vgform directory beside the simulator file to start afresh.';

function parseState(json: string): { readonly format?: unknown } | null {
  try {
    return JSON.parse(json) as { readonly format?: unknown } | null;
  } catch {
    return null;
  }
}

/** An HP-UX host in memory: argv in, text and an exit code out. */
export class Simulator {
  /** Every command that this object has run. It is not saved. */
  readonly calls: CallRecord[] = [];

  /** False only if nothing can have changed the host. */
  touched = false;

  private constructor(private readonly host: Host) {}

  static fromSpec(spec: unknown): Simulator {
    return new Simulator(buildHost(spec));
  }

  static fromState(json: string): Simulator {
    const state = parseState(json);
    if (typeof state?.format !== 'number')
      fail('simulator-state-damaged', "The simulator's saved state cannot be read.", START_AFRESH);
    if (state.format !== 1) {
      fail(
        'simulator-state-newer',
        `The simulator's saved state has format ${state.format}, from a newer vgform.`,
        `Upgrade vgform. Or: ${START_AFRESH}`,
      );
    }
    // An earlier release saved fewer fields and switches.
    const saved = state as Omit<Host, 'permissions' | 'services'> & Partial<Host>;
    const { permissions = {}, services = [] } = saved;
    return new Simulator({ ...saved, dialect: resolveDialect(saved.dialect), permissions, services });
  }

  private get changing(): Host {
    this.touched = true;
    return this.host;
  }

  toState(): string {
    return JSON.stringify(this.host);
  }

  clone(): Simulator {
    return Simulator.fromState(this.toState());
  }

  exec(argv: readonly string[], options: ExecOptions = {}): Result {
    const [result, record] = execute(this.host, argv, options);
    this.calls.push(record);
    this.touched ||= record.kind !== 'read';
    return result;
  }

  readFile(path: string): string | null {
    return readFile(this.host, absolute(path));
  }

  /** False when the disk is full. Parents need not exist. */
  writeFile(path: string, text: string): boolean {
    return writeFile(this.changing, absolute(path), text);
  }

  removeTree(path: string): void {
    removeTree(this.changing, absolute(path));
  }

  /** The names directly in a directory. */
  listFiles(dir: string): string[] {
    return listDirectory(this.host, absolute(dir));
  }

  /** The owner as `user:group` and the mode in octal; `null` if there is no such file. */
  permissionsOf(path: string): Permissions | null {
    return permissionsOf(this.host, absolute(path));
  }

  /** A process opens or closes a disk, or a logical volume by its block path. False if there is none that it could open. */
  setBusy(path: string, busy: boolean): boolean {
    const host = this.changing;
    const disk = findDisk(host.disks, path);
    const configs = host.groups.filter(isActive).map((group) => configOf(host, group));
    if (disk) disk.busy = busy;
    else if (!configs.some((config) => config.lvs.some((lv) => lvPath(config, lv) === path))) return false;
    else host.busy = [...host.busy.filter((other) => other !== path), ...(busy ? [path] : [])];
    return true;
  }

  addFault(fault: Fault): void {
    this.changing.faults.push(
      checkedFault(
        fault,
        this.host.services.map(({ name }) => name),
      ),
    );
  }

  setDiskFull(full: boolean): void {
    this.changing.diskFull = full;
  }

  reboot(): void {
    reboot(this.changing);
  }

  get name(): string {
    return this.host.name;
  }

  get runningServices(): string[] {
    return this.host.services.flatMap(({ name, running }) => (running ? name : []));
  }

  get bootCount(): number {
    return this.host.bootCount;
  }

  /** What the storage array does, without telling LVM. `disk` is a name or any path. */
  resizeDisk(disk: string, mib: number): void {
    const found =
      findDisk(this.changing.disks, disk) ??
      fail('simulator-unknown-disk', `The simulator has no disk ${disk}.`, 'Name one of its disks.');
    found.sizeKiB = Math.floor(mib * 1024);
    overwrite(found, found.sizeKiB, Infinity);
  }

  /** A line for each thing that is wrong with the data; none when all is well. */
  lostData(): string[] {
    return lostData(this.host);
  }

  /** A line for each listed group whose /etc/lvmconf/VG.conf is not what its disks hold. */
  staleBackups(): string[] {
    return staleBackups(this.host);
  }
}
