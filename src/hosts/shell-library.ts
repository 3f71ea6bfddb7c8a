import { quote } from '../model/shell.js';

// The sh that runs on a host. It must suit HP-UX's POSIX shell: no `local` (so variables start with `v_`), no mktemp,
// no GNU options. `echo` prints only fixed words and numbers, since it expands backslashes but, unlike printf, is
// always built in.

/** The surroundings of every command. The host's own PATH comes first. */
export const ENVIRONMENT = `LC_ALL=C LANG=C PATH=\${PATH:+$PATH:}/usr/sbin:/sbin:/usr/bin
export LC_ALL LANG PATH
unset CDPATH`;

const FILES = `
vgform_uname() {
  [ -n "$v_system" ] || v_system=$(uname -s) || return
  printf '%s\\n' "$v_system"
}
vgform_on() {
  [ -n "$v_system" ] || v_system=$(uname -s)
  [ "$v_system" = "$1" ]
}
vgform_absent() {
  v_path=$1
  until [ -e "$v_path" ] || [ -h "$v_path" ]; do
    case $v_path in */*) ;; *) return 1 ;; esac
    v_path=\${v_path%/*}
    [ -n "$v_path" ] || v_path=/
  done
  [ "$v_path" != "$1" ] && { [ -f "$v_path" ] || [ -x "$v_path" ]; }
}
vgform_open() {
  [ -d "$1" ] && [ -r "$1" ] && [ -x "$1" ] && return 0
  printf '%s: not a directory that this user can read\\n' "$1" >&2
  return 2
}
vgform_exposed() {
  vgform_absent "$1" && return 0
  vgform_open "$1" && v_user=$(id -u) || return 2
  for v_file in "$1/." "$1"/*; do
    [ -e "$v_file" ] || continue
    find "$v_file" -prune \\( ! -user "$v_user" -o -perm -020 -o -perm -002 \\) -print || [ ! -e "$v_file" ] || return 2
  done
}
vgform_read() {
  cat "$1" && return 0
  vgform_absent "$1" && return 1
  return 2
}`;

// `tail -n 1` would cut a long line short on HP-UX, so this counts from the top. It prints the last whole line and
// whatever follows it, each file's after the separator $3.
const LAST_LINES = `
vgform_last_lines() {
  vgform_absent "$1" && return 0
  vgform_open "$1" || return 2
  for v_file in "$1"/.*"$2" "$1"/*"$2"; do
    [ -f "$v_file" ] || [ -h "$v_file" ] || continue
    v_lines=$(wc -l <"$v_file") || return 2
    [ $v_lines -gt 0 ] || v_lines=1
    printf '%s%s/' "$3" "\${v_file##*/}"
    tail -n +\${v_lines##* } <"$v_file" || return 2
  done
}`;

// A process is recorded as "pid|boot id|boot time". The boot id, where there is one, outranks the boot time, which can
// move with the clock. A field that could not be had never proves a reboot.
const PROCESSES = String.raw`
vgform_identify() {
  [ -z "$v_boot" ] || return 0
  v_boot_id=
  [ ! -r /proc/sys/kernel/random/boot_id ] || read -r v_boot_id </proc/sys/kernel/random/boot_id
  v_boot_time=$(TZ=UTC0 who -b 2>/dev/null)
  v_boot_time=$(set -f; set -- x $v_boot_time; shift; printf %s "$*")
  v_boot="$v_boot_id|$v_boot_time"
}
vgform_clock() {
  vgform_identify
  v_now=$(date -u '+%Y-%m-%dT%H:%M:%SZ') || return 2
  [ -n "$v_boot_id" ] && v_now="$v_now $v_boot_id" || v_now="$v_now $v_boot_time"
  printf '%s\n' "$v_now"
}
vgform_alive() {
  v_pid=
  [ -s "$1" ] && IFS='|' read -r v_pid v_id v_time 2>/dev/null <"$1"
  [ -n "$v_pid" ] || return 1
  if [ -n "$v_id" ] && [ -n "$v_boot_id" ]; then
    [ "$v_id" = "$v_boot_id" ] || return 1
  elif [ -n "$v_time" ] && [ -n "$v_boot_time" ]; then
    [ "$v_time" = "$v_boot_time" ] || return 1
  fi
  if [ -r "/proc/$v_pid/stat" ]; then
    read -r v_stat 2>/dev/null <"/proc/$v_pid/stat" || return 1
    case $v_stat in *') Z '*) return 1 ;; esac
  else
    kill -0 "$v_pid" 2>/dev/null
  fi
}`;

