# drover import crontab: read how cron is set up, and change nothing
# Arguments: ROOT read|skip USER FILE WORD…  An empty USER or FILE stands for all. Prints records of tabbed fields.
set -eu
export LC_ALL=C
root=$1 crontabs=$2 only_user=$3 only_file=$4
shift 4
[ -d "$root/" ] || { echo "there is no folder $root" >&2 && exit 1; }

say() { (IFS=$(printf '\t') && printf '%s\n' "$*"); }
encoded() { base64 <"$1" | tr -d '\n'; }
is_account() { id -u -- "$1" >/dev/null 2>&1; }

# The zone's name, or nothing if the files do not agree on one.
zone() {
  if [ -L "$root/etc/localtime" ]; then
    readlink "$root/etc/localtime" | sed -n 's|.*zoneinfo/\(posix/\)\{0,1\}||p'
  elif [ ! -e "$root/etc/localtime" ]; then
    echo UTC
  elif named=$(cat "$root/etc/timezone") && cmp -s "$root/etc/localtime" "$root/usr/share/zoneinfo/$named"; then
    echo "$named"
  fi 2>/dev/null
}

say self "$(id -un)"
say zone "$(zone || true)"
for file in /etc/environment /etc/default/locale /etc/default/cron; do
  [ ! -r "$root$file" ] || say settings "$file" "$(encoded "$root$file")"
done
# Ubuntu starts cron with -P, which leaves PATH to /etc/environment.
! grep -qs '^ExecStart=.* -P' "$root/lib/systemd/system/cron.service" || say inherits-path
[ ! -r "$root/usr/sbin/cron" ] || grep -q CRON_TZ "$root/usr/sbin/cron" || say ignores-cron-tz
for word; do
  ! is_account "$word" || say account "$word"
  ! command -v -- "$word" >/dev/null || say program "$word"
done
[ "$crontabs" = read ] || exit 0

superuser=$(stat -L -c %u "$root/")
has_mode() { [ -n "$(find -L "$1" -prune -perm "$2")" ]; }

# Why cron would pass over a file, if it would.
objection() {
  [ -f "$1" ] || { echo "it is not a regular file" && return; }
  [ "$(stat -L -c %h "$1")" = 1 ] || { echo "it has a second hard link" && return; }
  owner=$(stat -L -c %u "$1")
  if [ "$2" = user ]; then
    if ! is_account "${1##*/}"; then echo "there is no such user"
    elif [ -L "$1" ]; then echo "it is a symbolic link"
    elif [ "$owner" != "$superuser" ] && [ "$owner" != "$(id -u -- "${1##*/}")" ]; then echo "another user owns it"
    elif ! has_mode "$1" 0600; then echo "its mode is not 0600"
    fi
  else
    case ${1##*/} in *[!A-Za-z0-9_-]*) echo "its name is not only letters, digits, dashes and underscores" && return ;; esac
    if [ "$owner" != "$superuser" ] || [ "$(stat -c %u "$1")" != "$superuser" ]; then echo "root does not own it"
    elif has_mode "$1" -020 || has_mode "$1" -002; then echo "others than root may write to it"
    fi
  fi
}

# The words that stand where a system crontab has its user.
users_in() { awk '$1 ~ /^@/ { print $2 } $1 ~ /^[0-9*]/ { print $6 }' "$1" | sort -u; }

report() {
  file=${1#"$root"}
  { [ -e "$1" ] || [ -L "$1" ]; } && [ "$file" = "${only_file:-$file}" ] || return 0
  why=$(objection "$1" "$2")
  if [ -n "$why" ]; then
    say ignored "$(printf %s "$file" | tr -c '[:print:]' '?')" "$why"
  elif [ ! -r "$1" ]; then
    say unreadable "$file"
  else
    package=$(grep -lsxF -e "$file" "$root"/var/lib/dpkg/info/*.list | sed -n '1s|.*/\(.*\)\.list|\1|p')
    say crontab "$file" "$2" "$(stat -L -c %Y "$1")" "$package" "$(readlink "$1" || true)" "$(encoded "$1")"
    [ "$2" = user ] || users_in "$1" | while read -r word; do ! is_account "$word" || say account "$word"; done
  fi
}

for path in "$root/etc/crontab" "$root"/etc/cron.d/*; do report "$path" system; done
spool=/var/spool/cron/crontabs
[ ! -d "$root$spool" ] || [ -r "$root$spool" ] || say unreadable $spool
for path in "$root$spool"/*; do
  [ "${path##*/}" != "${only_user:-${path##*/}}" ] || report "$path" user
done
for path in "$root"/var/spool/cron/*; do
  [ ! -f "$path" ] || say ignored "${path#"$root"}" "Debian's cron reads users' crontabs from $spool"
done
