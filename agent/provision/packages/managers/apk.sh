busy='Unable to lock database'

list_all() { apk info; }
list_chosen() { sed 's/[@<>=~].*//' /etc/apk/world; }
find_installed() { apk info --installed "$1"; }
refresh() { apk update; }
repair() { apk fix; }
# apk itself keeps what another package needs.
can_remove() { :; }
remove_exactly() { apk del "$@"; }
