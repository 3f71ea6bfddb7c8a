// A host whose application is running.
import { formatPlanFile, parsePlanFile } from '../../../src/api/plan-file.js';
import { plan } from '../../../src/api/plan.js';
import { declare, World } from '../../support/world.js';
import { hostWith } from '../recovery/fixtures.js';

export const SERVICES = '{ listener: {}, oracle: { uses: [vg01/data, vg01/logs] } }';
export const WITH_SERVICES = 'vg01: { version: 2.1, services: [listener, oracle] }';

export const running = ({ services = SERVICES, ...more } = {}) => new World(`${hostWith(more)}\nservices: ${services}`);

/** Commands in short: `stop oracle`, `umount /data`, `vgversion`. */
export const brief = (lines: readonly string[]) =>
  lines.map((line) =>
    line
      .replace(/^\/sbin\/init.d\/(\S+) (\S+)/, '$2 $1')
      .replace(/^(u?mount) (?:.* )?(\S+)$/, '$1 $2')
      .replace(/^vgchange -a (.) \/dev\//, '$1 ')
      .replace(/^(vgversion|vgmodify|pvmove|pvcreate|vgextend|pvchange|pvremove|vgreduce) .*/, '$1'),
  );

export const scriptRuns = (world: World) => brief(world.changes()).filter((line) => /^(stop|start) /.test(line));

export const warningsOf = ({ warnings }) => warnings.map(({ code }) => code);

/** A plan as it comes back from its file, with that file's format. */
export async function savedPlan(world: World, groups, more = {}) {
  const [config, options] = [declare(groups), world.options(more)];
  const text = formatPlanFile(config, await plan(config, options), options, 'p');
  return { ...parsePlanFile(text, 'p'), format: JSON.parse(text).format };
}
