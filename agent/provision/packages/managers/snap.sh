starts_empty=1
busy='change in progress|device not yet seeded'

list_all() { snap list 2>/dev/null | awk 'NR > 1 { print $1 }'; }
# snapd does not tell which came as another's base, so those stay.
list_chosen() { list_all; }
find_installed() { list_all | grep -Fx "$1"; }
refresh() { return 1; }
repair() { :; }
can_remove() { :; }
# Its data go with it, and the snapshot that snapd takes by itself expires.
remove_exactly() { snap save "$@" && snap remove "$@"; }
