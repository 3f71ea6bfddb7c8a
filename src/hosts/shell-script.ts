import { posix } from 'node:path';
import { EXIT_MARK } from '../model/batch.js';
import { fail } from '../model/errors.js';
import type { Batched, Fence, Precondition, Request, Start } from '../model/host.js';
import type { Command } from '../model/plan.js';
import { quote } from '../model/shell.js';

/** At most 32 KB a printf, which need not be built in. The `u` flag keeps each character whole. */
const PIECE = /[^]{1,8000}/gu;

const BUILT_IN = new Set(
  `. : alias bg break builtin cd command continue eval exec exit export fc fg getopts hash jobs kill let newgrp read
  readonly return set shift source times trap typeset ulimit umask unalias unset wait`.split(/\s+/),
);

/**
 * A batch as sh text. It is one brace group, so a shell that gets only part of it runs none of it. Both output streams
 * get a frame that opens the batch (its exit code is the fence's), then one after each request.
 */
export function batchScript(requests: readonly Request[], fence: Fence | undefined, marker: string): string {
  const frame = `echo "${marker} $? $v_state"; echo ${marker} >&2; v_state=`;
  // A start that waits gets this shell's own input as descriptor 4.
  const framed = (request: Request): string =>
    `{ ${requestScript(request, fence, marker)}; } ${'waitMs' in request ? '4<&0 ' : ''}</dev/null; ${frame}`;
  // Each write wakes sshd, ssh and this process, so the frames of another system's commands leave together.
  const passedOver = (count: number): string =>
    `echo "${Array(count).fill(`${marker} 127`).join('\n')}"; echo "${Array(count).fill(marker).join('\n')}" >&2`;
  const script = [
    `{ if ${fence ? `vgform_fence ${path(fence.path)} ${quote(fence.owner)} </dev/null` : ':'}; then ${frame}`,
    ...bySystem(requests).flatMap(({ system, requests: run }) =>
      system === undefined
        ? run.map(framed)
        : [`if vgform_on ${quote(system)} </dev/null; then`, ...run.map(framed), `else ${passedOver(run.length)}; fi`],
    ),
    `else ${frame}; fi; }\n`,
  ].join('\n');
  if (script.includes('\0')) {
    fail('text-has-nul', 'A name or text holds a NUL character, which a shell cannot carry.', 'Remove it.');
  }
  return script;
}

/** Neighbouring requests that are for the same system, or for any. */
function bySystem(requests: readonly Request[]): { system: string | undefined; requests: Request[] }[] {
  const runs: { system: string | undefined; requests: Request[] }[] = [];
  for (const request of requests) {
    const system = request.op === 'run' ? request.onlyOn : undefined;
    const last = runs.at(-1);
    if (last && last.system === system) last.requests.push(request);
    else runs.push({ system, requests: [request] });
  }
  return runs;
}

/** Stands between the files in the host's raw answer to `last-lines`. */
export function fileSeparator(marker: string): string {
  return `/${marker.slice(0, -1)}/`;
}

function requestScript(request: Request, fence: Fence | undefined, marker: string): string {
  switch (request.op) {
    case 'run':
      return runScript(request.argv);
    case 'read':
      return `vgform_read ${path(request.path)}`;
    case 'last-lines':
      return `vgform_last_lines ${path(request.dir)} ${quote(request.suffix)} ${fileSeparator(marker)}`;
    case 'exposed':
      return `vgform_exposed ${path(request.dir)}`;
    case 'clock':
      return 'vgform_clock';
    case 'checksum':
      return readsInto('cksum', request.reads);
    case 'mkdir':
      return `(umask 077; mkdir -p ${path(request.path)})`;
    case 'write':
      return writeScript(path(request.path), request.text);
    case 'append':
      return appendScript(request);
    case 'lock':
      return `vgform_lock ${path(request.path)} ${quote(request.owner)} ${path(posix.dirname(request.path))}`;
    case 'holder':
      return `vgform_holder ${path(request.path)}`;
    case 'unlock':
      return `vgform_unlock ${path(request.path)} ${quote(request.owner)}`;
    case 'start':
      return startScript(request, fence);
    case 'sample':
      return `vgform_sample ${path(request.job)} ${words(request.argv)}`;
    case 'poll':
      return `vgform_poll ${path(request.job)}`;
  }
}

/** A subshell costs a fork, so only a word that could change or end the shell itself gets one. */
function runScript(argv: readonly string[]): string {
  if (argv.length === 2 && argv[0] === 'uname' && argv[1] === '-s') return 'vgform_uname';
  return BUILT_IN.has(argv[0] ?? '') ? `(${words(argv)})` : words(argv);
}

