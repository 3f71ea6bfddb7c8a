// Stand-ins for HP-UX's text tools, as sh text by name. Each refuses what HP-UX's refuses or is not known to take, and
// leaves the rest to this machine's program. On record are cut's 2,048 bytes, awk's 3,000 bytes and 199 fields, and that
// sed ignores a last line without a newline. Other lines get POSIX's least LINE_MAX, and the options are POSIX's.
// tail is taken to copy any line when it counts from the top, which is not on record.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../support/sshd.js';

const LINE_MAX = 2048;
/** Assumed: HP-UX's ARG_MAX, and how much its tail keeps when it counts from the end. */
const SMALL_BUFFER = 20_000;

const real = (name: string) => findProgram(name) ?? name;

/** A script may hide a tool's errors, so each refusal is also noted in a file. */
const checked = (name: string, options: string) => `
refuse() { echo "${name}: $1" >&2; echo "${name}: $1" >>"$HOME/refused"; exit 2; }
words="$*"
[ \${#words} -le ${SMALL_BUFFER} ] || refuse 'argument list too long'
while getopts :${options} option; do [ "$option" != '?' ] || refuse "illegal option -- $OPTARG"; done`;

/** The input is the last argument if that is a file. */
const lineTool = (name: string, options: string, prepare = '') => `${checked(name, options)}
for input do :; done
[ -f "$input" ] || { input=$HOME/input.$$; ${real('cat')} >"$input"; exec <"$input"; }
${real('awk')} 'length($0) >= ${LINE_MAX} { exit 1 }' "$input" || refuse 'line too long'
${prepare}
exec ${real(name)} "$@"`;

const AWK_LIMITS = `length($0) > 3000 || NF > 199 {
  print "awk: line too long, or too many fields" | "${real('tee')} -a \\"$HOME/refused\\" >&2"; too_long = 1; exit
}
END { if (too_long) exit 2 }`;

const missing = (name: string) => `echo "${name}: not found" | ${real('tee')} -a "$HOME/refused" >&2; exit 127`;

export const HPUX_TOOLS: Readonly<Record<string, string>> = {
  awk: `${checked('awk', 'F:v:')}
options=
while [ $((OPTIND -= 1)) -gt 0 ]; do options="$options '$1'"; shift; done
program='${AWK_LIMITS}
'$1
shift
eval "exec ${real('awk')} $options"' "$program" "$@"'`,
  cut: lineTool('cut', 'b:c:d:f:ns'),
  grep: lineTool('grep', 'EFce:f:ilnqsvx'),
  head: lineTool('head', 'n:'),
  sed: lineTool(
    'sed',
    'ne:f:',
    `[ -z "$(${real('tail')} -c 1 "$input")" ] || ${real('sed')} -i '$d' "$HOME/input.$$"; exec <"$input"`,
  ),
  sort: lineTool('sort', 'bcdfik:mno:rt:u'),
  uniq: lineTool('uniq', 'cdf:s:u'),
  tail: `${checked('tail', 'c:n:')}
case $2 in +*) exec ${real('tail')} "$@" ;; esac
${real('tail')} "$@" | ${real('tail')} -c ${SMALL_BUFFER}`,
  find: `${checked('find', 'HL')}
for word do
  case $word in -[0-9]* | -[ao] | -depth | -exec | -group | -name | -newer | -perm | -print | -prune | -type | -user | -xdev) ;;
    -*) refuse "bad option $word" ;;
  esac
done
exec ${real('find')} "$@"`,
  sleep: `${checked('sleep', '')}
case $1 in *[!0-9]*) refuse 'not a whole number' ;; esac
exec ${real('sleep')} "$@"`,
  ...Object.fromEntries(
    Object.entries({
      basename: '',
      date: 'u',
      dirname: '',
      id: 'Ggnru',
      od: 'A:j:N:t:v',
      printf: '',
      tr: 'cds',
      wc: 'clmw',
      who: 'b',
    }).map(([name, options]) => [name, `${checked(name, options)}\nexec ${real(name)} "$@"`]),
  ),
  ...Object.fromEntries(
    ['bash', 'flock', 'mktemp', 'readlink', 'realpath', 'seq', 'setsid', 'stat', 'tac', 'timeout'].map((name) => [
      name,
      missing(name),
    ]),
  ),
};

/** What the tools have refused, if `home` was their HOME. */
export function refusedIn(home: string): string {
  return existsSync(join(home, 'refused')) ? readFileSync(join(home, 'refused'), 'utf8') : '';
}

/** The environment of a script that is to run with these tools, and with `others`. */
export function withHpuxTools(home: string, others: Readonly<Record<string, string>> = {}) {
  mkdirSync(join(home, 'bin'));
  for (const [name, text] of Object.entries({ ...HPUX_TOOLS, ...others })) {
    writeFileSync(join(home, 'bin', name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  }
  return { HOME: home, PATH: `${join(home, 'bin')}:/usr/bin:/bin` };
}
