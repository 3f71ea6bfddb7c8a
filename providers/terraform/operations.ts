// All that reads or changes a host, in one piece that is loaded when it is first needed.

export { readDataSource } from './data-source.js';
export { applyChange } from './resource/apply.js';
export { applyDestroy, planDestroy } from './resource/destroy.js';
export { importGroup } from './resource/import.js';
export { planChange } from './resource/plan.js';
export { refresh } from './resource/refresh.js';
