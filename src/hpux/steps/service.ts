import type { Reading } from '../../engine/manager.js';
import type { Consent } from '../../model/desired.js';
import { groupBy } from '../../model/lists.js';
import type { Activation } from '../../model/observed.js';
import { parseDeviceFiles, type DeviceNames } from '../read/devices.js';
import { mountsOf, readGroupFiles, type GroupFacts } from '../read/group.js';
import { groupPath, QUERIES } from '../read/queries.js';
import { parseLvmpvg, withDiskGroups, type DiskGroups } from '../read/tables.js';
import { isInside, type Mount } from '../read/usage.js';
import {
  needsInactiveGroup,
  remakesDeviceFiles,
  type ActiveMode,
  type ChangeAction,
  type Intention,
  type Marks,
  type ServiceAction,
} from './actions.js';
import { toStep, type HpuxStep } from './describe.js';
import { regroup } from './disk-groups.js';

export interface Permissions {
  readonly path: string;
  readonly owner: string;
  readonly mode: string;
}

/** How a group serves its users: everything that an outage takes away and has to give back. */
export interface Service {
  readonly activation: Activation;
  /** The group bears Serviceguard's mark. */
  readonly cluster: boolean;
  readonly mounts: readonly Mount[];
  readonly permissions: readonly Permissions[];
}

export async function readPermissions(reading: Reading, group: string): Promise<Permissions[]> {
  const [files, directory] = await Promise.all([
    readGroupFiles(reading, group),
    reading.ask(QUERIES.groupDirectory(group)),
  ]);
  return [
    ...parseDeviceFiles(directory.stdout).map((file) => ({ ...file, path: groupPath(group) })),
    ...(files ?? [])
      .filter((file) => file.major !== null)
      .map((file) => ({ ...file, path: `${groupPath(group)}/${file.name}` })),
  ].map(({ path, owner, mode }) => ({ path, owner, mode }));
}

/**
 * The chown and chmod that give the `present` files what is `wanted` of them, one for each value. New files are root's,
 * so a file with yet another owner has been given to them since, and is left alone.
 */
export function permissionFixes(
  wanted: readonly Permissions[],
  present: readonly Permissions[],
): (ServiceAction & { readonly kind: 'set-owner' | 'set-mode' })[] {
  const files = new Map(present.map((file) => [file.path, file]));
  return (['owner', 'mode'] as const).flatMap((field) => {
    const wrong = wanted.filter((want) => {
      const file = files.get(want.path) ?? want;
      return file[field] !== want[field] && (file.owner === want.owner || /^(root|0):/.test(file.owner));
    });
    return [...groupBy(wrong, (want) => want[field])].map(([value, each]) => ({
      kind: `set-${field}` as const,
      value,
      files: each.map(({ path }) => path),
    }));
  });
}

/** `marked` stands in where the activation mode cannot show the cluster mark. A group yet to be made will be standalone. */
export async function readService(reading: Reading, facts: GroupFacts, marked: boolean): Promise<Service> {
  const activation =
    facts.state === 'active' ? facts.display.activation : facts.state === 'absent' ? 'standalone' : 'inactive';
  const cluster = activation === 'inactive' || activation === 'read-only' ? marked : activation !== 'standalone';
  return { activation, cluster, mounts: mountsOf(facts), permissions: await readPermissions(reading, facts.name) };
}

export interface Passage {
  readonly group: string;
  readonly now: Service;
  /** How the group is to be left. */
  readonly rest: Service;
  readonly lvmpvg: string;
  readonly names: DeviceNames;
  /** PVGs that an earlier migration dropped. */
  readonly lostDiskGroups?: DiskGroups;
}

const depth = (mount: Mount): number => mount.directory.split('/').length;

/** What vgversion's new device files are expected to have. */
function fresh({ path }: Permissions): Permissions {
  return { path, owner: 'root:sys', mode: path.split('/').length === 3 ? '755' : '640' };
}

/** Puts the steps that take a group out of service, and back, around the changes that need it. */
export class Sequence {
  readonly steps: HpuxStep[] = [];
  private state: Service;
  private lostDiskGroups: DiskGroups;
  private unseen: ChangeAction | undefined;
  private gate: ChangeAction | undefined;

  constructor(private readonly passage: Passage) {
    this.state = passage.now;
    this.lostDiskGroups = passage.lostDiskGroups ?? {};
  }

  /** Adds a step as it is, whatever the state of the group. */
  push(action: (ChangeAction | ServiceAction) & Marks, reason: string): void {
    const { group, rest } = this.passage;
    const inService = rest.activation !== 'inactive';
    const stopping = action.kind === 'unmount' || action.kind === 'deactivate';
    const needs: Consent[] = [
      ...(inService && stopping ? (['outage'] as const) : []),
      ...(rest.cluster ? (['cluster'] as const) : []),
      ...(inService ? [] : (['inactive'] as const)),
    ];
    const down = this.state.activation === 'inactive' || this.missingMounts().length > 0;
    const restoring = action.kind === 'set-owner' || action.kind === 'set-mode';
    const gate = this.gate && { gate: this.gate };
    this.gate = undefined;
    const text = action.kind === 'set-disk-groups' && !action.repairs && { text: this.lvmpvgWith(action) };
    this.steps.push(
      toStep({ ...action, ...text, ...gate, group }, reason, {
        outage: inService && (stopping || down || restoring),
        needs,
      }),
    );
  }

