#!/bin/sh
# Terraform starts this file. It names no absolute path, so that it has the same checksum on every machine.
exec node "${0%/*}/main.cjs" "$@"
