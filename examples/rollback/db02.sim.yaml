# A simulated HP-UX host whose group is at its limit of two disks.
disks:
  disk20: { size: 32g }
  disk21: { size: 32g }
  disk22: { size: 32g }
  disk23: { size: 32g }
volumeGroups:
  vg02:
    version: '1.0'
    extentSize: 16m
    maxPhysicalVolumes: 2
    maxExtentsPerVolume: 4096
    physicalVolumes: [/dev/disk/disk20, /dev/disk/disk21]
    logicalVolumes:
      logs: { mount: /logs, extents: { /dev/disk/disk20: 0-last, /dev/disk/disk21: 0-999 } }
faults:
  - { command: vgextend, effect: fail, skip: 1 } # the second vgextend fails
