import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { failToRead } from './text.js';

export function isDirectory(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    // Reading it as a file says what is wrong.
    return false;
  }
}

/** The YAML files in and below a directory, in a fixed order. Links are followed; hidden names are passed over. */
export function listYamlFiles(directory: string, visited = new Set<string>()): string[] {
  let names: string[];
  try {
    const real = realpathSync(directory);
    if (visited.has(real)) return [];
    visited.add(real);
    names = readdirSync(directory).sort();
  } catch (error) {
    failToRead(directory, error);
  }
  return names.flatMap((name) => {
    if (name.startsWith('.') || name === 'node_modules') return [];
    const path = join(directory, name);
    if (isDirectory(path)) return listYamlFiles(path, visited);
    return /\.ya?ml$/i.test(name) ? [path] : [];
  });
}
