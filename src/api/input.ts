import { statSync } from 'node:fs';
import { isDirectory } from '../config/directory.js';
import { loadConfig, parseConfig } from '../config/index.js';
import { isPlanFile } from '../config/other-files.js';
import { readText } from '../config/text.js';
import type { Config } from '../model/desired.js';
import { fail, hasCode } from '../model/errors.js';

// A file is known by its content, and is read only once, since it may be a pipe.

export const LARGEST_PLAN = { maxBytes: 256 * 1024 ** 2 };
export const SAVE_A_PLAN = 'Save one with vgform plan PATH --out FILE.';

export function refuseReport(text: string, file: string): void {
  if (!/^\s*\{\s*"format"\s*:\s*\d+\s*,\s*"groups"/.test(text)) return;
  fail('not-a-plan', `${file} is the report that --format json prints, and not a saved plan.`, SAVE_A_PLAN);
}

/** A plan may be larger than a desired-state file. */
function readEither(path: string): string {
  try {
    return readText(path);
  } catch (error) {
    if (!hasCode(error, 'file-too-large')) throw error;
    const found = statSync(path);
    const text = found.isFile() && found.size <= LARGEST_PLAN.maxBytes ? readText(path, LARGEST_PLAN) : '';
    if (!isPlanFile(text)) throw error;
    return text;
  }
}

/** The desired state at `path`, or the text of the saved plan that is there. */
export function loadDeclarationsOrPlan(path: string): Config | string {
  if (isDirectory(path)) return loadConfig(path);
  const text = readEither(path);
  if (isPlanFile(text)) return text;
  refuseReport(text, path);
  return parseConfig(text, path);
}
