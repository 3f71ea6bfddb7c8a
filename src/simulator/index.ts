export { runStored, type Streams } from './run-stored.js';
export { Simulator } from './simulator.js';
export type { DiskSpec, GroupSpec, HostSpec, LogicalVolumeSpec, PhysicalVolumeSpec } from './spec/shape.js';
export { openStoredSimulator, withStoredSimulator, type Use } from './store.js';
