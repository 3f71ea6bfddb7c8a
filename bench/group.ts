import { numbers } from './measure.js';

const EXTENTS = 1000;

/** A simulated 1.0 group of mounted volumes, spread over its disks. With `full`, each disk has data in its last extent. */
export function hostOf(disks: number, volumes: number, { full }: { readonly full: boolean }): object {
  const paths = numbers(disks).map((number) => `/dev/disk/disk${number}`);
  const volume = (number: number): object => {
    const turn = Math.floor((number - 1) / disks);
    const first = full && turn === 0 ? EXTENTS - 20 : 20 * turn;
    return { mount: `/data${number}`, extents: { [paths[(number - 1) % disks] ?? '']: `${first}-${first + 19}` } };
  };
  return {
    disks: Object.fromEntries(paths.map((path) => [path, { size: EXTENTS * 16 + 2 }])),
    volumeGroups: {
      vg01: {
        extentSize: '16m',
        maxPhysicalVolumes: 64,
        physicalVolumes: paths,
        logicalVolumes: Object.fromEntries(numbers(volumes).map((number) => [`lvol${number}`, volume(number)])),
      },
    },
  };
}
