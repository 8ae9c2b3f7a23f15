# shellcheck shell=bash
# Source this file for install_packages.

# Installs those of the named Debian packages that are missing.
install_packages() {
  local name missing=()
  for name in "$@"; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$name" 2>/dev/null) == installed ]] ||
      missing+=("$name")
  done
  ((${#missing[@]} > 0)) || return 0

  if ! command -v apt-get >/dev/null || ((EUID != 0)); then
    echo "These Debian packages are missing, and installing them takes apt-get and root: ${missing[*]}" >&2
    return 1
  fi
  echo "Installing ${missing[*]}" >&2
  apt-get -qq update >&2 &&
    DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 install --no-install-recommends \
      "${missing[@]}" >&2
}