function writeScript(file: string, text: string): string {
  const draft = `${file}.new.$$`;
  return `if [ -d ${file} ]; then printf '%s: is a directory\\n' ${file} >&2; false
else (umask 077; ${print(text)} >${draft}) && mv -f ${draft} ${file} || { rm -f ${draft}; false; }; fi`;
}

function appendScript({ path: file, text }: NonNullable<Start['record']>): string {
  return `(umask 077; ${print(text)} >>${path(file)})`;
}

/** `tool` is the system's own, whatever comes first in the host's PATH. */
function readsInto(tool: string, reads: Precondition['reads']): string {
  const outputs = reads.map((argv) => `${words(argv)}; echo $?`);
  return `{ ${[':', ...outputs].join('\n')}; } 2>/dev/null | (PATH=/usr/bin:/bin:$PATH; ${tool})`;
}

function stillHolds(onlyIf: Precondition): string {
  return 'output' in onlyIf
    ? readsInto('cmp -s - "$v_job/expected"', onlyIf.reads)
    : `[ "$(${readsInto('cksum', onlyIf.reads)})" = ${quote(onlyIf.checksum)} ]`;
}

function batchLine({ argv, after }: Batched, place: number): string {
  const mayRun = after.map((earlier) => `[ "$v_exit${earlier}" = 0 ] && `).join('');
  const exit = `v_exit${place}`;
  return `${mayRun}{ ${words(argv)} 2>&1; ${exit}=$?; echo ${EXIT_MARK} ${place} $${exit}; }`;
}

/** The job is claimed before it looks at the lock, so whoever takes the lock over either sees the job or stops it. */
function checksScript({ onlyIf, batch }: Start, fence: Fence | undefined): string {
  const orWithhold = '|| { true >"$v_job/withheld"; exit 125; }';
  return [
    ':',
    fence && `IFS= read -r v_owner <${path(fence.path)}/owner && [ "$v_owner" = ${quote(fence.owner)} ] ${orWithhold}`,
    onlyIf && `${stillHolds(onlyIf)} ${orWithhold}`,
    onlyIf?.first && `${words(onlyIf.first)} || exit`,
    ...(batch ? [...batch.map(batchLine), 'exit 0'] : []),
  ]
    .flatMap((line) => (line ? `${line}\n` : []))
    .join('');
}

function startScript(start: Start, fence: Fence | undefined): string {
  const { command, onlyIf, record } = start;
  const job = path(start.job);
  const stage = `${job}.new.$$`;
  const files = {
    input: command.input ?? '',
    checks: checksScript(start, fence),
    ...(onlyIf && 'output' in onlyIf && { expected: onlyIf.output }),
  };
  const staging = Object.entries(files).map(([name, text]) => `${print(text)} >${stage}/${name}`);
  return `vgform_identify; ${record ? `${appendScript(record)} && ` : ''}{ [ -d ${job} ] || {
{ (umask 077; mkdir -p ${stage} && ${staging.join(' && ')} &&
vgform_launch ${job} ${words(jobArgv(command))}) 3>&1 >&2 4<&-; echo; vgform_unstage ${job}; } |
${'waitMs' in start ? 'vgform_wait' : 'read -r v_launched'}
[ -d ${job} ]; }; }`;
}

/** Going through `env` lets a stand-in for a host answer for scripts and directories that are on no disk. */
function jobArgv({ argv, cwd }: Command): readonly string[] {
  if (cwd !== undefined) return ['env', 'sh', '-c', 'cd "$1" && shift && exec "$@"', 'sh', anchored(cwd), ...argv];
  // env would take a path with "=" for a variable, and run the first argument in its place.
  return /^\/[^=]*$/.test(argv[0] ?? '') ? ['env', ...argv] : argv;
}

function print(text: string): string {
  const pieces = text.match(PIECE) ?? [''];
  return `{ ${pieces.map((piece) => `printf %s ${quote(piece)}`).join(' &&\n')}; }`;
}

/** The backslash keeps a first word such as `if` or `time` from being syntax or an alias. */
function words(argv: readonly string[]): string {
  return argv
    .map(quote)
    .join(' ')
    .replace(/^(?=\w)/, '\\');
}

function path(name: string): string {
  return quote(anchored(name));
}

/** A relative path could pass for an option. */
function anchored(name: string): string {
  const normal = posix.normalize(name).replace(/(?<=.)\/$/, '');
  return normal.startsWith('/') ? normal : `./${normal}`;
}
