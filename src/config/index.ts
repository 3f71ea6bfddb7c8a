import { dirname, resolve } from 'node:path';
import type { Config } from '../model/desired.js';
import { fail, problemsOf, type Problem } from '../model/errors.js';
import { isDirectory, listYamlFiles } from './directory.js';
import { readHosts } from './hosts.js';
import { refuseOtherFile } from './other-files.js';
import type { Source } from './place.js';
import { failInOrder } from './problems.js';
import { isMap } from './shape.js';
import { readText } from './text.js';
import { parseYaml } from './yaml.js';

/** Loads a file, or every YAML file in and below a directory. It throws one VgformError for them all. */
export function loadConfig(path: string): Config {
  return isDirectory(path) ? loadDirectory(path) : parseConfig(readText(path), path);
}

/** `file` is named in problems, and relative file names start from its directory. */
export function parseConfig(text: string, file: string): Config {
  const sources = sourcesOf(text, file);
  if (isSimulatedHost(sources)) {
    const remedy = 'Name it as a host\'s "simulator:" in a desired-state file.';
    fail('not-desired-state', `${file} describes a simulated host, not a desired state.`, remedy);
  }
  return toConfig(sources, [], file);
}

/** Checks data that has a file's shape. Its problems carry `field` and no position. */
export function configFromData(value: unknown, baseDir: string): Config {
  return toConfig([{ value, baseDir }], [], 'The configuration');
}

function loadDirectory(directory: string): Config {
  const files = listYamlFiles(directory).map((file) => {
    try {
      return { file, sources: sourcesOf(readText(file), file), problems: [] };
    } catch (error) {
      return { file, sources: [], problems: problemsOf(error) };
    }
  });
  const hostFiles = new Set(files.flatMap(({ sources }) => sources.flatMap(hostFilesOf)));
  const configs = files.filter(
    ({ file, sources }) => sources.some(hasHosts) || !(hostFiles.has(resolve(file)) || isSimulatedHost(sources)),
  );
  return toConfig(
    configs.flatMap(({ sources }) => sources),
    configs.flatMap(({ problems }) => problems),
    directory,
  );
}

function sourcesOf(text: string, file: string): Source[] {
  refuseOtherFile(text, file);
  return parseYaml(text, file).flatMap(({ value, locate }) =>
    value === null ? [] : { value, locate, baseDir: dirname(file) },
  );
}

function hasHosts({ value }: Source): boolean {
  return isMap(value) && 'hosts' in value;
}

function isSimulatedHost(sources: readonly Source[]): boolean {
  return !sources.some(hasHosts) && sources.some(({ value }) => isMap(value) && 'disks' in value);
}

function hostFilesOf({ value, baseDir }: Source): string[] {
  const hosts = isMap(value) && isMap(value.hosts) ? Object.values(value.hosts).filter(isMap) : [];
  return hosts
    .flatMap((host) => [host.simulator, host.snapshot])
    .flatMap((file) => (typeof file === 'string' ? resolve(baseDir, file) : []));
}

function toConfig(sources: readonly Source[], problems: Problem[], name: string): Config {
  const hosts = readHosts(sources, problems);
  failInOrder(problems);
  if (hosts.length === 0) {
    const remedy = 'Declare one under "hosts:" in a .yaml or .yml file; "vgform import" writes one for a host.';
    fail('no-hosts', `${name} declares no host.`, remedy);
  }
  return { hosts };
}
