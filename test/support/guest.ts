import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { directoryWith, type Ended } from './cli.js';
import { findProgram } from './sshd.js';

const MODULES = '/usr/lib/uml/modules';

export const hasGuest = ['linux.uml', 'lvm', 'insmod', 'mkfs.ext4'].every(findProgram) && existsSync(MODULES);
export const WHY_NO_GUEST = 'needs user-mode-linux, lvm2, kmod and e2fsprogs';

const LVM_CONF = `devices {
  global_filter = [ "a|^/dev/ubda$|", "a|^/dev/mapper/lun|", "r|.*|" ]
  use_devicesfile = 0 obtain_device_list_from_udev = 0 hints = "none"
}
global { use_lvmpolld = 0 use_aio = 0 }
activation { udev_sync = 0 udev_rules = 0 monitoring = 0 reserved_memory = 0 }`;

const init = (dir: string) => `#!/bin/sh
export PATH=/run/bin:/usr/sbin:/usr/bin:/sbin:/bin LVM_SYSTEM_DIR=/run/lvm.d LVM_SUPPRESS_FD_WARNINGS=1 DM_DISABLE_UDEV=1
mount -t proc proc /proc; mount -t sysfs sysfs /sys; mount -t tmpfs tmpfs /run; mount -t devtmpfs dev /dev
mkdir -p /run/bin /run/lock /run/lvm.d /run/shared
mount -t hostfs -o ${dir} none /run/shared
echo '${LVM_CONF}' >/run/lvm.d/lvm.conf
for module in mod log region-hash mirror delay multipath round-robin; do
  insmod ${MODULES}/$(uname -r)/kernel/drivers/md/dm-$module.ko
done
cd /run/shared
echo 'guest: 0'
while read -r job; do timeout 240 sh -e $job.sh >$job.out 2>$job.err </dev/null; echo "guest: $?"; done
`;

export interface Guest {
  /** Runs sh text as root, in a directory that is `dir` outside. */
  run(script: string): Promise<Ended>;
  readonly dir: string;
  stop(): Promise<void>;
}

/** User-mode Linux, which has device-mapper. It sees this machine's files read-only, and no disks but /dev/ubda, ubdb, ... */
export async function startGuest(disks: number, mib: number): Promise<Guest> {
  const dir = directoryWith();
  writeFileSync(join(dir, 'init'), init(dir), { mode: 0o755 });
  const images = Array.from({ length: disks }, (_, index) => {
    const image = join(dir, `disk${index}`);
    writeFileSync(image, '');
    truncateSync(image, mib * 1024 ** 2);
    return `ubd${index}=${image}`;
  });
  const boot = 'mem=512M rootfstype=hostfs rootflags=/ ro quiet con=null con0=fd:0,fd:1'.split(' ');
  // The kernel ends by signalling its whole process group, so it gets one of its own.
  const kernel = spawn(findProgram('linux.uml'), [...boot, ...images, `uml_dir=${dir}`, `init=${dir}/init`], {
    detached: true,
    env: { HOME: dir, TMPDIR: dir },
  });
  const ended = once(kernel, 'exit');
  const kill = () => kernel.exitCode ?? kernel.signalCode ?? process.kill(-kernel.pid, 'SIGKILL');
  process.once('exit', kill);
  let log = '';
  kernel.stderr.on('data', (text) => (log += text));
  const lines = createInterface({ input: kernel.stdout })[Symbol.asyncIterator]();

  async function nextExit(): Promise<number> {
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      const [, exit] = /guest: (\d+)/.exec(line.value) ?? [];
      if (exit) return Number(exit);
      log += `${line.value}\n`;
    }
    throw new Error(`The guest has stopped:\n${log}`);
  }

  await nextExit();
  let jobs = 0;
  return {
    dir,
    async run(script) {
      const job = `job${++jobs}`;
      writeFileSync(join(dir, `${job}.sh`), script);
      kernel.stdin.write(`${job}\n`);
      const exit = await nextExit();
      const [stdout, stderr] = ['out', 'err'].map((ending) => readFileSync(join(dir, `${job}.${ending}`), 'utf8'));
      return { exit, stdout, stderr };
    },
    async stop() {
      process.off('exit', kill);
      kill();
      await ended;
    },
  };
}
