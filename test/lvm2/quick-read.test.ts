import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { drift } from '../../src/api/drift.js';
import { inspect } from '../../src/api/inspect.js';
import type { Request } from '../../src/model/host.js';
import { declare } from '../support/world.js';

const WWN = '/dev/disk/by-id/wwn-0x6001';
const MPATH = '/dev/disk/by-id/dm-uuid-mpath-3600';
const disk = (name: string) => ({
  pv_name: name,
  pv_uuid: name,
  pv_attr: 'a--',
  pv_size: '67108864',
  dev_size: '68157440',
  pe_start: '1048576',
  pv_pe_count: '16',
  pv_mda_count: '1',
  pv_mda_size: '1044480',
});
const vg = {
  vg_name: 'data',
  vg_uuid: 'u',
  vg_attr: 'wz--n-',
  vg_systemid: '',
  vg_extent_size: '4194304',
  vg_allocation_policy: 'normal',
  max_pv: '0',
  max_lv: '0',
};
const OUTPUTS = {
  uname: 'Linux\n',
  lvm: JSON.stringify({ report: [{ vg: [vg], pv: [disk('/dev/sda'), disk('/dev/mapper/mpatha')] }] }),
  links: `${WWN}\t../../sda\n/dev/oracle/first\t${WWN}\n/dev/mapper/mpatha\t../dm-0\n${MPATH}\t../../dm-0\n`,
  find: `8:0 ${WWN}\n8:0 /dev/oracle/first\nfd:0 /dev/mapper/mpatha\nfd:0 ${MPATH}\n`,
  lsblk: `/dev/sda 8:0 disk 68157440 0 \n/dev/sdb 8:16 disk 68157440 0 \n/dev/dm-0 253:0 mpath 68157440 0 /dev/sdb
/dev/sdc 8:32 disk 68157440 0 \n`,
  grep: '/proc/mounts:/dev/root / xfs rw 0 0\n',
};

/** A Linux host that notes which programs each round trip runs. */
function linux(failing = '', systemId = '') {
  const lvm = OUTPUTS.lvm.replace('"vg_systemid":""', `"vg_systemid":"${systemId}"`);
  const outputs = { ...OUTPUTS, lvm, systemid: `system ID: ${systemId}\n` };
  const trips: string[][] = [];
  const answer = (request: Request) => {
    if (request.op !== 'run' || request.onlyOn === 'HP-UX') return { exit: 0, stdout: '', stderr: '' };
    const program = request.argv.includes('-printf')
      ? 'links'
      : request.argv.at(request.argv[1] === 'systemid' ? 1 : 0);
    trips.at(-1).push(program);
    return program === failing
      ? { exit: 1, stdout: '', stderr: 'no' }
      : { exit: 0, stdout: outputs[program], stderr: '' };
  };
  const send = async (requests: readonly Request[]) => (trips.push([]), requests.map(answer));
  return { trips, options: { parallel: 1, connect: () => ({ live: true, send, close: async () => {} }) } };
}

async function driftOf(physicalVolumes: string[], failing?: string, systemId?: string) {
  const { trips, options } = linux(failing, systemId);
  const [{ status, changes, before }] = (await drift(declare({ data: { physicalVolumes } }), options)).groups;
  return { trips, status, changes, paths: before.physicalVolumes.map(({ path }) => path) };
}

test('members under any of their links take one round trip, and have the names that inspect gives', async () => {
  const [{ volumeGroups }] = (await inspect(declare({ data: {} }), linux().options)).hosts;
  const paths = volumeGroups[0].physicalVolumes.map(({ path }) => path);
  assert.equal(paths, [WWN, MPATH]);
  for (const declared of [paths, ['/dev/sda', '/dev/dm-0'], ['/dev/oracle/first', '/dev/mapper/mpatha']])
    assert.equal(await driftOf(declared), {
      trips: [['uname', 'lvm', 'links']],
      status: 'in-sync',
      changes: [],
      paths,
    });
});

test('a path of a multipath device is no drift', async () => {
  const { status, trips } = await driftOf([WWN, '/dev/sdb']);
  assert.equal([status, trips.length], ['in-sync', 2]);
});

test('a system ID never makes a third round trip', async () => {
  for (const second of [MPATH, '/dev/sdb']) {
    const { status, trips } = await driftOf([WWN, second], '', 'here');
    assert.equal([status, trips.length], ['in-sync', 2]);
  }
});

test('links that cannot be listed are no drift', async () => {
  const { status, paths } = await driftOf(['/dev/sda', '/dev/mapper/mpatha'], 'links');
  assert.equal([status, paths], ['in-sync', [WWN, MPATH]]);
});

test('a disk too many or too few is drift', async () => {
  const kinds = async (declared: string[]) => (await driftOf(declared)).changes.map(({ kind }) => kind);
  assert.equal(await kinds([WWN]), ['remove-disk']);
  assert.equal(await kinds([WWN, MPATH, '/dev/sdc']), ['add-disk']);
});

test.run();
