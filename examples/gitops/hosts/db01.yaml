hosts:
  db01:
    simulator: ../simulated/db01.sim.yaml # for a real host: ssh: root@db01.example.com
    volumeGroups:
      vg01:
        version: 2.1
        maxSize: 4t
        physicalVolumes:
          - /dev/disk/disk10
          - /dev/disk/disk11 # the change under review: this disk is new
        allow: [init-disk]
