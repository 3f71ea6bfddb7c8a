import type { Activation } from '../../model/observed.js';
import { canAttach, configOf, diskNamed, isActive, sure } from '../host/lookup.js';
import { primaryPath } from '../host/paths.js';
import type { Config, Group } from '../host/state.js';
import { supportedVersions } from '../host/versions.js';
import { activeGroup, isOpen, listedGroup, requireNotElsewhere, stampOnDisks } from './access.js';
import { refuse, type Call, type Command } from './call.js';

const MODES = { y: 'standalone', e: 'exclusive', s: 'shared', r: 'read-only', n: 'inactive' } as const;

function deactivate({ host }: Call, group: Group): void {
  if (!isActive(group)) return;
  const config = configOf(host, group);
  if (config.lvs.some((lv) => isOpen(host, config, lv))) {
    refuse(`Couldn't deactivate volume group "/dev/${group.name}":\n Device busy`);
  }
  Object.assign(group, { activation: 'inactive', quiesced: null, detached: [] });
}

/** The mode that a request comes to, given the group's cluster marks. */
function grantedMode({ host }: Call, group: Group, config: Config, asked: Activation): Activation {
  const cannot = (why: string): never => refuse(`Couldn't activate volume group "/dev/${group.name}":\n ${why}`);
  const mode = asked === 'standalone' && config.cluster ? 'exclusive' : asked;
  if (!supportedVersions(host).includes(config.version))
    cannot(`Version ${config.version} is not supported on this system.`);
  if (mode !== 'exclusive' && mode !== 'shared') return mode;
  if (!config.cluster || (mode === 'shared' && !config.shareable))
    cannot('Activation mode requested conflicts with the configured mode.');
  if (!host.clusterGroups) cannot('The cluster software is not running.');
  if (mode === 'exclusive') requireNotElsewhere(host, group);
  return mode;
}

function activate(call: Call, group: Group, asked: Activation): void {
  const { host, flags } = call;
  if (flags.has('x') && group.activation !== 'exclusive' && group.activation !== 'shared') {
    refuse('-x is for a volume group that is activated in exclusive or shared mode.');
  }
  const stamp = isActive(group) ? group.stamp : stampOnDisks(host, group);
  const config = sure(host.metadata[stamp]);
  const mode = grantedMode(call, group, config, asked);
  if (isActive(group) && !flags.has('x') && (mode !== group.activation || host.dialect.reactivation === 'fails')) {
    refuse(`Volume group "/dev/${group.name}" is already active.`);
  }
  const missing = config.pvs.filter(
    (pv) => !canAttach(host, group, pv) || !group.links.some((link) => link.disk === pv.disk),
  );
  for (const pv of missing)
    call.warn(`Warning: Couldn't attach to the volume group physical volume "${primaryPath(group.links, pv)}":`);
  const quorum = call.yesNo('q') === false ? 1 : Math.floor(config.pvs.length / 2) + 1;
  if (config.pvs.length - missing.length < (flags.has('p') ? config.pvs.length : quorum)) {
    refuse(
      `Couldn't activate volume group "/dev/${group.name}":\n Quorum not present, or some physical volume(s) are missing.`,
    );
  }
  Object.assign(group, { stamp, activation: mode, detached: missing.map((pv) => pv.disk) });
  call.say(mode === 'exclusive' ? 'Activated volume group in Exclusive Mode.' : 'Activated volume group.');
}

function mark(call: Call, group: Group): void {
  const { host } = call;
  const [cluster, shareable] = [call.yesNo('c'), call.yesNo('S')];
  if (isActive(group)) refuse(`Volume group "/dev/${group.name}" must be deactivated.`);
  if ((cluster || shareable) && !host.clusterGroups) refuse('The cluster software is not running.');
  const config = sure(host.metadata[stampOnDisks(host, group)]);
  if (shareable && !(cluster ?? config.cluster)) refuse('Only a cluster aware volume group can be shareable.');
  Object.assign(config, { cluster: cluster ?? config.cluster, shareable: shareable ?? config.shareable });
  call.say('Configuration change completed.');
}

function quiesce(call: Call, name: string): void {
  const { group, config } = activeGroup(call.host, name);
  const mode = call.choice('Q', ['w', 'rw']);
  if (mode && config.pvs.some((pv) => diskNamed(call.host, pv.disk).lockDisk))
    refuse('A cluster lock volume group cannot be quiesced.');
  group.quiesced = mode ? `${mode === 'w' ? '' : 'read/'}write-quiesced` : null;
}

function change(call: Call, name: string): void {
  const group = listedGroup(call.host, name);
  const letter = call.choice('a', ['y', 'e', 's', 'r', 'n'] as const);
  if (letter === 'n') deactivate(call, group);
  else if (letter) activate(call, group, MODES[letter]);
  else if (call.flags.has('Q') || call.flags.has('R')) quiesce(call, name);
  else mark(call, group);
  call.say(`Volume group "${name}" has been successfully changed.`);
}

export const vgchange: Command = {
  options: 'a:c:S:q:psxQ:R',
  kind: 'change',
  run(call) {
    call.requireForm(
      ['a', 'qps', 0, Infinity],
      ['ax', '', 1, Infinity],
      ['c', 'S', 1, 1],
      ['S', '', 1, 1],
      ['Q', '', 1, 1],
      ['R', '', 1, 1],
    );
    if (call.flags.has('x')) call.choice('a', ['e', 's']);
    // Without a name, it acts on every group.
    const names = call.args.length > 0 ? call.args : call.host.groups.map((group) => `/dev/${group.name}`);
    for (const name of names) call.attempt(() => change(call, name));
  },
};
