// The library API. Whatever is exported here keeps working in every later release, so export little.

export { apply } from './api/apply.js';
export { inspect } from './api/inspect.js';
export { plan } from './api/plan.js';
export { resume, rollback } from './api/recover.js';
export { status, unlock } from './api/status.js';
export { configFromData, loadConfig, parseConfig } from './config/index.js';
export { VgformError } from './model/errors.js';

export type {
  ApplyOptions,
  PlanOptions,
  ReadOptions,
  RecoverOptions,
  RollbackOptions,
  UnlockOptions,
} from './api/options.js';
export type { Config, Consent } from './model/desired.js';
export type { Problem, Warning } from './model/errors.js';
export type { VolumeGroup } from './model/observed.js';
export type { GroupPlan, Plan, Step } from './model/plan.js';
export type { Inspection } from './model/reports.js';
export type { Course, GroupResult, RunEvent, RunReport, StatusReport } from './model/run.js';
