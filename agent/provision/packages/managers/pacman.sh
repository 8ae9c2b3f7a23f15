busy='unable to lock database'

list_all() { pacman --query --quiet; }
list_chosen() { pacman --query --quiet --explicit; }
find_installed() { pacman --query --quiet "$1" 2>/dev/null; }
# New lists without an upgrade of the whole system can break it, so they are fetched only if there are none.
refresh() {
  [ -z "$(pacman --sync --list --quiet 2>/dev/null | head -n 1)" ] || {
    echo 'If its lists are out of date, upgrade the server with: pacman -Syu'
    return 1
  }
  pacman --sync --refresh --noconfirm
}
repair() { :; }
can_remove() { pacman --remove --print "$@"; }
remove_exactly() { pacman --remove --noconfirm "$@"; }
