# Migrates a mounted version 1.0 group to 2.1, raises its maximum size and adds a disk.
#   vgform terraform install
#   terraform init
#   terraform plan -out migrate.tfplan
#   terraform apply migrate.tfplan
terraform {
  required_providers {
    vgform = { source = "vgform.local/vgform/vgform" }
  }
}

provider "vgform" {
  simulator = "db01.sim.yaml" # for a real host: ssh = "root@db01.example.com"
}

resource "vgform_volume_group" "data" {
  name     = "vg01"
  version  = "2.1"
  max_size = "64t"
  physical_volumes = [
    { path = "/dev/disk/disk10" },
    { path = "/dev/disk/disk11" },
    { path = "/dev/disk/disk12" }, # new
  ]
  allow = ["outage", "one-way", "init-disk"]
}

data "vgform_volume_group" "data" {
  name       = vgform_volume_group.data.name
  depends_on = [vgform_volume_group.data]
}

output "free_mib" {
  value = data.vgform_volume_group.data.free_extents * data.vgform_volume_group.data.extent_size_mib
}
