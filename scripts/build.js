// Bundles the command and the library into dist/. The libraries go inside, so the package depends on nothing.
import { mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync, chmodSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { readJson, root, run } from './project.js';

/** The bundled libraries' licences ask that their notices travel with them. */
function notices(inputs) {
  const bundled = inputs.flatMap((input) => /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(input)?.[1] ?? []);
  // ajv is in the generated validators.
  return [...new Set(['ajv', ...bundled])].sort().map((name) => {
    const dir = join('node_modules', name);
    const file = readdirSync(join(root, dir)).find((entry) => /^licen[cs]e/i.test(entry));
    const { version, license } = readJson(dir, 'package.json');
    return `${name} ${version}\n\n${file ? readFileSync(join(root, dir, file), 'utf8') : license}`;
  });
}

// A failed build leaves the last dist/ as it was.
const draft = mkdtempSync(join(root, '.dist-'));
process.on('exit', () => rmSync(draft, { recursive: true, force: true }));

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['src/cli/main.ts', 'src/index.ts'],
  outbase: 'src',
  outdir: draft,
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  // What a command imports with `import()` is loaded only by that command.
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // commander is CommonJS and calls `require`.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module';const require = __createRequire(import.meta.url);",
  },
  metafile: true,
}).catch((error) => {
  if (!error.errors) throw error;
  process.exit(1);
});

run(process.execPath, 'node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json', '--outDir', join(draft, 'types'));
writeFileSync(join(draft, 'THIRD-PARTY-LICENSES'), notices(Object.keys(metafile.inputs)).join('\n\n'));
chmodSync(join(draft, 'cli/main.js'), 0o755);
chmodSync(draft, 0o755);
rmSync(join(root, 'dist'), { recursive: true, force: true });
renameSync(draft, join(root, 'dist'));