  /** What the step is expected to write. It is worked out again just before it runs. */
  private lvmpvgWith({ from, to, ifLost }: ChangeAction & { kind: 'set-disk-groups' }): string {
    const { group, lvmpvg, names } = this.passage;
    const listed = parseLvmpvg(lvmpvg, group);
    return withDiskGroups(lvmpvg, group, regroup(listed, ifLost ? listed : from, to, names));
  }

  add({ action, reason }: Intention): void {
    if (!needsInactiveGroup(action)) {
      this.serve();
      this.push(action, reason);
      return;
    }
    const unmarked = this.passage.rest.cluster && remakesDeviceFiles(action);
    this.activate();
    // The review runs before the unmount; a cluster-aware group can be reviewed only once its mark is off.
    if (!unmarked) this.gate = action;
    this.deactivate(action);
    if (unmarked) {
      this.push({ kind: 'set-cluster', on: false }, 'vgversion needs a group without the cluster mark');
      this.state = { ...this.state, cluster: false };
      this.gate = action;
    }
    this.push(action, reason);
    this.noteChangeWhileInactive(action);
  }

  private noteChangeWhileInactive(action: ChangeAction): void {
    this.unseen = action;
    if (!remakesDeviceFiles(action)) return;
    this.state = { ...this.state, permissions: this.state.permissions.map(fresh) };
    this.lostDiskGroups = action.diskGroups;
  }

  /** Makes the group active in the mode that it works in, and mounts nothing. */
  activate(marks: Marks = {}): void {
    const { rest } = this.passage;
    const resting = rest.activation === 'inactive';
    const mode: ActiveMode =
      rest.activation !== 'inactive' ? rest.activation : rest.cluster ? 'exclusive' : 'standalone';
    const remarked = rest.cluster && !this.state.cluster;
    if (remarked) this.push({ kind: 'set-cluster', on: true }, 'give the group its cluster mark back');
    if (this.state.activation === 'inactive' || remarked) {
      const first = rest.cluster
        ? 'an exclusive activation shows that no other node has the group active'
        : 'only an active group can be read and changed';
      const reason = !resting
        ? 'bring the group back in its earlier mode'
        : this.unseen
          ? 'read the group to confirm the change'
          : first;
      this.push({ kind: 'activate', mode, ...(this.unseen && { after: this.unseen }), ...marks }, reason);
      this.state = { ...this.state, activation: mode, cluster: rest.cluster };
    }
    this.unseen = undefined;
  }

  private deactivate(before?: ChangeAction): void {
    for (const mount of this.state.mounts.toSorted((a, b) => depth(b) - depth(a))) {
      this.push({ kind: 'unmount', mount }, `${mount.device} has to be closed before the group is deactivated`);
    }
    this.state = { ...this.state, mounts: [] };
    if (this.state.activation === 'inactive') return;
    const reason = before ? 'the next change needs an inactive group' : 'leave the group inactive, as it was found';
    this.push({ kind: 'deactivate', ...(before && { before }) }, reason);
    this.state = { ...this.state, activation: 'inactive' };
  }

  private missingMounts(): Mount[] {
    const isMounted = (mount: Mount): boolean => this.state.mounts.some(({ device }) => device === mount.device);
    return this.passage.rest.mounts.filter((mount) => !isMounted(mount));
  }

  private restoreFiles(): void {
    const { rest } = this.passage;
    for (const fix of permissionFixes(rest.permissions, this.state.permissions))
      this.push(
        fix,
        `a migration makes the device files anew; give them their earlier ${fix.kind.slice('set-'.length)}`,
      );
    this.state = { ...this.state, permissions: rest.permissions };
    const to = this.lostDiskGroups;
    if (Object.keys(to).length === 0) return;
    this.push(
      { kind: 'set-disk-groups', from: to, to, text: '', ifLost: true },
      'HP does not say that a migration keeps /etc/lvmpvg',
    );
    this.lostDiskGroups = {};
  }

  private serve(): void {
    this.activate();
    this.restoreFiles();
    for (const mount of this.missingMounts().toSorted((a, b) => depth(a) - depth(b))) {
      const inside = this.passage.rest.mounts
        .map(({ directory }) => directory)
        .filter((other) => other !== mount.directory && isInside(mount.directory, other));
      this.push({ kind: 'mount', mount, inside }, 'mount it again with its earlier options');
      this.state = { ...this.state, mounts: [...this.state.mounts, mount] };
    }
  }

  /** Leaves the group as it is to rest. */
  finish(): HpuxStep[] {
    if (this.steps.at(-1)?.action.kind === 'remove-group') return this.steps;
    const resting = this.passage.rest.activation === 'inactive';
    if (!resting || this.unseen || this.state.activation !== 'inactive') this.serve();
    if (resting) this.deactivate();
    return this.steps;
  }
}

export function sequence(passage: Passage, intentions: readonly Intention[]): HpuxStep[] {
  const steps = new Sequence(passage);
  for (const intention of intentions) steps.add(intention);
  return steps.finish();
}
