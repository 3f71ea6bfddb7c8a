import { stripVTControlCharacters } from 'node:util';
import type { Ending, Shell } from './shell-host.js';

/** What the remote command prints when its input does not start as it was sent. */
export const INPUT_EATEN = 'vgform-input-was-read';

const SHOWN_LINES = 6;

interface Cause {
  readonly words: RegExp;
  readonly cause: string;
  readonly remedy: string;
}

/** Each of these stops a connection before any command can run. The first match counts. */
const CAUSES: readonly Cause[] = [
  {
    words: /spawn ssh E[A-Z]+|exec: ssh: (not found|Permission denied)/,
    cause: 'there is no ssh client on this machine',
    remedy: 'Install the OpenSSH client, and put `ssh` on PATH.',
  },
  {
    words: /REMOTE HOST IDENTIFICATION HAS CHANGED|Host key for .* has changed/,
    cause: 'its host key has changed',
    remedy:
      "Ask the host's administrator whether the new key is right before you remove the old one with `ssh-keygen -R`.",
  },
  {
    words: /Host key verification failed/,
    cause: 'its host key is not known',
    remedy: 'Connect once with ssh and check the fingerprint, or add the key to known_hosts.',
  },
  {
    words: /Unable to negotiate|no mutual signature|Invalid key length/,
    cause: 'it offers only algorithms that this ssh client has turned off',
    remedy:
      'Allow what the host offers in its sshOptions, such as HostKeyAlgorithms=+ssh-rsa and PubkeyAcceptedKeyTypes=+ssh-rsa. See docs/ssh.md.',
  },
  {
    words: /Permission denied \(|Too many authentication failures/,
    cause: 'it refused the login',
    remedy:
      'Check the user name, and load the key into ssh-agent or name it in sshOptions (IdentityFile=...). An old host may need PubkeyAcceptedKeyTypes=+ssh-rsa.',
  },
  {
    words: /^sudo: .*(password is required|terminal is required)/m,
    cause: 'sudo wants a password',
    remedy: 'Let this user run `sh` through sudo with NOPASSWD, or log in as root. See docs/ssh.md.',
  },
  {
    words: /must have a tty to run sudo|not in the sudoers|not allowed to (execute|run sudo)|may not run sudo/,
    cause: 'sudo refused',
    remedy: 'Let this user run `sh` through sudo with NOPASSWD and without requiretty. See docs/ssh.md.',
  },
  {
    words: /sudo: +(not found|No such file)/,
    cause: "sudo is not on the login's PATH",
    remedy: 'Put sudo on the PATH of a non-interactive login, or log in as root and set `sudo: false`.',
  },
  {
    words: new RegExp(INPUT_EATEN),
    cause: "a login script on the host read vgform's input",
    remedy: 'Make the login scripts (.cshrc, .kshrc, .bashrc) ask questions only when there is a terminal.',
  },
  {
    words: /connect to host .*timed out|timed out during banner exchange/,
    cause: 'the connection timed out',
    remedy: 'Check the address, the network and any jump host, or allow more time to connect.',
  },
  {
    words: /Could not resolve hostname|(hostname|username) contains invalid characters/,
    cause: 'its name is not known',
    remedy: "Check the host's `ssh:` line and your ssh configuration.",
  },
  {
    words: /connect to host |(kex|ssh)_exchange_identification/,
    cause: 'no SSH server answered',
    remedy: 'Check the address and port, and that the host and its sshd are up.',
  },
  {
    words: /Bad configuration option|^command-line:? line \d|^Bad (port|owner)/m,
    cause: 'ssh refused its options',
    remedy: "Correct the host's sshOptions or your ssh configuration.",
  },
];

export function explainSsh(destination: string, ending: Ending): ReturnType<Shell['explain']> {
  const said = quoted(ending.words);
  if (ending.answered) {
    return {
      message: `The connection to ${destination} was lost.${said}`,
      remedy: 'A step that was running goes on by itself. Run `vgform status` when the host answers again.',
      neverStarted: false,
    };
  }
  // A process that was killed or hung did not end for a reason that it printed.
  const known = ending.exit === null ? undefined : CAUSES.find(({ words }) => words.test(ending.words));
  const cause = known?.cause ?? (ending.timedOut ? 'no shell answered in time' : 'ssh ended before a shell answered');
  return {
    message: `Cannot run commands on ${destination}: ${cause}.${said}`,
    remedy: known?.remedy ?? 'Check that `ssh DESTINATION sh -c date` prints the date and asks nothing.',
    neverStarted: known !== undefined,
  };
}

/** A banner is the host's text: it must not steer the terminal. */
function quoted(words: string): string {
  return stripVTControlCharacters(words)
    .split('\n')
    .map((line) => line.replace(/[\p{Cc}\p{Cf}]/gu, ' ').trim())
    .filter((line) => line !== '' && line !== INPUT_EATEN)
    .slice(-SHOWN_LINES)
    .map((line) => `\n  ssh said: ${line}`)
    .join('');
}
