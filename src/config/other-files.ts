import { fail } from '../model/errors.js';

// The files that lie beside a desired state are known by their content, and are named when one is given in its place.

/** Whether a file's text is meant as a plan file, even a damaged one. */
export function isPlanFile(text: string): boolean {
  return /^\s*\{/.test(text) && /"kind"\s*:\s*"vgform-plan"/.test(text);
}

function isSnapshot(text: string): boolean {
  return !/\bhosts["']? *:/.test(text) && /^[ \t]*(?:VG Name[ \t]|vg_name=|vgform-capture )/m.test(text);
}

export function refuseOtherFile(text: string, file: string): void {
  if (isPlanFile(text)) {
    const remedy = 'Read it with vgform show, or apply it with vgform apply. Keep it apart from the YAML files.';
    fail('not-desired-state', `${file} is a saved plan, not a desired state.`, remedy);
  }
  if (isSnapshot(text)) {
    const remedy = 'Give it to inspect or import with --snapshot, or name it as a host\'s "snapshot:".';
    fail('not-desired-state', `${file} is a snapshot of a host, not a desired state.`, remedy);
  }
}
