name: app01
disks:
  disk20: { size: 64g }
volumeGroups:
  vgapp:
    version: '1.0'
    extentSize: 16m
    maxPhysicalVolumes: 16
    maxExtentsPerVolume: 8192
    physicalVolumes:
      - { path: /dev/disk/disk20, extents: 2047 } # the LUN has grown since: drift notes it
    logicalVolumes:
      app: { mount: /app, extents: { /dev/disk/disk20: 0-1023 } }
