#!/usr/bin/env bash
# Prints the folder that holds uv. Debian 12 has no package of it, so it comes from conda-forge.
set -euo pipefail

VERSION=0.12.21
folder=${DROVER_LAB_CACHE:-/var/cache/drover-lab}/uv-$VERSION

if [[ ! -x $folder/uv ]]; then
  command -v micromamba >/dev/null ||
    { echo "The lab installs uv with micromamba, which is not on the PATH. Install micromamba first." >&2 && exit 1; }
  draft=$(mktemp -d)
  trap 'rm -rf "$draft"' EXIT
  micromamba create --quiet --yes --prefix "$draft/env" --channel conda-forge "uv=$VERSION" >&2
  # The program alone is enough: Debian has the libraries that it needs.
  install -D "$draft/env/bin/uv" "$folder/uv.part"
  mv "$folder/uv.part" "$folder/uv"
fi
echo "$folder"
