# drover import crontab: back up crontabs and edit them, all or none
# Arguments: ROOT HUB_TIME careful|now, then FILE SHA256 SED_PROGRAM for each crontab.
# Exits with 3 if it leaves every file as it was. Prints the time of the edit and the backups' folder.
set -eu
export LC_ALL=C
root=$1 hub_time=$2 timing=$3
shift 3
backups='' replaced=''

refuse() { echo "$1" >&2 && exit 1; }
is_at() { [ "$(sha256sum <"$1")" = "$2  -" ]; }
# cron reads no file whose name begins with a dot.
draft_of() { echo "${1%/*}/.${1##*/}.drover-$$"; }

# Calls a function with the file, the path to which it leads, its checksum and its program.
each() {
  action=$1
  shift
  while [ $# -gt 0 ]; do
    "$action" "$1" "$(readlink -f "$root$1")" "$2" "$3"
    shift 3
  done
}
check() { is_at "$2" "$3" || refuse "$1 has changed since it was read"; }
prepare() {
  mkdir -p "$backups${1%/*}"
  cp -p "$2" "$backups$1"
  # The copy brings the owner, the mode and the security label, by which cron judges a file.
  cp -a "$2" "$(draft_of "$2")"
  sed -e "$4" "$2" >"$(draft_of "$2")"
  sync "$backups$1" "$(draft_of "$2")"
}
replace() {
  replaced=yes
  # After an interruption, its time tells since when cron has not run the lines.
  touch "$(draft_of "$2")"
  mv -f "$(draft_of "$2")" "$2"
}
restore() {
  # A file whose draft is still there was not replaced.
  if [ -n "$replaced" ] && [ ! -e "$(draft_of "$2")" ]; then
    cp -a "$2" "$(draft_of "$2")" && cat "$backups$1" >"$(draft_of "$2")" && mv -f "$(draft_of "$2")" "$2" ||
      { echo "$1 could not be restored from $backups" >&2 && status=1; }
  fi
  rm -f "$(draft_of "$2")"
}
undo() {
  set +e
  trap '' HUP INT TERM
  status=3
  each restore "$@"
  [ $status != 3 ] || [ -z "$backups" ] || rm -rf "$backups"
  exit $status
}
trap 'undo "$@"' EXIT
trap 'exit 1' HUP INT TERM

each check "$@"
mkdir -p "$root/var/backups/drover-crontabs"
backups=$(mktemp -d "$root/var/backups/drover-crontabs/$(date -u +%Y%m%dT%H%M%SZ).XXXX")
each prepare "$@"

# cron reads its files and starts its jobs in the first seconds of a minute. An edit after those leaves this
# minute to cron and the next to the hub, which then has 20 s or more to enable the schedules.
while now=$(date +%s) && [ "$timing" = careful ] && [ $(((now + 55) % 60)) -ge 35 ]; do sleep 1; done
[ "$now" -ge $((hub_time - 30)) ] && [ "$now" -le $((hub_time + 90)) ] ||
  refuse "its clock is $((now - hub_time)) s from the hub's, or the task waited too long"

each check "$@"
each replace "$@"
trap - EXIT
printf '%s\t%s\n' "$now" "$backups"
