// Taking a group's file systems out of service and back. A text in place of a mount says why its command must not run.

export interface Mount {
  readonly device: string;
  readonly directory: string;
  readonly type: string | null;
  /** Without those that the kernel adds and `mount` does not take. */
  readonly options: string;
}

export function isInside(path: string, directory: string): boolean {
  return path === directory || path.startsWith(directory === '/' ? '/' : `${directory}/`);
}

export function mountOf(mounts: readonly Mount[], device: string): Mount | undefined {
  return mounts.find((mount) => mount.device === device);
}

const depth = (mount: Mount): number => mount.directory.split('/').length;

export function inUnmountOrder(mounts: readonly Mount[]): Mount[] {
  return mounts.toSorted((a, b) => depth(b) - depth(a));
}

/** Those of `wanted` that are not `mounted`, in the order for mounting, each with the mount points that it is nested in. */
export function missingMounts(
  wanted: readonly Mount[],
  mounted: readonly Mount[],
): { mount: Mount; inside: string[] }[] {
  const directories = wanted.map(({ directory }) => directory);
  return wanted
    .filter(({ device }) => !mountOf(mounted, device))
    .sort((a, b) => depth(a) - depth(b))
    .map((mount) => ({
      mount,
      inside: directories.filter((other) => other !== mount.directory && isInside(mount.directory, other)),
    }));
}

/** The mount with its present options, or `null` if it is gone. `umount DIRECTORY` takes whatever is mounted there. */
export function checkUnmount(mounts: readonly Mount[], { device, directory, type }: Mount): Mount | string | null {
  const mount = mountOf(mounts, device);
  if (!mount) return null;
  if (mount.directory !== directory) return `somebody has mounted ${device} on ${mount.directory}`;
  const other = mounts.find((each) => each.directory === directory && each !== mount);
  return other ? `${other.device} is mounted there too` : { ...mount, type: mount.type ?? type };
}

/** The mount to make, or `null` if it is there. */
export function checkMount(mounts: readonly Mount[], mount: Mount, inside: readonly string[]): Mount | string | null {
  const found = mountOf(mounts, mount.device)?.directory;
  if (found) return found === mount.directory ? null : `somebody has mounted ${mount.device} on ${found}`;
  const at = (directory: string): string | undefined => mounts.find((each) => each.directory === directory)?.device;
  const parent = inside.find((directory) => !at(directory));
  if (parent) return `${parent} is not mounted`;
  if (at(mount.directory)) return `somebody has mounted ${at(mount.directory)} there`;
  const hidden = mounts.find(({ directory }) => isInside(directory, mount.directory));
  return hidden ? `it would hide ${hidden.directory}, which is mounted already` : mount;
}
