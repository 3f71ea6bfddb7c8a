# yaml-language-server: $schema=../../schemas/desired-state.schema.json

# Plans against pasted vgdisplay output, for a host that you cannot reach. Nothing can be applied to a snapshot.
# vgdisplay.txt is made up for this example; no HP-UX machine printed it.
#   vgform inspect --snapshot examples/snapshot/vgdisplay.txt
#   vgform plan examples/snapshot/vgform.yaml
hosts:
  erp01:
    snapshot: vgdisplay.txt
    volumeGroups:
      vgerp:
        maxPhysicalVolumes: 32
        physicalVolumes:
          - /dev/disk/disk40
          - /dev/disk/disk41
