// Bundles the command, the library and the Terraform provider into dist/. The libraries go inside, so the package depends on nothing.
import { copyFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { build, transform } from 'esbuild';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { writeLicences } from './licences.js';
import { root, run } from './project.js';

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
      sourcesContent: false,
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
  const { code, map } = await transform(text, {
    format: 'cjs',
    sourcemap: true,
    sourcesContent: false,
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__url' },
    banner: `'use strict';${url}`,
  });
  mkdirSync(dirname(path), { recursive: true });
  const mode = code.startsWith('#!') ? 0o755 : 0o644;
  writeFileSync(path, `${code}//# sourceMappingURL=${basename(path)}.map\n`, { mode });
  writeFileSync(`${path}.map`, map);
}

/** One file, with only what src/index.ts exports and the types that those need. */
async function writeDeclarations(file) {
  const all = join(draft, 'declarations');
  run(process.execPath, 'node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json', '--outDir', all);
  const declarations = await rollup({ input: join(all, 'index.d.ts'), external: /^node:/, plugins: [dts()] });
  await declarations.write({ file });
  rmSync(all, { recursive: true });
}

// A failed build leaves the last dist/ as it was.
const draft = join(root, `.dist-${process.pid}`);
process.on('exit', () => rmSync(draft, { recursive: true, force: true }));

const library = await bundle('src/index.ts', { chunkNames: 'chunks/[name]-[hash]', sourcemap: true });
const command = await bundle('src/cli/main.ts', {
  chunkNames: 'cli/[name]-[hash]',
  outExtension: { '.js': '.cjs' },
  sourcemap: 'inline',
  write: false,
});
const provider = await bundle('providers/terraform/main.ts', {
  outbase: 'providers',
  chunkNames: 'terraform/[name]-[hash]',
  outExtension: { '.js': '.cjs' },
  // grpc-js loads this only for channelz and load reports, which the provider does not turn on.
  external: ['@grpc/proto-loader'],
  sourcemap: 'inline',
  write: false,
});
await Promise.all([...command.outputFiles, ...provider.outputFiles].map(writeAsCommonJs));
copyFileSync(join(root, 'providers/terraform/launcher.sh'), join(draft, 'terraform/terraform-provider-vgform'));

await writeDeclarations(join(draft, 'types/index.d.ts'));
writeLicences(draft, [library, command]);
// The provider is copied out of the package when it is installed.
writeLicences(join(draft, 'terraform'), [provider]);
rmSync(join(root, 'dist'), { recursive: true, force: true });
renameSync(draft, join(root, 'dist'));
