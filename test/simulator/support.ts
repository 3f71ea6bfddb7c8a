import * as assert from 'uvu/assert';
import { Simulator } from '../../src/simulator/index.js';

export const A = '/dev/disk/disk1';
export const B = '/dev/disk/disk2';
export const C = '/dev/disk/disk3';
export const D = '/dev/disk/disk4';
export const raw = (path) => path.replace('/dev/', '/dev/r');
export const V2 = { version: '2.1', maxSize: '1t' };

/** Four disks of 4 GiB; vg01 has the first two, with 1023 extents of 4 MiB each in version 1.0. */
export function spec(group = {}, host = {}) {
  return {
    disks: {
      disk1: { size: '4g', legacyPaths: ['c4t0d1', 'c6t0d1'] },
      disk2: { size: '4g' },
      disk3: { size: '4g' },
      disk4: { size: '4g' },
    },
    volumeGroups: {
      vg01: { physicalVolumes: [A, B], logicalVolumes: { data: { extents: { [A]: '0-99', [B]: '10-19' } } }, ...group },
    },
    ...host,
  };
}

export const host = (group = {}, rest = {}) => Simulator.fromSpec(spec(group, rest));

export function sh(sim, line, options = {}) {
  const result = sim.exec(line.split(' '), options);
  return { ...result, stdout: [...result.stdout].join('') };
}

/** Runs commands that must succeed, and returns the last one's output. */
export function ok(sim, ...lines) {
  return lines
    .map((line) => {
      const { exit, stdout, stderr } = sh(sim, line);
      assert.is(exit, 0, `${line}: exit ${exit}: ${stderr}`);
      return stdout;
    })
    .at(-1);
}

export function changesNothing(sim, line) {
  const before = sim.toState();
  ok(sim, line);
  assert.is(sim.toState(), before);
}

const withoutFiles = (sim) => ({ ...JSON.parse(sim.toState()), files: null });

/** The command must say no for the given reason, and change nothing but backup files. */
export function refuses(sim, line, reason) {
  const before = withoutFiles(sim);
  const { exit, stderr } = sh(sim, line);
  assert.ok(exit > 0, `${line} was not refused`);
  assert.match(stderr, reason, `${line}: ${stderr}`);
  assert.equal(withoutFiles(sim), before);
}

const records = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => Object.fromEntries(line.split(':').map((field) => field.split('='))));

export const group = (sim, name = 'vg01') => records(ok(sim, `vgdisplay -F ${name}`))[0];
export const totals = (sim, name = 'vg01') =>
  records(ok(sim, `vgdisplay -vF ${name}`)).flatMap((each) => (each.pv_status ? [Number(each.total_pe)] : []));
export const usedExtents = (sim, path) =>
  records(ok(sim, `pvdisplay -F -v ${path}`)).flatMap((each) =>
    each.pe_status === 'current' ? [Number(each.pe)] : [],
  );
export const intact = (sim) => assert.equal(sim.lostData(), []);
export const lost = (sim, reason) => assert.match(sim.lostData().join('\n'), reason);
