import type { DesiredHost } from '../model/desired.js';
import { failOnAny, type Problem } from '../model/errors.js';

// Some of ssh's options run a program, load a library or open a port on the machine that applies a plan, and new ones
// keep coming. So a plan may hold only those that are known to do none of this.

/** ssh puts these values into a shell command of its own, such as the one behind ProxyJump. */
const NAME = /^(?!.*[,@/]-)[\w[][\w.@:,/[\]-]*$/;
const PLAIN = /^[\w.@:,+*^ -]+$/;
const PATH = /^\P{Cc}+$/u;

const SETTINGS: readonly (readonly [values: RegExp, keywords: string])[] = [
  [NAME, 'bindaddress bindinterface hostkeyalias hostname proxyjump user'],
  [PATH, 'certificatefile controlpath globalknownhostsfile identityagent identityfile userknownhostsfile'],
  [
    PLAIN,
    `addressfamily batchmode casignaturealgorithms challengeresponseauthentication checkhostip ciphers
     clearallforwardings compression connectionattempts connecttimeout controlmaster controlpersist escapechar
     fingerprinthash gssapiauthentication hashknownhosts hostbasedauthentication hostkeyalgorithms identitiesonly ipqos
     kbdinteractiveauthentication kexalgorithms loglevel macs nohostauthenticationforlocalhost numberofpasswordprompts
     passwordauthentication port preferredauthentications pubkeyacceptedalgorithms pubkeyacceptedkeytypes
     pubkeyauthentication rekeylimit requesttty requiredrsasize serveralivecountmax serveraliveinterval
     stricthostkeychecking tcpkeepalive updatehostkeys verifyhostkeydns warnweakcrypto`,
  ],
  [/^no$/i, 'forwardagent forwardx11 gssapidelegatecredentials permitlocalcommand'],
  [/^none$/, 'proxycommand remotecommand'],
];
const FLAGS: readonly (readonly [values: RegExp, letters: string])[] = [
  [NAME, 'B b J l'],
  [PATH, 'F i S'],
  [PLAIN, 'c e m p'],
];

const permits = (table: typeof SETTINGS, key: string, value: string): boolean =>
  table.some(([values, keys]) => keys.split(/\s+/).includes(key) && values.test(value));

function isHarmless(flag: string, value: string): boolean {
  if (flag !== 'o') return permits(FLAGS, flag, value);
  const [, keyword = '', setting = ''] = /^([a-z\d]+)(?: *= *| +)(.*)$/i.exec(value) ?? [];
  return permits(SETTINGS, keyword.toLowerCase(), setting);
}

/** The first of ssh's arguments that a plan may not hold. */
function firstRefused(argv: readonly string[]): string | undefined {
  for (let index = 0; index < argv.length; index++) {
    const word = argv[index] ?? '';
    const [known, flag, attached] = /^-[46aCkqTvx]*(?:(\w)(.*))?$/.exec(word) ?? [];
    if (known === undefined) return word;
    if (flag === undefined) continue;
    if (flag !== 'o' && !FLAGS.some(([, letters]) => letters.includes(flag))) return word;
    const value = attached || (argv[++index] ?? '');
    if (!isHarmless(flag, value)) return flag === 'o' ? value : `-${flag} ${value}`;
  }
  return undefined;
}

export function refuseLocalActions(hosts: readonly DesiredHost[]): void {
  failOnAny(
    hosts.flatMap(({ name, connection }): Problem[] => {
      const option = connection.kind === 'ssh' ? firstRefused(connection.options) : undefined;
      if (option === undefined) return [];
      const message = `A saved plan cannot carry the ssh option ${option} of ${name}: it could act on the machine that applies the plan.`;
      const remedy = "Move the option to that machine's ssh configuration. For a jump host, ProxyJump=HOST will do.";
      return [{ code: 'plan-carries-command', message, remedy }];
    }),
  );
}
