name: db01
disks:
  disk10: { size: 256g }
  disk11: { size: 256g }
volumeGroups:
  vg01:
    version: '2.1'
    extentSize: 32m
    maxSize: 4t
    physicalVolumes: [/dev/disk/disk10]
    logicalVolumes:
      data: { mount: /data, extents: { /dev/disk/disk10: 0-7679 } }
