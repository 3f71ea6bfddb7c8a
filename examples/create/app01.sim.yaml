# A simulated HP-UX host with three free disks.
disks:
  disk30: { size: 500g }
  disk31: { size: 500g }
  disk32: { size: 100g }
