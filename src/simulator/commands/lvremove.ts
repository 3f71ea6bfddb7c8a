import { deviceDirectory } from '../host/devices.js';
import { sure } from '../host/lookup.js';
import { groupOfLv, isOpen, requireWritable, type Opened } from './access.js';
import { autoBackup } from './backup.js';
import { refuse, type Call, type Command } from './call.js';

function remove(call: Call, path: string): Opened {
  const { host } = call;
  const { lv, ...opened } = groupOfLv(host, path);
  const { group, config } = opened;
  requireWritable(host, opened);
  if (isOpen(host, config, lv)) refuse(`Logical volume "${path}" can not be removed since it is active.`);
  if (config.lvs.some(({ snapshotOf }) => snapshotOf === lv.name)) refuse(`Logical volume "${path}" has snapshots.`);
  const question = `The logical volume "${path}" is not empty;\ndo you really want to delete the logical volume (y/n) : `;
  if (lv.extents > 0 && !call.flags.has('f') && !call.confirm(question))
    refuse(`Logical volume "${path}" is not removed.`);
  config.lvs = config.lvs.filter((each) => each !== lv);
  for (const pv of config.pvs) pv.runs = pv.runs.filter((run) => run.lv !== lv.number);
  const directory = sure(deviceDirectory(host, group.name));
  directory.nodes = directory.nodes.filter(({ name }) => name !== lv.name && name !== `r${lv.name}`);
  host.expected = host.expected.filter(({ token }) => token !== lv.token);
  call.say(`Logical volume "${path}" has been successfully removed.`);
  return opened;
}

export const lvremove: Command = {
  options: 'A:f',
  kind: 'change',
  run(call) {
    call.requireForm(['', 'Af', 1, Infinity]);
    const backUp = autoBackup(call);
    for (const path of call.args) call.attempt(() => backUp(remove(call, path).group));
  },
};
