import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withStoredSimulator } from '../../src/simulator/index.js';
import { D1, D2, host, MOUNTED } from '../hpux/plan/scenarios-support.js';
import { directoryWith, jsonLines, vgformHere } from '../support/cli.js';
import { World } from '../support/world.js';

/** vg01 is on D1 and mounted; the other disks are free. */
export const PLAIN_HOST = host([D1], MOUNTED);
export const IN_SYNC = { vg01: { physicalVolumes: [D1] } };
export const ADD_DISK = { vg01: { physicalVolumes: [D1, D2], allow: ['init-disk'] } };

/** A directory with vgform.yaml, and NAME.sim for each host, which is given as [its groups, its simulator]. */
export function repository(hosts: Record<string, readonly [groups: object, simulator?: object]>) {
  const entries = Object.entries(hosts);
  const declared = entries.map(([name, [volumeGroups]]) => [name, { simulator: `${name}.sim`, volumeGroups }]);
  return at(
    directoryWith({
      'vgform.yaml': JSON.stringify({ hosts: Object.fromEntries(declared) }),
      ...Object.fromEntries(
        entries.map(([name, [, spec = PLAIN_HOST]]) => [`${name}.sim`, JSON.stringify({ name, ...spec })]),
      ),
    }),
  );
}

export function at(cwd: string) {
  const run = (words: string, env = {}) => vgformHere(words.split(' '), { cwd, env });
  return {
    cwd,
    run,
    read: (file: string) => readFileSync(join(cwd, file), 'utf8'),
    write: (file: string, text: string | Buffer) => writeFileSync(join(cwd, file), text),
    /** Runs a command on a host, as another administrator would. */
    onHost: (name: string, line: string) =>
      withStoredSimulator(join(cwd, `${name}.sim`), (sim) => new World(sim).run(line)),
    /** Every file and directory, with what it holds. The hosts' state is among them. */
    tree: () =>
      readdirSync(cwd, { recursive: true, withFileTypes: true }).map((entry) => {
        const path = join(entry.parentPath, entry.name);
        return [path, entry.isFile() ? readFileSync(path, 'utf8') : null];
      }),
    async json(words: string) {
      const { exit, stdout } = await run(`${words} --format json`);
      return { exit, ...JSON.parse(stdout) };
    },
    /** How an apply ended: each group's outcome, and the problems of the whole stream. */
    async apply(words: string) {
      const { exit, stdout } = await run(`apply ${words} --auto-approve --format json`);
      const lines = jsonLines(stdout);
      const groups = lines.find(({ type }) => type === 'result')?.groups ?? [];
      const problems = [...lines.flatMap(({ errors }) => errors ?? []), ...groups.flatMap((group) => group.problems)];
      return {
        exit,
        outcomes: groups.map(({ outcome }) => outcome),
        codes: problems.map(({ code }) => code),
        said: problems.map(({ message }) => message).join('\n'),
      };
    },
  };
}

export function withSortedKeys(value: unknown, indent = 0): string {
  const sorted = (_, part) =>
    part?.constructor === Object ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part;
  return JSON.stringify(value, sorted, indent);
}

/** Edits a plan file and gives it the digest that docs/pipelines.md describes, as anybody can. */
export function resealed(text: string, edit: (stored: ReturnType<typeof JSON.parse>) => unknown): string {
  const { digest: _digest, ...stored } = JSON.parse(text);
  edit(stored);
  return JSON.stringify({ ...stored, digest: createHash('sha256').update(withSortedKeys(stored)).digest('hex') });
}
