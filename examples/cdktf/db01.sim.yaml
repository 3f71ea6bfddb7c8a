# A simulated HP-UX host. What is applied to it is kept in .vgform/ beside this file; delete that to start afresh.
disks:
  disk10: { size: 64g, legacyPaths: [c4t0d1, c6t0d1] }
  disk11: { size: 64g, legacyPaths: [c4t0d2, c6t0d2] }
  disk12: { size: 256g }
volumeGroups:
  vg01:
    version: '1.0'
    extentSize: 16m
    maxPhysicalVolumes: 16
    maxExtentsPerVolume: 8192
    physicalVolumes: [/dev/disk/disk10, /dev/disk/disk11]
    logicalVolumes:
      data: { mount: /data, extents: { /dev/disk/disk10: 0-3839, /dev/disk/disk11: 0-1279 } }
