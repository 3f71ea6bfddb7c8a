import { closeSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { writing } from '../api/files.js';

/** Streams into a file, which is replaced only when `work` has succeeded. A device or a pipe is written as it is. */
export async function intoFile<T>(path: string, work: (write: (text: string) => void) => Promise<T>): Promise<T> {
  const found = writing(path, () => statSync(path, { throwIfNoEntry: false }));
  const target = found?.isFile() ? realpathSync(path) : path;
  const draft = found && !found.isFile() ? null : `${target}.${process.pid}.part`;
  // A file that was kept private stays so.
  const descriptor = writing(path, () => openSync(draft ?? target, draft ? 'wx' : 'w', found && found.mode & 0o777));
  try {
    const result = await work((text) => writing(path, () => writeFileSync(descriptor, text)));
    if (draft) writing(path, () => renameSync(draft, target));
    return result;
  } finally {
    closeSync(descriptor);
    if (draft) rmSync(draft, { force: true });
  }
}
