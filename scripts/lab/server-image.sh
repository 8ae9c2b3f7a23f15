#!/usr/bin/env bash
# Prints the folder that holds the lab's "whole server": a small Debian with systemd. Builds it if need be.
set -euo pipefail

# What every lab server has. A change here, or anywhere in this file, makes a new image.
PACKAGES=(systemd systemd-sysv dbus curl openssl procps nginx-light)
PACKAGES+=(ca-certificates certbot docker-compose iproute2 openssh-server pebble ufw)
# Not installed, but in the server's own apt repository, as all of the above are.
OFFERED=(htop)
REPOSITORY=/usr/share/lab-packages
# Installed, but started only by a test that wants them.
DISABLED_UNITS=(nginx.service ssh.service ufw.service)
# These would take a lock in the middle of a test.
DISABLED_UNITS+=(apt-daily.timer apt-daily-upgrade.timer certbot.timer dpkg-db-backup.timer)

cache=${DROVER_LAB_CACHE:-/var/cache/drover-lab}
release=$(. /etc/os-release && echo "$VERSION_CODENAME")
image=$cache/server-$release-$(sha256sum <"$0" | cut -c1-12)
draft=$cache/draft

find_mirror() {
  # shellcheck disable=SC2016 # apt expands this
  apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $release" 'Component: main' | sed -n 1p
}

# With mounts and processes of its own, so that a build which is cut short leaves neither behind.
isolated() {
  unshare --mount --pid --fork --kill-child --mount-proc "$@"
}

build() {
  local mirror
  mirror=$(find_mirror)
  [[ $mirror ]] || { echo "apt's settings name no mirror for $release." && return 1; }
  rm -rf --one-file-system "$draft"
  isolated debootstrap --variant=minbase "$release" "$draft" "$mirror"

  # apt installs the rest, since debootstrap cannot resolve every package's dependencies.
  printf '#!/bin/sh\nexit 101\n' | install -m 755 /dev/stdin "$draft/usr/sbin/policy-rc.d"
  cp /etc/hosts "$draft/etc/hosts"
  echo force-unsafe-io >"$draft/etc/dpkg/dpkg.cfg.d/lab"
  in_draft apt-get clean
  in_draft apt-get update
  in_draft apt-get -y install --no-install-recommends "${PACKAGES[@]}"
  in_draft apt-get -y install --no-install-recommends --download-only "${OFFERED[@]}"
  make_repository
  in_draft systemctl disable "${DISABLED_UNITS[@]}"

  # A lab server knows nothing of the network that it was built on.
  rm "$draft/usr/sbin/policy-rc.d"
  : >"$draft/etc/resolv.conf"
  echo "deb [trusted=yes] file:$REPOSITORY ./" >"$draft/etc/apt/sources.list"
  in_draft apt-get update
  in_draft apt-get clean
  echo '127.0.0.1 localhost' >"$draft/etc/hosts"
  rm -f "$draft/etc/hostname"
  mv "$draft" "$image"
}

# Of the packages that apt has downloaded.
make_repository() (
  mkdir "$draft$REPOSITORY"
  cd "$draft$REPOSITORY"
  for file in "$draft"/var/cache/apt/archives/*.deb; do
    name=$(basename "${file//%/_}")
    mv "$file" "$name"
    dpkg-deb --field "$name"
    printf 'Filename: ./%s\nSize: %s\nSHA256: %.64s\n\n' "$name" "$(stat --format=%s "$name")" "$(sha256sum <"$name")"
  done >Packages
)

in_draft() {
  DEBIAN_FRONTEND=noninteractive LC_ALL=C isolated --root="$draft" "$@"
}

mkdir -p "$cache"
exec 9>"$cache/lock"
flock 9
if [[ ! -d $image ]]; then
  echo "Building the lab's server in $image. This takes a minute or two, once." >&2
  trap 'tail -n 30 "$cache/build.log" >&2; echo "The build failed. See $cache/build.log" >&2' EXIT
  (build) >"$cache/build.log" 2>&1
  trap - EXIT
fi
echo "$image"
