import { readText } from '../config/text.js';
import { fail } from '../model/errors.js';
import type { Host, Reply, Request } from '../model/host.js';
import { parseCapture, type Capture } from './capture-format.js';
import { replay } from './capture-replay.js';
import { writes } from './requests.js';

/** A capture holds extent maps. This is about the longest text that Node can hold. */
const MAX_BYTES = 500 * 1024 ** 2;
const UNKNOWN: Reply = { exit: -1, stdout: '', stderr: '', state: 'unknown' };

/** A host as a file recorded it: a vgform capture, or any pasted text. The file is read on first use. */
export function snapshotHost(file: string): Host {
  let loaded: { readonly capture?: Capture; readonly pasted?: string } | undefined;

  function load(): NonNullable<typeof loaded> {
    if (loaded) return loaded;
    const text = readText(file, { maxBytes: MAX_BYTES });
    const capture = parseCapture(text, file);
    return (loaded = capture ? { capture } : { pasted: text });
  }

  return {
    live: false,
    get pasted() {
      return load().pasted;
    },
    async send(requests, fence) {
      if (fence || requests.some(writes)) {
        fail(
          'snapshot-read-only',
          `${file} is a snapshot: it can be inspected and planned against, but not changed.`,
          'Give the host an `ssh:` destination to change it.',
        );
      }
      const { capture } = load();
      return requests.map((request) => answer(request, capture && replay(capture, request, file)));
    },
    close: async () => {},
  };
}

function answer(request: Request, reply: Reply | undefined): Reply {
  if (!reply || request.op !== 'run' || !request.sink) return reply ?? UNKNOWN;
  request.sink(reply.stdout);
  return { ...reply, stdout: '' };
}
