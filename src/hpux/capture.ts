import type { LongRead, Recorder } from '../capture/recorder.js';
import type { Argv, Reading } from '../engine/manager.js';
import { VgformError } from '../model/errors.js';
import { commandLine, quote } from '../model/shell.js';
import { parseDeviceFiles } from './read/devices.js';
import { readHost } from './read/host.js';
import { DEV_LISTING, groupPath, HOST_QUERIES, QUERIES, rawPath } from './read/queries.js';
import { failureOf, notKnown } from './read/replies.js';
import { parseVgdisplay } from './read/vgdisplay.js';

/*
 * No declaration is known here, so names come from the host: every directory of /dev, and every disk file in them.
 * A group or a disk that a capture says nothing of therefore had no device file.
 */

const DISK_DIRECTORIES = ['disk', 'dsk', 'cdisk'];
const RAW_DIRECTORIES = DISK_DIRECTORIES.map((name) => `r${name}`);

type Subject = 'directory' | 'group' | 'disk' | 'member' | 'volume' | 'file' | 'mount';

/** What each read is asked about. `long` ones are listed where they arise; only a run needs those that are `null`. */
const SUBJECTS: Readonly<Record<keyof typeof QUERIES, Subject | 'long' | null>> = {
  group: 'group',
  groupCompact: 'group',
  groupFiles: 'directory',
  groupDirectory: 'group',
  migrationFiles: null,
  size: 'disk',
  disk: 'member',
  diskLayout: 'member',
  extentMap: 'long',
  label: 'disk',
  owner: 'disk',
  fileSystem: 'disk',
  volume: 'volume',
  diskKeys: 'long',
  openers: 'file',
  mountUsers: 'mount',
  checksum: null,
};

function readsOf(subject: Subject, name: string): Argv[] {
  const keys = Object.keys(SUBJECTS) as (keyof typeof QUERIES)[];
  return keys.filter((key) => SUBJECTS[key] === subject).map((key) => QUERIES[key](name));
}

function askAbout(reading: Reading, subject: Subject, names: readonly string[]): Promise<unknown> {
  return Promise.all(names.flatMap((name) => readsOf(subject, name)).map((argv) => reading.ask(argv)));
}

async function filesIn(reading: Reading, argv: Argv, types: string): Promise<string[]> {
  const files = parseDeviceFiles((await reading.ask(argv)).stdout);
  return files.filter(({ type }) => types.includes(type)).map(({ name }) => name);
}

async function readGroupParts(reading: Reading, name: string): Promise<LongRead[]> {
  const pathOf = (file: string): string => `${groupPath(name)}/${file}`;
  const [{ stdout, stderr }, files] = await Promise.all([
    reading.ask(QUERIES.group(name)),
    filesIn(reading, QUERIES.groupFiles(name), 'bc'),
  ]);
  const display = parseVgdisplay(`${stderr}\n${stdout}`, true).get(name)?.display;
  const { disks = [], volumes = [], version } = display ?? {};
  const [diskPaths, volumePaths] = [disks.map(({ path }) => path), volumes.map((volume) => pathOf(volume.name))];
  await Promise.all([
    askAbout(reading, 'member', diskPaths),
    askAbout(reading, 'volume', volumePaths),
    askAbout(reading, 'file', files.filter((file) => file !== 'group').map(pathOf)),
  ]);
  // Disk keys matter only on the way down to 2.0.
  const keyed = version === '2.1' || version === '2.2' ? volumes : [];
  return [
    ...disks.map(({ path, totalExtents }) => ({ argv: QUERIES.extentMap(path), lines: totalExtents })),
    ...keyed.map((volume) => ({ argv: QUERIES.diskKeys(pathOf(volume.name)), lines: volume.allocatedExtents })),
  ];
}

async function readAll(reading: Reading): Promise<LongRead[]> {
  const [host, directories] = await Promise.all([
    readHost(reading),
    filesIn(reading, DEV_LISTING, 'd'),
    ...Object.values(HOST_QUERIES).map((argv) => reading.ask(argv)),
  ]);
  if (directories.length === 0)
    throw new VgformError(notKnown('what /dev holds', failureOf(DEV_LISTING, await reading.ask(DEV_LISTING))));
  const listed = [...(host.table?.keys() ?? [])];
  const mounted = (host.mounts ?? []).filter(({ device }) => /^\/dev\/[^/]+\/./.test(device));
  // Any other directory could be declared as a group, and then what it holds is in the way.
  const groups = [
    ...listed,
    ...directories.filter((name) => ![...DISK_DIRECTORIES, ...RAW_DIRECTORIES].includes(name)),
  ];
  const readDisks = async (name: string): Promise<unknown> => {
    const disks = (await filesIn(reading, QUERIES.groupFiles(name), 'b')).map((file) => `/dev/${name}/${file}`);
    return Promise.all([
      askAbout(reading, 'disk', disks),
      askAbout(reading, 'file', [...disks, ...disks.map(rawPath)]),
    ]);
  };
  const [longReads] = await Promise.all([
    Promise.all(listed.map((name) => readGroupParts(reading, name))),
    ...directories.filter((name) => DISK_DIRECTORIES.includes(name)).map(readDisks),
    askAbout(reading, 'directory', [...directories, ...listed]),
    askAbout(reading, 'group', groups),
    askAbout(
      reading,
      'mount',
      mounted.map(({ directory }) => directory),
    ),
  ]);
  return longReads.flat();
}

