import { closeSync, existsSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { writing } from '../api/files.js';

/** Streams into a file, which is replaced only when `work` has succeeded. A device or a pipe is written as it is. */
export async function intoFile<T>(path: string, work: (write: (text: string) => void) => Promise<T>): Promise<T> {
  const special = existsSync(path) && !statSync(path).isFile();
  const target = existsSync(path) && !special ? realpathSync(path) : path;
  const draft = special ? null : `${target}.${process.pid}.part`;
  const descriptor = writing(path, () => openSync(draft ?? target, draft ? 'wx' : 'w'));
  try {
    const result = await work((text) => writing(path, () => writeFileSync(descriptor, text)));
    if (draft) writing(path, () => renameSync(draft, target));
    return result;
  } finally {
    closeSync(descriptor);
    if (draft) rmSync(draft, { force: true });
  }
}
