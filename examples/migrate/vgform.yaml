# yaml-language-server: $schema=../../schemas/desired-state.schema.json

# Migrates a mounted version 1.0 group to 2.1, raises its maximum size and adds a disk.
#   vgform plan examples/migrate/vgform.yaml
#   vgform apply examples/migrate/vgform.yaml
hosts:
  db01:
    simulator: db01.sim.yaml # for a real host: ssh: root@db01.example.com
    volumeGroups:
      vg01:
        version: 2.1
        maxSize: 64t
        physicalVolumes:
          - /dev/disk/disk10
          - /dev/disk/disk11
          - /dev/disk/disk12 # new
        allow: [outage, one-way, init-disk]
