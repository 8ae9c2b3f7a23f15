# needrestart would restart other services.
export DEBIAN_FRONTEND=noninteractive APT_LISTCHANGES_FRONTEND=none NEEDRESTART_SUSPEND=1 UCF_FORCE_CONFFOLD=1
busy='Could not get lock|locked by another process'

list_all() {
  dpkg-query --show --showformat='${Package} ${db:Status-Status}\n' | awk '$2 !~ /^(not-installed|config-files)$/ { print $1 }'
}
list_chosen() { apt-mark showmanual; }
find_installed() {
  dpkg-query --show --showformat='${Package} ${db:Status-Status}\n' "$1" 2>/dev/null | awk '$2 == "installed" { print $1 }'
}
# One source that is down fails it, and the others may be enough.
refresh() {
  said=$(apt-get --quiet update 2>&1)
  echo "$said"
  ! echo "$said" | grep -Eq "$busy"
}
repair() { dpkg --force-confdef --force-confold --configure --pending; }
can_remove() { dpkg --no-act --log=/dev/null --remove "$@"; }

# A purge runs the package's own script, which may delete data, and takes settings that someone has edited.
remove_exactly() {
  spotless=
  for package; do
    dpkg-query --control-show "$package" postrm 2>/dev/null | grep -q purge ||
      [ -n "$(dpkg --verify "$package" 2>&1 | grep ' c /')" ] || spotless="$spotless $package"
  done
  dpkg --remove "$@" || return
  for package in $spotless; do
    [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null)" != config-files ] ||
      dpkg --purge "$package" || return
  done
}
