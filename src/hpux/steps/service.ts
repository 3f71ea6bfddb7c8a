import { inUnmountOrder, missingMounts } from '../../lvm/mounts.js';
import type { Consent } from '../../model/desired.js';
import type { HostFacts } from '../read/host.js';
import type { Permissions } from '../read/permissions.js';
import type { Service } from '../read/service.js';
import { parseLvmpvg, withDiskGroups, type DiskGroups } from '../read/tables.js';
import {
  needsInactiveGroup,
  remakesDeviceFiles,
  type ActiveMode,
  type AnyAction,
  type ChangeAction,
  type Intention,
  type Marks,
} from './actions.js';
import { toStep, type HpuxStep } from './describe.js';
import { regroup } from './disk-groups.js';
import { permissionFixes } from './owed.js';

export interface ServiceGoal {
  readonly group: string;
  readonly now: Service;
  /** How the group is to be left. */
  readonly rest: Service;
  readonly host: HostFacts;
  /** PVGs that an earlier migration dropped. */
  readonly lostDiskGroups?: DiskGroups;
  /** The services to stop for an outage, in that order. */
  readonly services: readonly string[];
  /** Those that the run has stopped already, and has to start. */
  readonly stopped?: readonly string[] | undefined;
}

/** What vgversion's new device files are expected to have. */
function fresh({ path }: Permissions): Permissions {
  return { path, owner: 'root:sys', mode: path.split('/').length === 3 ? '755' : '640' };
}

const stopReason = (service: string): string => `${service} has to close its files before the outage`;
const startReason = (service: string): string => `${service} is to be running after the outage`;

/** Puts the steps that take a group out of service, and back, around the changes that need it. */
export class Sequence {
  readonly steps: HpuxStep[] = [];
  private state: Service;
  private lostDiskGroups: DiskGroups;
  private unseen: ChangeAction | undefined;
  /** For the next step. */
  private marks: Pick<Marks, 'gate' | 'afterStop'> = {};
  private stopped: readonly string[];
  private isStopping = false;

  constructor(private readonly service: ServiceGoal) {
    this.state = service.now;
    this.lostDiskGroups = service.lostDiskGroups ?? {};
    this.stopped = service.stopped ?? [];
  }

  /** Adds a step as it is, whatever the state of the group. */
  push(action: AnyAction & Marks, reason: string): void {
    const { group, rest } = this.service;
    const inService = rest.activation !== 'inactive';
    const stopping = action.kind === 'stop-service' || action.kind === 'unmount' || action.kind === 'deactivate';
    const needs: Consent[] = [
      ...(inService && stopping ? (['outage'] as const) : []),
      ...(rest.cluster ? (['cluster'] as const) : []),
      ...(inService ? [] : (['inactive'] as const)),
    ];
    const mounted = new Set(this.state.mounts.map(({ device }) => device));
    const down =
      this.state.activation === 'inactive' ||
      this.stopped.length > 0 ||
      rest.mounts.some(({ device }) => !mounted.has(device));
    const { marks } = this;
    this.marks = {};
    const text = action.kind === 'set-disk-groups' && !action.repairs && { text: this.lvmpvgWith(action) };
    this.steps.push(
      toStep({ ...action, ...text, ...marks, group }, reason, {
        outage: inService && (stopping || down || 'files' in action),
        needs,
      }),
    );
  }

  /** What the step is expected to write. It is worked out again just before it runs. */
  private lvmpvgWith({ from, to, ifLost }: ChangeAction & { kind: 'set-disk-groups' }): string {
    const { group, host } = this.service;
    const lvmpvg = host.lvmpvg ?? '';
    const listed = parseLvmpvg(lvmpvg, group);
    return withDiskGroups(lvmpvg, group, regroup(listed, ifLost ? listed : from, to, host.names));
  }

