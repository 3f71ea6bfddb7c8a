import type { Argv, Reading } from '../engine/manager.js';

/** A read whose output may be too large to keep. */
export interface LongRead {
  readonly argv: Argv;
  /** About how many lines it prints. */
  readonly lines: number;
}

/** What a capture needs from a volume manager. Both members must come to the same set of commands. */
export interface Recorder {
  /** The manager's `system`. */
  readonly system: string;
  /** Asks all that planning could ask, whatever is declared. The long reads are answered, not asked. */
  readAll(reading: Reading): Promise<LongRead[]>;
  /** The same in sh, with the functions of `captureShellPrelude`. No other program may be given a host's text. */
  script(): string;
}
