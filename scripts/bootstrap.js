// Installs and builds whatever is missing or stale, so that no npm script needs an earlier step. It imports no package.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root, run } from './project.js';

const SOURCE_DIRS = ['src', 'providers', 'schemas', 'scripts'];
const SOURCE_FILES = ['package.json', 'package-lock.json', 'tsconfig.json', 'tsconfig.build.json'];
const STAMP = join(root, 'dist/.inputs');

function isInstalled() {
  // npm writes this file last, so an interrupted install has none.
  if (!existsSync(join(root, 'node_modules/.package-lock.json'))) return false;
  const installed = readJson('node_modules/.package-lock.json').packages;
  return Object.entries(readJson('package-lock.json').packages).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
}

function digestOfSources() {
  const inDirs = SOURCE_DIRS.filter((dir) => existsSync(join(root, dir)))
    .flatMap((dir) => readdirSync(join(root, dir), { recursive: true }).map((file) => join(dir, file)))
    .filter((file) => !file.startsWith(join('src', 'generated')) && statSync(join(root, file)).isFile());
  const hash = createHash('sha256');
  for (const file of [...SOURCE_FILES, ...inDirs.sort()])
    hash.update(`${file}\0`).update(readFileSync(join(root, file)));
  return hash.digest('hex');
}

// npm would report success here, and leave a link to a clone that it has deleted.
const { _PACOTE_NO_PREPARE_: gitUrl, npm_config_global: global, npm_config_install_links: copies } = process.env;
if (gitUrl && global === 'true' && copies !== 'true') {
  console.error('To install vgform globally from a git URL, add --install-links to the npm command.');
  process.exit(1);
}

if (!isInstalled()) {
  console.error('Installing dependencies...');
  // The flags undo what `npm install -g` and `--omit=dev` hand down to their scripts.
  const flags = ['--global=false', '--prefix', '.', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  const npm = process.env.npm_execpath?.endsWith('npm-cli.js') ? [process.execPath, process.env.npm_execpath] : ['npm'];
  run(...npm, 'ci', '--dry-run=false', ...flags);
}

const digest = digestOfSources();
if (!existsSync(join(root, 'src/generated')) || !existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== digest) {
  console.error('Building...');
  run(process.execPath, 'scripts/generate.js');
  run(process.execPath, 'scripts/build.js');
  writeFileSync(STAMP, digest);
}
