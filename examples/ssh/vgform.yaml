# yaml-language-server: $schema=../../schemas/desired-state.schema.json

# The shape of a file for real hosts. These do not exist, so it can only be validated:
#   vgform validate examples/ssh/vgform.yaml
hosts:
  db01:
    ssh: root@db01.example.com # your ssh configuration, agent and known hosts apply
    volumeGroups:
      vg01:
        version: 2.1
        maxSize: 64t
        physicalVolumes:
          - /dev/disk/disk10
          - path: /dev/disk/disk11
            size: fill # use the whole LUN, also after it has grown
  db02:
    ssh: lvmadmin@db02.example.com
    sudo: true
    sshOptions: [ProxyJump=bastion.example.com]
    volumeGroups:
      vg02: # its disks are not declared, so they are left alone
        maxPhysicalVolumes: 32
        maxExtentsPerVolume: 16384
        allow: [move-data]
