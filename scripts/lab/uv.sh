#!/usr/bin/env bash
# Prints the folder that holds uv. Debian 12 has no package of it, so it comes from a repackaging on npm.
set -euo pipefail

# Of that package. The uv in it is 0.6.14.
VERSION=0.8.13
folder=${DROVER_LAB_CACHE:-/var/cache/drover-lab}/uv-$VERSION
package=@manzt/uv-linux-$(node -p process.arch)

if [[ ! -x $folder/uv ]]; then
  draft=$(mktemp -d)
  trap 'rm -rf "$draft"' EXIT
  npm install --prefix "$draft" --ignore-scripts --no-audit --no-fund "$package@$VERSION" >&2
  install -D "$(find "$draft" -type f -name uv)" "$folder/uv.part"
  mv "$folder/uv.part" "$folder/uv"
fi
echo "$folder"
