import type { Fault } from './spec/types.js';

export { DIALECTS } from './dialect.js';
export type { DiskSpec, Fault, GroupSpec, HostSpec, LogicalVolumeSpec, PhysicalVolumeSpec } from './spec/types.js';

export declare class Simulator {
  static fromSpec(spec: unknown): Simulator;
  static fromState(json: string): Simulator;
  toState(): string;
  clone(): Simulator;
  exec(
    argv: readonly string[],
    options?: { input?: string; cwd?: string },
  ): { exit: number; stdout: Iterable<string>; stderr: string; changed: boolean; seconds: number };
  readFile(path: string): string | null;
  writeFile(path: string, text: string): boolean;
  removeTree(path: string): void;
  listFiles(dir: string): string[];
  addFault(fault: Fault): void;
  setDiskFull(full: boolean): void;
  reboot(): void;
  readonly bootCount: number;
  resizeDisk(disk: string, mib: number): void;
  lostData(): string[];
  readonly calls: { argv: string[]; kind: 'read' | 'review' | 'change'; exit: number; refused: boolean }[];
}
export declare function loadSimulator(file: string): Simulator;
export declare function withStoredSimulator<T>(file: string, use: (sim: Simulator) => T): T;
export declare function installExecutables(file: string, binDir: string, runner: readonly string[]): void;
