// Bundles the command, the library and the Terraform provider into dist/. The libraries go inside, so the package depends on nothing.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build, transform } from 'esbuild';
import { readJson, root, run } from './project.js';

/** The bundled libraries' licences ask that their notices travel with them. */
function notices(...bundles) {
  const inputs = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const bundled = inputs.flatMap((input) => /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(input)?.[1] ?? []);
  // ajv is in the generated validators.
  const texts = [...new Set(['ajv', ...bundled])].sort().map((name) => {
    const dir = join('node_modules', name);
    const file = readdirSync(join(root, dir)).find((entry) => /^licen[cs]e/i.test(entry));
    const { version, license } = readJson(dir, 'package.json');
    return `${name} ${version}\n\n${file ? readFileSync(join(root, dir, file), 'utf8') : license}`;
  });
  return texts.join('\n\n');
}

/** What is imported with `import()` becomes a chunk, which only the commands that use it load. */
async function bundle(entry, options) {
  try {
    return await build({
      absWorkingDir: root,
      entryPoints: [entry],
      outbase: 'src',
      outdir: draft,
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      metafile: true,
      ...options,
    });
  } catch (error) {
    // esbuild has printed its errors.
    if (error.errors) process.exit(1);
    throw error;
  }
}

/** Node's ES module loader would add a quarter to the command's start-up, but esbuild splits only ES modules. */
async function writeAsCommonJs({ path, text }) {
  const url = text.includes('import.meta.url')
    ? "const __url = require('node:url').pathToFileURL(__filename).href;"
    : '';
  const { code } = await transform(text, {
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__url' },
    banner: `'use strict';${url}`,
  });
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, code, { mode: code.startsWith('#!') ? 0o755 : 0o644 });
}

// A failed build leaves the last dist/ as it was.
const draft = join(root, `.dist-${process.pid}`);
process.on('exit', () => rmSync(draft, { recursive: true, force: true }));

const library = await bundle('src/index.ts', { chunkNames: 'chunks/[name]-[hash]' });
const command = await bundle('src/cli/main.ts', {
  chunkNames: 'cli/[name]-[hash]',
  outExtension: { '.js': '.cjs' },
  write: false,
});
const provider = await bundle('providers/terraform/main.ts', {
  outbase: 'providers',
  chunkNames: 'terraform/[name]-[hash]',
  outExtension: { '.js': '.cjs' },
  // grpc-js loads this only for channelz and load reports, which the provider does not turn on.
  external: ['@grpc/proto-loader'],
  write: false,
});
await Promise.all([...command.outputFiles, ...provider.outputFiles].map(writeAsCommonJs));
copyFileSync(join(root, 'providers/terraform/launcher.sh'), join(draft, 'terraform/terraform-provider-vgform'));

run(process.execPath, 'node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json', '--outDir', join(draft, 'types'));
writeFileSync(join(draft, 'THIRD-PARTY-LICENSES'), notices(library, command));
// The provider is copied out of the package when it is installed.
writeFileSync(join(draft, 'terraform/THIRD-PARTY-LICENSES'), notices(provider));
rmSync(join(root, 'dist'), { recursive: true, force: true });
renameSync(draft, join(root, 'dist'));
