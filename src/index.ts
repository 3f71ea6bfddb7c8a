// The library API. Whatever is exported here keeps working in every later release, so export little.

export { apply } from './api/apply.js';
export { capture, captureScript } from './api/capture.js';
export { drift } from './api/drift.js';
export { importConfig } from './api/import.js';
export { inspect } from './api/inspect.js';
export { limits, limitsFor } from './api/limits.js';
export { plan } from './api/plan.js';
export { resume, rollback } from './api/recover.js';
export { rehearse } from './api/rehearse.js';
export { applyPlan, loadPlan, savePlan } from './api/saved-plan.js';
export { status, unlock } from './api/status.js';
export { configFromData, loadConfig, parseConfig } from './config/index.js';
export { VgformError } from './model/errors.js';

export type { CaptureOptions } from './api/capture.js';
export type { LimitsOptions } from './api/limits.js';
export type {
  ApplyOptions,
  PlanOptions,
  ReadOptions,
  RecoverOptions,
  RollbackOptions,
  UnlockOptions,
} from './api/options.js';
export type { SavedPlan } from './api/plan-file.js';
export type { RehearseOptions } from './api/rehearse.js';
export type { CaptureReport } from './model/capture.js';
export type { Config, Consent } from './model/desired.js';
export type { Problem, Warning } from './model/errors.js';
export type { GivenNumbers, LimitsReport } from './model/limits.js';
export type { VolumeGroup } from './model/observed.js';
export type { GroupPlan, Plan, Step } from './model/plan.js';
export type { Rehearsal } from './model/rehearsal.js';
export type { Drift, Imported, Inspection } from './model/reports.js';
export type { Course, GroupResult, RunEvent, RunReport, StatusReport } from './model/run.js';
