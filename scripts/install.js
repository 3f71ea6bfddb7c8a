import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root, run } from './project.js';

function isInstalled(directory) {
  // npm writes this file last, so an interrupted install has none.
  if (!existsSync(join(root, directory, 'node_modules/.package-lock.json'))) return false;
  const installed = readJson(directory, 'node_modules/.package-lock.json').packages;
  return Object.entries(readJson(directory, 'package-lock.json').packages).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
}

/** Installs what the lock file in one of the project's directories lists, unless it is there already. */
export function install(directory) {
  if (isInstalled(directory)) return;
  console.error(`Installing the dependencies of ${join(directory, 'package.json')}...`);
  // The flags undo what `npm install -g` and `--omit=dev` hand down to their scripts.
  const flags = [
    '--global=false',
    '--prefix',
    directory,
    '--include=dev',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
  ];
  const npm = process.env.npm_execpath?.endsWith('npm-cli.js') ? [process.execPath, process.env.npm_execpath] : ['npm'];
  run(...npm, 'ci', '--dry-run=false', ...flags);
}
