# A Linux host, and the machine that vgform runs on. Put in your own names, or start from:
#   vgform import --ssh root@web01.example.com
hosts:
  web01:
    ssh: root@web01.example.com
    volumeGroups:
      data:
        maxPhysicalVolumes: 8
        # The whole list: a disk that is left out has its data moved to these, while mounted.
        physicalVolumes:
          - /dev/disk/by-id/wwn-0x6000c29a5d1f0001
          - path: /dev/mapper/mpathb
            size: fill
        allow: [init-disk, move-data, remove-disk]
  runner:
    local: true
    sudo: true
    volumeGroups:
      scratch:
        extentSize: 16m
        physicalVolumes: [/dev/disk/by-id/nvme-eui.0025385b71b07e2f]
