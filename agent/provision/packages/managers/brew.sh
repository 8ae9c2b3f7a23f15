export PATH="$PATH:/opt/homebrew/bin:/home/linuxbrew/.linuxbrew/bin"
# Left to itself, it would also upgrade and remove other formulae.
export HOMEBREW_NO_AUTOREMOVE=1 HOMEBREW_NO_INSTALL_CLEANUP=1 HOMEBREW_NO_INSTALL_UPGRADE=1
export HOMEBREW_NO_INSTALLED_DEPENDENTS_CHECK=1 HOMEBREW_NO_ENV_HINTS=1 NONINTERACTIVE=1
starts_empty=1
busy='has already locked|process is already running'

list_all() { brew list --formula -1; }
list_chosen() { brew leaves --installed-on-request | sed 's|.*/||'; }
find_installed() { brew list --formula --versions "${1##*/}" 2>/dev/null | awk '{ print $1 }'; }
refresh() { brew update; }
repair() { :; }
can_remove() {
  for formula; do
    for user in $(brew uses --installed "$formula"); do
      case " $* " in *" ${user##*/} "*) ;; *) return 1 ;; esac
    done
  done
}
remove_exactly() { brew uninstall --formula "$@"; }
