import type { Reply } from '../model/host.js';

export const DONE: Reply = { exit: 0, stdout: '', stderr: '' };
export const DISK_FULL: Reply = { exit: 2, stdout: '', stderr: 'No space left on device\n' };
