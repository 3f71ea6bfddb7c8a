import { record } from '../capture/record.js';
import type { Recorder } from '../capture/recorder.js';
import { scriptFor } from '../capture/script.js';
import { HostConnection } from '../engine/connection.js';
import { openRuns } from '../engine/open-runs.js';
import { openSession, type FirstLook } from '../engine/session.js';
import { hpuxRecorder } from '../hpux/capture.js';
import { lvm2Recorder } from '../lvm2/capture.js';
import type { CaptureReport } from '../model/capture.js';
import { DEFAULT_STATE_DIR, type Config, type DesiredHost } from '../model/desired.js';
import { fail, failOnAny, type Warning } from '../model/errors.js';
import { withFleet } from './fleet.js';
import type { ReadOptions } from './options.js';

const RECORDERS: readonly Recorder[] = [hpuxRecorder, lvm2Recorder];

export interface CaptureOptions extends ReadOptions {
  /** Gets the capture, piece by piece. After an error, what it got is no whole capture. */
  readonly write: (text: string) => void;
}

function onlyHost(hosts: readonly DesiredHost[]): DesiredHost {
  const [host] = hosts;
  if (!host || hosts.length > 1) {
    const message = `A capture holds one host, and ${hosts.length} are declared.`;
    fail('one-host-needed', message, `Choose one, as in --target ${host?.name ?? 'HOST'}.`);
  }
  if (host.connection.kind === 'snapshot')
    fail('snapshot-not-live', `${host.name} is a snapshot already.`, 'Capture the host itself, with --ssh.');
  return host;
}

async function blindSpots(
  { manager }: HostConnection,
  { reading }: FirstLook,
  names: readonly string[],
): Promise<Warning[]> {
  const bare = (name: string) => ({ name, state: 'present', allow: [] }) as const;
  const seen = await Promise.all(names.map((name) => manager.observe(reading, name, bare(name))));
  return seen.flatMap((one): Warning[] => {
    if (one.found === 'unreadable') return [{ code: one.problem.code, message: one.problem.message }];
    if (one.found === 'absent' || one.group.activation !== 'inactive') return [];
    const message = `${one.group.name} is inactive, so the capture lacks its attributes. To plan for it, capture it while it is active.`;
    return [{ code: 'group-inactive', message }];
  });
}

/** Saves all that planning reads of one host, whatever is declared. It writes nothing on the host. */
export function capture(config: Config, options: CaptureOptions): Promise<CaptureReport> {
  return withFleet(config, options, async (fleet) => {
    const session = fleet.session(onlyHost(fleet.hosts));
    const { connection } = session;
    const host = connection.declared.name;
    const look = await openSession(session);
    const { system } = connection.manager;
    const recorder =
      RECORDERS.find((each) => each.system === system) ??
      fail('unsupported-host', `${host} runs ${system}, which vgform cannot capture.`, 'Plan against the host itself.');
    const { names, problems } = await connection.manager.inventory(look.reading);
    failOnAny(problems);
    const unfinished = await openRuns(connection, look.journalEnds);
    const warnings = [
      ...unfinished.map((name) => ({
        code: 'unfinished-run',
        message: `${name} has a run that did not finish, so the capture shows it part-way. Capture it again afterwards.`,
      })),
      ...(await blindSpots(connection, look, names)),
    ];
    let bytes = 0;
    const records = await record(connection, recorder, unfinished, (text) => {
      bytes += text.length;
      options.write(text);
    });
    return { format: 1, host, volumeGroups: names, records, bytes, warnings };
  });
}

/** A read-only sh script that prints the same capture, for a host that vgform may not log in to. */
export function captureScript(stateDir: string = DEFAULT_STATE_DIR): string {
  return scriptFor(RECORDERS, stateDir);
}
