import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { fail } from '../model/errors.js';
import { describeSize } from '../model/size.js';

const MIB = 1024 ** 2;
const DEFAULT_MAX_BYTES = 8 * MIB;
const CHUNK_BYTES = 64 * 1024;
const SAVE_AS_TEXT = 'Save it as plain text, in UTF-8.';

/** Reads a file as people save them, in any common encoding, and returns it with LF line ends and plain spaces. */
export function readText(path: string, options: { readonly maxBytes?: number } = {}): string {
  const text = decode(readBytes(path, options.maxBytes ?? DEFAULT_MAX_BYTES), path);
  if (text.includes('\0')) fail('file-binary', `${path} is not a text file: it holds NUL bytes.`, SAVE_AS_TEXT);
  return normalizeText(text);
}

/** Undoes what editors, terminals and web pages do to text. Line numbers stay as an editor shows them. */
export function normalizeText(text: string): string {
  const plain = text
    .replace(/\r\r?\n|\r/g, '\n')
    .replace(/[\u00a0\u2007\u202f]/g, ' ')
    .replace(/[\ufeff\u200b]/g, '');
  const endOfFileMark = '\x1a';
  return plain.endsWith(endOfFileMark) ? plain.slice(0, -1) : plain;
}

/** Turns the system's refusal to open `path` into a problem. */
export function failToRead(path: string, error: unknown): never {
  if (!(error instanceof Error) || !('syscall' in error) || !('code' in error)) throw error;
  switch (error.code) {
    case 'ENOENT':
    case 'ENOTDIR':
      return fail('file-not-found', `${path} does not exist.`, 'Check the path.');
    case 'EISDIR':
      return fail('file-is-directory', `${path} is a directory, not a file.`, 'Name a file inside it.');
    default:
      return fail(
        'file-unreadable',
        `${path} cannot be read (${String(error.code)}).`,
        'Check the path, and that this user may read it.',
      );
  }
}

/** Counts as it reads, since a pipe has no size to ask for. */
function readBytes(path: string, maxBytes: number): Buffer {
  const chunks: Buffer[] = [];
  let total = 0;
  try {
    const descriptor = openSync(path, 'r');
    try {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      for (let count; total <= maxBytes && (count = readSync(descriptor, chunk)) > 0; total += count) {
        chunks.push(Buffer.from(chunk.subarray(0, count)));
      }
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    failToRead(path, error);
  }
  if (total > maxBytes) {
    const limit = maxBytes < MIB ? `${maxBytes} bytes` : describeSize(maxBytes / MIB);
    fail('file-too-large', `${path} is larger than ${limit}.`, 'Check that it is the right file, or split it.');
  }
  return Buffer.concat(chunks, total);
}

function decode(bytes: Buffer, path: string): string {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') fail('file-encoding', `${path} is in UTF-32.`, SAVE_AS_TEXT);
  const order = utf16Order(bytes, start);
  if (order) {
    if (bytes.length % 2 !== 0) {
      fail('file-encoding', `${path} starts as UTF-16, but is cut off or goes on in another encoding.`, SAVE_AS_TEXT);
    }
    return (order === 'big' ? bytes.swap16() : bytes).toString('utf16le');
  }
  return isUtf8(bytes) ? bytes.toString() : bytes.toString('latin1').replace(/[\x80-\xff]+/g, decodeLegacy);
}

/** Without a byte-order mark, UTF-16 shows itself by the NUL beside each ASCII character. */
function utf16Order(bytes: Buffer, start: string): 'little' | 'big' | null {
  if (start.startsWith('fffe')) return 'little';
  if (start.startsWith('feff')) return 'big';
  const sample = bytes.subarray(0, 2048);
  if (!sample.includes(0)) return null;
  const nulsAt = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [nulsAt(0), nulsAt(1)];
  if (Math.abs(even - odd) < sample.length / 4) return null;
  return odd > even ? 'little' : 'big';
}

/**
 * The code page cannot be known, and need not be: every name that counts is ASCII. Runs of valid UTF-8 are kept, for
 * files that two editors wrote; the rest is read as Latin-1, without the control characters that YAML refuses.
 */
function decodeLegacy(run: string): string {
  const bytes = Buffer.from(run, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : run.replace(/[\x80-\x9f]/g, '\ufffd');
}
