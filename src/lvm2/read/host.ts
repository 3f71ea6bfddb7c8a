import { saying } from '../../engine/connection.js';
import type { Argv, Reading } from '../../engine/manager.js';
import { oncePerReading } from '../../engine/reading.js';
import type { Problem } from '../../model/errors.js';
import type { Reply } from '../../model/host.js';
import { parseDevices, parseLinks, type Devices } from './devices.js';
import { FILES, HOST_QUERIES, LINKS, SYSTEM_ID } from './queries.js';
import { parseReport, type Report } from './report.js';

/** What LVM itself says of a host. */
export interface LvmFacts extends Report {
  /** Read only when a group has one. */
  readonly systemId: string;
  /** What LVM warned of. While there is any, a group or a label that the report lacks may yet exist. */
  readonly doubts: readonly string[];
  /** Set when nothing can be said of any group. */
  readonly problem: Problem | null;
}

export interface HostFacts extends LvmFacts {
  readonly identity: string;
  readonly devices: Devices;
  readonly mounts: readonly { readonly device: string; readonly directory: string }[];
  readonly swaps: readonly string[];
  /** Whether pvmove can work. Without device-mapper it exits 0, moves nothing and leaves the volume locked. */
  readonly hasMapper: boolean;
}

const NO_ACTIVATION = 'Activation disabled';
const HARMLESS = [
  NO_ACTIVATION,
  'leaked on lvm invocation',
  'No medium found',
  'old PV header',
  'Configuration setting',
  'it is ignored with the devices file',
  'smaller than corresponding PV size',
  'devices used as PVs in VG',
];

export function readFailure(argv: Argv, reply: Reply): Problem {
  return {
    code: 'host-unreadable',
    message: `${argv.slice(0, 2).join(' ')} ended with exit ${reply.exit}. ${saying({ ...reply, stdout: '' })}`,
    remedy:
      reply.exit === 127
        ? 'Install lvm2, util-linux, findutils and coreutils on the host.'
        : 'Connect as root or set sudo: true, and mend what the host names.',
  };
}

function linesOf({ stdout }: Reply, file: string): string[] {
  return stdout.split('\n').flatMap((line) => (line.startsWith(`${file}:`) ? [line.slice(file.length + 1)] : []));
}

function fields(line: string): string[] {
  const unescape = (_: string, octal: string): string => String.fromCharCode(parseInt(octal, 8));
  return line.split(/\s+/).map((field) => field.replace(/\\([0-7]{3})/g, unescape));
}

function garbled(why: string): Problem {
  return {
    code: 'output-inconsistent',
    message: `The output of lvm fullreport cannot be read: ${why}.`,
    remedy: 'Run it on the host. vgform needs an LVM2 with JSON reports.',
  };
}

/** Asked as soon as the report shows a need, so that it shares a round trip with whatever else is asked then. */
async function askSystemId(reading: Reading): Promise<Reply | null> {
  const { stdout } = await reading.ask(HOST_QUERIES.report);
  return /"vg_systemid": *"[^"]/.test(stdout) ? reading.ask(SYSTEM_ID) : null;
}

function lvmFacts(report: Reply, parsed: Report | string, systemId: Reply | null): LvmFacts {
  const { groups, orphans } = typeof parsed === 'string' ? { groups: [], orphans: [] } : parsed;
  const problem = [
    report.exit !== 0 && readFailure(HOST_QUERIES.report, report),
    typeof parsed === 'string' && garbled(parsed),
    systemId && systemId.exit !== 0 && readFailure(SYSTEM_ID, systemId),
  ].find(Boolean);
  return {
    groups,
    orphans,
    systemId: /system ID: *(\S*)/.exec(systemId?.stdout ?? '')?.[1] ?? '',
    doubts: report.stderr
      .split('\n')
      .map((line) => line.trim())
      .filter((line) => line !== '' && !HARMLESS.some((words) => line.includes(words))),
    problem: problem || null,
  };
}

/** Each disk has only the names that symbolic links give it. `null` when those are not to be had, or do not suffice. */
export async function readLvmByLinks(reading: Reading, suffice: (report: Report) => boolean): Promise<LvmFacts | null> {
  const [report, links] = await Promise.all([reading.ask(HOST_QUERIES.report), reading.ask(LINKS)]);
  const parsed = parseReport(report.stdout, parseLinks(links.stdout));
  if (links.exit !== 0 || (typeof parsed !== 'string' && !suffice(parsed))) return null;
  return lvmFacts(report, parsed, await askSystemId(reading));
}

export const readHost = oncePerReading(async (reading): Promise<HostFacts> => {
  const [report, names, table, files, systemId] = await Promise.all([
    reading.ask(HOST_QUERIES.report),
    reading.ask(HOST_QUERIES.names),
    reading.ask(HOST_QUERIES.devices),
    reading.ask(HOST_QUERIES.files),
    askSystemId(reading),
  ]);
  const devices = parseDevices(table.stdout, names.stdout);
  const parsed = parseReport(report.stdout, (name) => devices.get(name));
  const lvm = lvmFacts(report, parsed, systemId);
  const [hostname] = linesOf(files, FILES.hostname);
  const [machineId] = linesOf(files, FILES.machineId);
  const mounts = linesOf(files, FILES.mounts).map(fields);
  // find also fails over a file that vanishes under it, and grep over a host without a machine id.
  const problem = [
    lvm.problem,
    names.exit !== 0 && names.stdout === '' && readFailure(HOST_QUERIES.names, names),
    table.exit !== 0 && readFailure(HOST_QUERIES.devices, table),
    mounts.length === 0 && readFailure(HOST_QUERIES.files, files),
  ].find(Boolean);
  return {
    ...lvm,
    identity: [hostname, machineId].filter(Boolean).join(' '),
    devices,
    mounts: mounts.map(([device = '', directory = '']) => ({ device, directory })),
    swaps: linesOf(files, FILES.swaps).map((line) => fields(line)[0] ?? ''),
    hasMapper:
      linesOf(files, FILES.drivers).some((line) => line.endsWith(' device-mapper')) &&
      !report.stderr.includes(NO_ACTIVATION),
    problem: problem || null,
  };
});
