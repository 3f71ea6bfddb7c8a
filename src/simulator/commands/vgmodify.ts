import { configOf } from '../host/lookup.js';
import { listedGroup } from './access.js';
import { misuse, requireUpdate, type Command } from './call.js';
import { modifyVersion1 } from './vgmodify-1.js';
import { modifyVersion2 } from './vgmodify-2.js';

export const vgmodify: Command = {
  options: 'aB:C:Ee:l:nop:R:rS:tv',
  kind: ({ flags }) => (flags.has('r') || flags.has('t') ? 'review' : 'change'),
  run(call) {
    const { host, flags } = call;
    for (const [letter, update] of Object.entries({
      a: '2008-09',
      E: '2008-09',
      R: '2008-09',
      C: '2009-03',
      S: '2009-03',
    })) {
      if (flags.has(letter)) requireUpdate(host, update, `Option -${letter}`);
    }
    const group = listedGroup(host, call.args[0] ?? misuse('Usage: a volume group must be named.'));
    if (configOf(host, group).version === '1.0') modifyVersion1(call);
    else modifyVersion2(call);
  },
};
