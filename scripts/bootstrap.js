// Installs and builds whatever is missing or stale, so that no npm script needs an earlier step. It imports no package.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { install } from './install.js';
import { root, run } from './project.js';

const SOURCE_DIRS = ['src', 'providers/terraform', 'schemas', 'scripts'];
const SOURCE_FILES = ['package.json', 'package-lock.json', 'tsconfig.json', 'tsconfig.build.json'];
const STAMP = join(root, 'dist/.inputs');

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

install('.');

const digest = digestOfSources();
if (!existsSync(join(root, 'src/generated')) || !existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== digest) {
  console.error('Building...');
  run(process.execPath, 'scripts/generate.js');
  run(process.execPath, 'scripts/build.js');
  writeFileSync(STAMP, digest);
}
