// Makes src/generated/NAME.js (a precompiled `validate`) and NAME.d.ts (its types) from each schemas/NAME.schema.json.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';
import { compile } from 'json-schema-to-typescript';
import { root } from './project.js';

const SUFFIX = '.schema.json';
const schemaDir = join(root, 'schemas');
const outDir = join(root, 'src/generated');

const schemas = readdirSync(schemaDir)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => ({ file, schema: JSON.parse(readFileSync(join(schemaDir, file), 'utf8')) }));

// `verbose` puts the failing value and its schema into each error, which messages are made from.
const ajv = new Ajv({
  allErrors: true,
  verbose: true,
  allowUnionTypes: true,
  discriminator: true,
  code: { source: true, esm: true },
});
for (const { file, schema } of schemas) ajv.addSchema(schema, file);

/** ajv's module still calls `require` for its run-time helpers, so they are bundled in. */
async function validator(file) {
  const { outputFiles } = await build({
    stdin: { contents: standaloneCode(ajv, ajv.getSchema(file)), resolveDir: root },
    absWorkingDir: root,
    bundle: true,
    format: 'esm',
    write: false,
  });
  return outputFiles[0].text;
}

/** The root type is named after the file: desired-state gives DesiredState. */
async function types(name, schema) {
  const type = name.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase());
  const options = { cwd: schemaDir, bannerComment: '', ignoreMinAndMaxItems: true, format: false };
  return `import type { ErrorObject } from 'ajv';
${await compile({ ...schema, title: type }, type, options)}
export declare const validate: { (data: unknown): data is ${type}; errors?: ErrorObject[] | null };
`;
}

const outputs = new Map();
for (const { file, schema } of schemas) {
  const name = file.slice(0, -SUFFIX.length);
  outputs.set(`${name}.js`, await validator(file));
  outputs.set(`${name}.d.ts`, await types(name, schema));
}

mkdirSync(outDir, { recursive: true });
for (const [file, text] of outputs) {
  // Renamed into place, so that a test that is running never imports half a file.
  const draft = join(outDir, `.${process.pid}`);
  writeFileSync(draft, `// Generated from schemas/ by \`npm run generate\`.\n${text}`);
  renameSync(draft, join(outDir, file));
}
for (const file of readdirSync(outDir)) if (!outputs.has(file) && !file.startsWith('.')) rmSync(join(outDir, file));