  add({ action, reason }: Intention): void {
    if (!needsInactiveGroup(action)) {
      this.serve();
      this.push(action, reason);
      return;
    }
    const unmarked = this.service.rest.cluster && remakesDeviceFiles(action);
    this.activate();
    // The review runs before the unmount; a cluster-aware group can be reviewed only once its mark is off.
    if (!unmarked) this.marks = { gate: action };
    this.stopServices();
    this.deactivate(action);
    if (unmarked) {
      this.push({ kind: 'set-cluster', on: false }, 'vgversion needs a group without the cluster mark');
      this.state = { ...this.state, cluster: false };
      this.marks = { gate: action };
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
    const { rest } = this.service;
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

  private stopServices(): void {
    const { services, rest } = this.service;
    const { gate } = this.marks;
    if (this.isStopping || services.length === 0 || rest.activation === 'inactive') return;
    for (const service of services)
      this.push(
        { kind: 'stop-service', service, ...(this.stopped.includes(service) && { again: true }) },
        stopReason(service),
      );
    this.stopped = [...new Set([...this.stopped, ...services])];
    this.isStopping = true;
    this.marks = { ...(gate && { gate }), afterStop: true };
  }

  private deactivate(before?: ChangeAction): void {
    for (const mount of inUnmountOrder(this.state.mounts)) {
      this.push({ kind: 'unmount', mount }, `${mount.device} has to be closed before the group is deactivated`);
    }
    this.state = { ...this.state, mounts: [] };
    if (this.state.activation === 'inactive') return;
    const reason = before ? 'the next change needs an inactive group' : 'leave the group inactive, as it was found';
    this.push({ kind: 'deactivate', ...(before && { before }) }, reason);
    this.state = { ...this.state, activation: 'inactive' };
  }

  private restoreFiles(): void {
    const { rest } = this.service;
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
    for (const { mount, inside } of missingMounts(this.service.rest.mounts, this.state.mounts)) {
      this.push({ kind: 'mount', mount, inside }, 'mount it again with its earlier options');
      this.state = { ...this.state, mounts: [...this.state.mounts, mount] };
    }
    for (const service of this.stopped.toReversed())
      this.push({ kind: 'start-service', service }, startReason(service));
    [this.stopped, this.isStopping] = [[], false];
  }

  /** Leaves the group as it is to rest. */
  finish(): HpuxStep[] {
    if (this.steps.at(-1)?.action.kind === 'remove-group') return this.steps;
    const resting = this.service.rest.activation === 'inactive';
    if (!resting || this.unseen || this.state.activation !== 'inactive') this.serve();
    if (resting) this.deactivate();
    return this.steps;
  }
}

export function sequence(service: ServiceGoal, intentions: readonly Intention[]): HpuxStep[] {
  const steps = new Sequence(service);
  for (const intention of intentions) steps.add(intention);
  return steps.finish();
}

/** Gives the first plan the stops of all services and the last one their starts, in place of each plan's own. */
export function shareOutage(plans: readonly (readonly HpuxStep[])[], services: readonly string[]): HpuxStep[][] {
  return plans.map((planned, at) => {
    const steps = planned.filter(({ action }) => !('service' in action));
    const first = planned.find(({ action }) => action.kind === 'stop-service');
    if (!first) return steps;
    const { gate, group } = first.action;
    const like = (action: AnyAction & Marks, reason: string, needs: readonly Consent[]): HpuxStep => ({
      ...toStep({ ...action, group }, reason, { outage: true, needs }),
      check: first.check,
    });
    const stops = services.map((service, index) =>
      like({ kind: 'stop-service', service, ...(index === 0 && gate && { gate }) }, stopReason(service), first.needs),
    );
    const starts = services
      .toReversed()
      .map((service) => like({ kind: 'start-service', service }, startReason(service), []));
    const [begins, ends] = [steps.findIndex(({ outage }) => outage), steps.findLastIndex(({ outage }) => outage) + 1];
    return [
      ...steps.slice(0, begins),
      ...(at === 0 ? stops : []),
      ...steps.slice(begins, ends).map((step) => ({ ...step, outage: true })),
      ...(at === plans.length - 1 ? starts : []),
      ...steps.slice(ends),
    ];
  });
}