/** One `record` line for each read, with the shell's `variable` in place of the name. */
function lines(reads: (name: string) => Argv[], variable: string, how = 'record'): string {
  const word = (text: string): string => (text.includes('@') ? `"${text.replace('@', `$${variable}`)}"` : quote(text));
  return reads('@')
    .map((argv) => `${how} ${argv.map(word).join(' ')}`)
    .join('; ');
}

const about = (subject: Subject, variable: string): string => lines((name) => readsOf(subject, name), variable);

/** The host's reads whose text the script goes on with, and the variable that keeps it. */
const KEPT = new Map<Argv, string>([
  [HOST_QUERIES.lvmtab, 'lvmtab'],
  [HOST_QUERIES.lvmtabP, 'lvmtab_p'],
  [HOST_QUERIES.mounts, 'mounts'],
  [DEV_LISTING, 'dev'],
]);

function script(): string {
  const hostReads = [...Object.values(HOST_QUERIES), DEV_LISTING].map(
    (argv) => `record ${commandLine(argv)}${KEPT.has(argv) ? `; ${KEPT.get(argv)}=$output` : ''}`,
  );
  const diskReads = lines((name) => readsOf('disk', `/dev/disk/${name}`), 'file').replaceAll('disk/$', '$name/$');
  const otherGroupReads = (name: string): Argv[] =>
    readsOf('group', name).filter((argv) => argv.join() !== QUERIES.group(name).join());
  return `set -f
note_directory() {
  case $1 in d*) shift $(($# - 1)); directories="$directories $1" ;; esac
}
note_file() {
  case $1 in [bc]*) shift $(($# - 1)); [ "$1" = group ] || files="$files $1" ;; esac
}
note_part() {
  case $line in *'Physical volume groups'*) in_pvg=yes ;; esac
  case "$1 $2 $3" in
    'VG Version 2.'[12]*) keyed=yes ;;
    'LV Name '*) volumes="$volumes $3" ;;
    'PV Name '*) [ -n "$in_pvg" ] || [ $# -ne 3 ] || disks="$disks $3" ;;
  esac
}
record_mount() {
  case $line in /*' on /dev/'*) ;; *) return ;; esac
  directory=\${line% on /dev/*} device=\${line##* on /dev/}
  case \${device%% *} in */?*) ${about('mount', 'directory')} ;; esac
}

${hostReads.join('\n')}

directories= listed= seen=
each_line note_directory "$dev"
[ -n "$directories" ] || { echo 'ls -l /dev failed, so there is no capture.' >&2; exit 1; }
for word in $lvmtab $lvmtab_p; do
  case $word in */dev/*/*) ;; */dev/*) listed="$listed \${word##*/}" ;; esac
done

each_line record_mount "$mounts"

for name in $listed $directories; do
  case "$seen " in *" $name "*) continue ;; esac
  seen="$seen $name" files=
  ${about('directory', 'name')}
  each_line note_file "$output"
  case $name in
    ${RAW_DIRECTORIES.join(' | ')}) continue ;;
    ${DISK_DIRECTORIES.join(' | ')})
      for file in $files; do
        ${diskReads}
        for path in "/dev/$name/$file" "/dev/r$name/$file"; do ${about('file', 'path')}; done
      done
      continue ;;
  esac

  ${lines(otherGroupReads, 'name')}
  ${lines((name) => [QUERIES.group(name)], 'name')}
  case "$listed " in *" $name "*) ;; *) continue ;; esac
  keyed= in_pvg= disks= volumes=
  each_line note_part "$output"
  for file in $files; do path=/dev/$name/$file; ${about('file', 'path')}; done
  for disk in $disks; do
    ${about('member', 'disk')}
    ${lines((name) => [QUERIES.extentMap(name)], 'disk', 'record_long')}
  done
  for volume in $volumes; do
    ${about('volume', 'volume')}
    [ -z "$keyed" ] || ${lines((name) => [QUERIES.diskKeys(name)], 'volume', 'record_long')}
  done
done
`;
}

export const hpuxRecorder: Recorder = { system: 'HP-UX', readAll, script };
