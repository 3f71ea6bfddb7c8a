// The bundled libraries are no dependencies of the package, so npm neither lists nor audits them.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root } from './project.js';

function describe(name) {
  const dir = join('node_modules', name);
  const file = readdirSync(join(root, dir)).find((entry) => /^licen[cs]e/i.test(entry));
  const { version, license } = readJson(dir, 'package.json');
  return { name, version, license, notice: file ? readFileSync(join(root, dir, file), 'utf8') : license };
}

/** Writes the list of the libraries in these esbuild results, and the notices that their licences ask for. */
export function writeLicences(directory, bundles) {
  const inputs = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const bundled = inputs.flatMap((input) => /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(input)?.[1] ?? []);
  // ajv is in the generated validators.
  const libraries = [...new Set(['ajv', ...bundled])].sort().map(describe);
  const list = libraries.map(({ name, version, license }) => ({ name, version, license }));
  const notices = libraries.map(({ name, version, notice }) => `${name} ${version}\n\n${notice}`);
  writeFileSync(join(directory, 'bundled-libraries.json'), `${JSON.stringify(list, null, 2)}\n`);
  writeFileSync(join(directory, 'THIRD-PARTY-LICENSES'), notices.join('\n\n'));
}
