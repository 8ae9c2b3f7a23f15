# For dnf and yum, whichever is in $manager. Each waits for its lock by itself.
busy='already locked by|Failed to obtain (the|rpm) transaction lock'

list_all() { rpm --query --all --queryformat '%{NAME}\n' | grep -vx gpg-pubkey; }
list_chosen() {
  { "$manager" --quiet --disablerepo='*' repoquery --userinstalled --queryformat '%{name}\n' | grep .; } 2>/dev/null
}
find_installed() { found=$(rpm --query --whatprovides --queryformat '%{NAME}\n' "$1") && echo "$found"; }
refresh() { "$manager" clean expire-cache; }
repair() { :; }
can_remove() { rpm --erase --test "$@"; }
remove_exactly() { "$manager" --assumeyes --disablerepo='*' --setopt=clean_requirements_on_remove=0 remove "$@"; }