// A lock is a directory with the files `owner` and `session`. One that lacks either may be in the making or going,
// so `holder` gives it a second. A session that cannot be recorded (a full disk) must not stop a recovery.
const LOCKS = String.raw`
vgform_owns() {
  v_owner=
  [ ! -s "$1/owner" ] || IFS= read -r v_owner 2>/dev/null <"$1/owner"
  [ "$v_owner" = "$2" ]
}
vgform_fence() {
  [ -s "$1/owner" ] && vgform_owns "$1" "$2" || return 1
  vgform_identify
  v_session=
  [ ! -s "$1/session" ] || IFS= read -r v_session 2>/dev/null <"$1/session"
  [ "$v_session" != "$$|$v_boot" ] || return 0
  (umask 077; printf '%s\n' "$$|$v_boot" >"$1/session.$$" && mv -f "$1/session.$$" "$1/session") 2>/dev/null
  return 0
}
vgform_lock() {
  (umask 077; mkdir -p "$3") || return 2
  if (umask 077; mkdir "$1") 2>/dev/null; then
    if (umask 077; set -C; printf '%s\n' "$2" >"$1/owner") && vgform_fence "$1" "$2"; then return 0; fi
    vgform_unlock "$1" "" && return 2
    return 1
  fi
  if [ -e "$1" ]; then
    vgform_open "$1" && vgform_fence "$1" "$2"
  elif [ -z "$4" ]; then
    vgform_lock "$1" "$2" "$3" again
  else
    printf '%s: cannot be made; is its file system full or read-only?\n' "$1" >&2
    return 2
  fi
}
vgform_holder() {
  [ ! -x "$1" ] || { [ -s "$1/owner" ] && [ -s "$1/session" ]; } || sleep 1
  if vgform_absent "$1"; then v_state=free; return 0; fi
  vgform_open "$1" || return 2
  vgform_identify
  if vgform_alive "$1/session"; then v_state=alive; else v_state=gone; fi
  vgform_owns "$1" "" || printf '%s\n' "$v_owner"
}
vgform_unlock() {
  vgform_absent "$1" && return 0
  vgform_open "$1" || return 2
  vgform_owns "$1" "$2" || return 1
  rm -f "$1"/session* "$1/owner" && rmdir "$1" || return 2
}`;

/** Becomes the job's command, once its own pid is on record (it may outlive the wrapper) and its checks have passed. */
const COMMAND = String.raw`printf '%s\n' "$$|$2" >"$1/command-pid" || exit 126
v_job=$1
shift 2
umask 022
. "$v_job/checks" </dev/null
exec "$@"`;

/**
 * Every file is written in the staging directory before the job is claimed, so on a full disk it stays unstarted and
 * a claimed job always has a pid on record. Until its `exec`, the wrapper's output is the pipe that `start` waits on.
 * Descriptor 3 is a pipe whose closing tells of the job's end, so neither the command nor a daemon may inherit it.
 */
const WRAPPER = String.raw`trap '' HUP INT
v_job=$1 v_stage=$2 v_boot=$3
shift 3
printf '%s\n' "$$|$v_boot" >"$v_stage/pid" && [ -s "$v_stage/pid" ] && echo >"$v_stage/exit.new" &&
  : >"$v_stage/stdout" && : >"$v_stage/stderr" && mkdir "$v_job" || exit 1
mv -f "$v_stage"/* "$v_job" || { rm -f "$v_job"/*; rmdir "$v_job"; exit 1; }
exec <"$v_job/input" >>"$v_job/stdout" 2>>"$v_job/stderr"
sync 3>&-
sh -c ${quote(COMMAND)} vgform-command "$v_job" "$v_boot" "$@" 3>&-
echo $? >"$v_job/exit.new" && mv -f "$v_job/exit.new" "$v_job/exit"`;

/**
 * Waits for the end of a job, which closes its input. sh has no short sleep, so the runner keeps the time: an empty
 * line on descriptor 4 ends the wait. If the runner has gone, so must its shell ($1), or the lock would seem in use.
 */
const WAIT = `read -r v_launched
{ { read -r v_line || kill -9 "$1"; } <&4; kill -9 $$; } &
v_runner=$!
read -r v_end
kill -9 $v_runner
wait`;

// `poll` looks for a pid in the order in which it travels, and for the exit code last, so no move slips between looks.
const JOBS = String.raw`
vgform_launch() {
  v_job=$1
  shift
  (exec nohup sh -c ${quote(WRAPPER)} vgform-job "$v_job" "$v_job.new.$$" "$v_boot" "$@" 2>&1 &) | cat >&2
}
vgform_unstage() {
  rm -f "$1.new.$$"/*
  rmdir "$1.new.$$" 2>/dev/null
}
vgform_wait() {
  sh -c ${quote(WAIT)} vgform-wait $$ >/dev/null 2>&1
}
vgform_sample() {
  v_file=$1/sample
  shift
  [ ! -f "$v_file" ] || cat "$v_file"
  [ -f "$v_file.new" ] ||
    (umask 077; true >"$v_file.new" && { "$@" >>"$v_file.new"; mv -f "$v_file.new" "$v_file"; } &) >/dev/null 2>&1
}
vgform_poll() {
  vgform_identify
  if [ ! -s "$1/exit" ]; then
    v_claimed=yes
    vgform_absent "$1" && v_claimed=
    for v_file in "$1".new.*/pid "$1/pid" "$1/command-pid"; do
      if vgform_alive "$v_file"; then v_state=running; return 0; fi
    done
    if [ -z "$v_claimed" ] && vgform_absent "$1"; then v_state=unstarted; return 0; fi
    vgform_open "$1" || return 2
    if [ -z "$v_claimed" ]; then vgform_poll "$1"; return; fi
  fi
  v_exit=
  [ ! -s "$1/exit" ] || read -r v_exit <"$1/exit" || return 2
  [ ! -s "$1/stdout" ] || cat "$1/stdout" || return 2
  [ ! -s "$1/stderr" ] || cat "$1/stderr" >&2 || return 2
  if [ -z "$v_exit" ]; then v_state=lost; return 0; fi
  if [ -f "$1/withheld" ]; then v_state=withheld; else v_state="ended $v_exit"; fi
}`;

/** Sent once, ahead of a connection's first batch. */
export const LIBRARY = `{
${ENVIRONMENT}
umask 022
v_system= v_boot= v_state=${FILES}${LAST_LINES}${PROCESSES}${LOCKS}${JOBS}
}
`;
