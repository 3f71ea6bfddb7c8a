# yaml-language-server: $schema=../../schemas/desired-state.schema.json

# Creates a version 2.1 group and a version 1.0 group on free disks. The file gives no consent, so apply needs one:
#   vgform apply examples/create/vgform.yaml --allow init-disk
hosts:
  app01:
    simulator: app01.sim.yaml
    volumeGroups:
      vgdata:
        version: 2.1
        extentSize: 32m
        maxSize: 16t
        physicalVolumes:
          - /dev/disk/disk30
          - /dev/disk/disk31
      vglogs:
        version: 1.0
        extentSize: 16m
        maxPhysicalVolumes: 32
        maxExtentsPerVolume: 16384
        physicalVolumes:
          - /dev/disk/disk32
