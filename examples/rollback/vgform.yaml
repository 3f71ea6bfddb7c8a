# yaml-language-server: $schema=../../schemas/desired-state.schema.json

# Raises a limit and adds two disks. The simulated host fails the last step, and vgform undoes the others.
# The fault fires once, so a second apply succeeds.
#   vgform apply examples/rollback/vgform.yaml
hosts:
  db02:
    simulator: db02.sim.yaml
    volumeGroups:
      vg02:
        maxPhysicalVolumes: 8
        physicalVolumes:
          - /dev/disk/disk20
          - /dev/disk/disk21
          - /dev/disk/disk22 # new
          - /dev/disk/disk23 # new
        allow: [init-disk]
