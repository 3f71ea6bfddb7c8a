hosts:
  app01:
    simulator: ../simulated/app01.sim.yaml
    volumeGroups:
      vgapp:
        version: 1.0
        maxPhysicalVolumes: 16
        physicalVolumes:
          - /dev/disk/disk20
