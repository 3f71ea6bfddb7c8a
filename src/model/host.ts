import type { Command } from './plan.js';

type Argv = readonly string[];

/** What a job checks on the host, just before its command. */
export type Precondition = {
  readonly reads: readonly Argv[];
  /** Runs between the check and the command. If it fails, the job ends with its exit code. */
  readonly first?: Argv;
} & (
  | /** What `checksum` answered for those reads. */ { readonly checksum: string }
  | /** What each of them printed, followed by its exit code on a line. */ { readonly output: string }
);

/** One of several commands in a job. It runs only if those at the places `after` have ended with exit 0. */
export interface Batched {
  readonly argv: Argv;
  readonly after: readonly number[];
}

/**
 * Starts a command detached, keeping its output and exit code under the path `job`. A job never starts twice.
 * It withholds its command unless `onlyIf` holds and the batch's fence still does.
 */
export interface Start {
  readonly op: 'start';
  readonly job: string;
  readonly command: Command;
  /** Runs in place of `command`, which is the first of them. The job's output has the exit code of each. */
  readonly batch?: readonly Batched[] | undefined;
  readonly onlyIf?: Precondition | undefined;
  /** Appended to a file first. Nothing starts if that fails. */
  readonly record?: { readonly path: string; readonly text: string } | undefined;
  /** The reply waits for the job's end, but for about this long at most. */
  readonly waitMs?: number;
}

/** One thing asked of a host. Each may safely be sent again after a lost connection, `append` at the cost of a repeat. */
export type Request =
  /**
   * Runs a command and waits. With `onlyOn` it runs only where `uname -s` prints that (elsewhere: exit 127).
   * With `sink`, standard output goes there in pieces and is not kept. Exit 127: no such command.
   */
  | {
      readonly op: 'run';
      readonly argv: readonly string[];
      readonly onlyOn?: string;
      readonly sink?: (chunk: string) => void;
    }
  /** Exit 0: the text. Exit 1: surely no such file. Otherwise: unreadable. */
  | { readonly op: 'read'; readonly path: string }
  /**
   * For each file in `dir` whose name ends in `suffix`, one line: its name, a space and its last line.
   * A missing directory is exit 0 with no lines; an unreadable directory or file is an error.
   */
  | { readonly op: 'last-lines'; readonly dir: string; readonly suffix: string }
  /** Prints the directory, and each entry of it, that another user owns or can write to. A missing one is exit 0. */
  | { readonly op: 'exposed'; readonly dir: string }
  /** The host's time in ISO 8601 and UTC, a space, and a text that differs after a reboot (empty if there is none). */
  | { readonly op: 'clock' }
  /** A checksum of what the commands print and of their exit codes. */
  | { readonly op: 'checksum'; readonly reads: readonly Argv[] }
  /** Makes a directory and its parents, private to the owner. */
  | { readonly op: 'mkdir'; readonly path: string }
  /** Replaces a file whole or not at all. */
  | { readonly op: 'write'; readonly path: string; readonly text: string }
  | { readonly op: 'append'; readonly path: string; readonly text: string }
  /** Takes a lock, making its parents. `owner` is one line. Exit 0: taken, or already this owner's. Exit 1: held. */
  | { readonly op: 'lock'; readonly path: string; readonly owner: string }
  /** State `free`; or `alive` or `gone` (is the holder's connection still there?) with the owner line as output. */
  | { readonly op: 'holder'; readonly path: string }
  /** Drops the lock if `owner` holds it (an empty `owner` matches a lock without one). Exit 1: somebody else does. */
  | { readonly op: 'unlock'; readonly path: string; readonly owner: string }
  | Start
  /** Begins a read beside a job, unless the last one still hangs, and prints what that last one printed. */
  | { readonly op: 'sample'; readonly job: string; readonly argv: Argv }
  /** State `unstarted`, `running`, `withheld`, `lost` (gone without an exit code) or `ended`, with exit and output. */
  | { readonly op: 'poll'; readonly job: string };

export interface Reply {
  readonly exit: number;
  readonly stdout: string;
  readonly stderr: string;
  /** For `holder` and `poll`; and `unknown` for any request whose answer a snapshot does not hold. */
  readonly state?: 'free' | 'alive' | 'gone' | 'unstarted' | 'running' | 'withheld' | 'lost' | 'ended' | 'unknown';
}

/** A lock that must still be held by `owner` for a batch to run at all. */
export interface Fence {
  readonly path: string;
  readonly owner: string;
}

export interface Host {
  /** A snapshot answers reads only. */
  readonly live: boolean;
  /** Text that somebody pasted, in place of answers to commands. */
  readonly pasted?: string;
  /**
   * Runs a batch in order, in one round trip, with one reply a request. It connects when it has to.
   * Throws `connection-failed` (nothing was sent), `connection-lost` (anything may have run) or `lock-lost` (nothing ran).
   * A fenced batch also marks this connection as the lock's holder.
   */
  send(requests: readonly Request[], fence?: Fence): Promise<Reply[]>;
  close(): Promise<void>;
}
