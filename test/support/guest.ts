import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { directoryWith, type Ended } from './cli.js';
import { findProgram } from './sshd.js';

const MODULES = '/usr/lib/uml/modules';

export const hasGuest = ['linux.uml', 'lvm', 'insmod', 'mkfs.ext4', 'bash'].every(findProgram) && existsSync(MODULES);
export const WHY_NO_GUEST = 'needs user-mode-linux, lvm2, kmod and e2fsprogs';

const LVM_CONF = `devices {
  global_filter = [ "a|^/dev/ubda$|", "a|^/dev/mapper/lun|", "r|.*|" ]
  use_devicesfile = 0 obtain_device_list_from_udev = 0 hints = "none"
}
global { use_lvmpolld = 0 use_aio = 0 }
backup { backup = 0 archive = 0 }
activation { udev_sync = 0 udev_rules = 0 monitoring = 0 reserved_memory = 0 reserved_stack = 0 }`;

/**
 * Three shells wait for work, each on a console: for the test's scripts, for pvmove, and for other commands that are
 * passed in. The consoles' files are then removed, since every LVM command looks at each file in /dev.
 */
const init = (dir: string) => `#!/bin/sh
export PATH=/usr/sbin:/usr/bin:/sbin:/bin LVM_SYSTEM_DIR=/run LVM_SUPPRESS_FD_WARNINGS=1 DM_DISABLE_UDEV=1
mount -t proc proc /proc; mount -t sysfs sysfs /sys; mount -t tmpfs tmpfs /run; mount -t devtmpfs dev /dev
mount -t hostfs -o ${dir} none ${dir}; cd ${dir}
echo '${LVM_CONF}' >/run/lvm.conf
for module in mod log region-hash mirror delay multipath round-robin; do
  insmod ${MODULES}/*/kernel/drivers/md/dm-$module.ko
done
serve() { stty raw -echo; while read -r answer; do . ./$1.sh >$answer.out 2>$answer.err </dev/null; echo $?; done; }
exec 3<>/dev/tty1 4<>/dev/tty2; rm /dev/tty?*
serve move <&3 >&3 &
serve other <&4 >&4 &
echo 'guest: 0'
while read -r line; do sh -e script.sh >script.out 2>script.err </dev/null; echo "guest: $?"; done
`;

/**
 * Runs the command that it is named after in the guest. One pvmove and one other command may run at a time.
 * A question that has just been asked gets the same answer, unless something that could change it has run since.
 */
const passIn = (dir: string) => `#!${findProgram('bash')} -e
cd ${dir}
set -- "\${0##*/}" "$@"
if [[ $1 != pvmove || $2 = --test ]]; then shell=other; else shell=move; fi
if [[ $1 =~ ^(pv|vg|lv[^m]) && $1 != vgcfgbackup && $2 != --test ]]; then kept=; else kept=answers/$1$#; fi
answer=\${kept:-$shell}
if [[ $kept && -f $kept.sh && $(<$kept.sh) = "\${*@Q}" ]]; then
  read -r exit <$kept.exit
else
  echo "\${*@Q}" >$shell.sh
  echo $answer 1<>$shell.go
  read -r exit <$shell.exit
  if [[ $kept ]]; then echo "\${*@Q}" >$kept.sh; echo $exit >$kept.exit; else rm -f answers/*.sh; fi
fi
[[ ! -s $answer.out ]] || cat $answer.out
[[ ! -s $answer.err ]] || cat $answer.err >&2
: >$shell.out
exit $exit
`;

export interface Guest {
  /** Has the same path inside and outside, and is the one place outside that the guest can write to. */
  readonly dir: string;
  /** Runs sh text as root, in `dir`. */
  run(script: string): Promise<Ended>;
  /** The PATH with which a program outside has the guest run these commands. */
  passing(commands: readonly string[]): string;
  /** What such a pvmove has printed, while it runs. */
  progress(): string;
  stop(): Promise<void>;
}

/**
 * User-mode Linux, which has device-mapper. It sees this machine's files read-only, and no disks but /dev/ubda, ubdb, ...
 * A process costs some twenty times as much there, so only what needs its kernel should run in it.
 */
export async function startGuest(disks: number, mib: number): Promise<Guest> {
  const dir = directoryWith({ 'move.out': '' });
  mkdirSync(join(dir, 'answers'));
  const read = (file: string) => readFileSync(join(dir, file), 'utf8');
  writeFileSync(join(dir, 'init'), init(dir), { mode: 0o755 });
  writeFileSync(join(dir, 'pass-in'), passIn(dir), { mode: 0o755 });
  const images = Array.from({ length: disks }, (_, index) => {
    const image = join(dir, `disk${index}`);
    writeFileSync(image, '');
    truncateSync(image, mib * 1024 ** 2);
    return `ubd${index}=${image}`;
  });
  const fifos = ['move.go', 'move.exit', 'other.go', 'other.exit'].map((name) => join(dir, name));
  execFileSync('mkfifo', fifos);
  const pipes = fifos.map((fifo) => openSync(fifo, 'r+'));
  const boot = [
    ...'mem=128M rootfstype=hostfs rootflags=/ ro quiet pty.legacy_count=0 selinux=0'.split(' '),
    ...'con=null con0=fd:0,fd:1 con1=fd:3,fd:4 con2=fd:5,fd:6'.split(' '),
    ...images,
    `uml_dir=${dir}`,
    `init=${dir}/init`,
  ];
  // The kernel and its processes take turns, which is several times faster on one core than across two.
  const [, core] = /Cpus_allowed_list:.*\b(\d+)$/m.exec(readFileSync('/proc/self/status', 'utf8'));
  const onOneCore = ['--cpu-list', core, findProgram('chrt'), '--batch', '0'];
  // The kernel ends by signalling its whole process group, so it gets one of its own.
  const kernel = spawn(findProgram('taskset'), [...onOneCore, findProgram('linux.uml'), ...boot], {
    detached: true,
    env: { HOME: dir, TMPDIR: dir },
    stdio: ['pipe', 'pipe', 'pipe', ...pipes],
  });
  pipes.forEach((pipe) => closeSync(pipe));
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
  return {
    dir,
    async run(script) {
      writeFileSync(join(dir, 'script.sh'), script);
      kernel.stdin.write('\n');
      for (const file of readdirSync(join(dir, 'answers'))) rmSync(join(dir, 'answers', file));
      return { exit: await nextExit(), stdout: read('script.out'), stderr: read('script.err') };
    },
    passing(commands) {
      mkdirSync(join(dir, 'bin'));
      for (const name of new Set(commands)) symlinkSync('../pass-in', join(dir, 'bin', name));
      // A real sync would flush this whole machine before every step.
      symlinkSync(findProgram('true'), join(dir, 'bin', 'sync'));
      return `${join(dir, 'bin')}:${process.env.PATH}`;
    },
    progress: () => read('move.out'),
    async stop() {
      process.off('exit', kill);
      kill();
      await ended;
    },
  };
}
