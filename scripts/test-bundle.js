// Compiles the tests in one pass. A loader in each test's process would compile the product again, into slower code.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, transform } from 'esbuild';

/** A file finds its fixtures from where its source is. */
async function keepPlace({ path }) {
  const text = readFileSync(path, 'utf8');
  if (!text.includes('import.meta')) return undefined;
  const define = {
    'import.meta.url': JSON.stringify(pathToFileURL(path).href),
    'import.meta.dirname': JSON.stringify(dirname(path)),
  };
  const { code } = await transform(text, { define, loader: 'ts', sourcefile: path, sourcemap: 'inline' });
  return { contents: code };
}

/** Answers each file's compiled path. `outdir` must lie in the project, where the libraries are found. */
export async function bundleTests(files, outdir) {
  await build({
    entryPoints: files,
    outbase: '.',
    outdir,
    bundle: true,
    splitting: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    target: 'node20',
    sourcemap: true,
    plugins: [{ name: 'keep-place', setup: (plugin) => plugin.onLoad({ filter: /\.[jt]s$/ }, keepPlace) }],
  });
  return new Map(files.map((file) => [file, join(outdir, file.replace(/\.ts$/, '.js'))]));
}
