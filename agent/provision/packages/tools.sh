# Adds and removes packages. It is preceded by $state, a folder, and by one manager's part:
#
#   $busy           a pattern for what it prints when another program has its lock
#   $starts_empty   set if it may have no package at all
#   list_all        prints the installed packages
#   list_chosen     prints those that were asked for by name
#   find_installed  prints the installed packages that a name stands for
#   refresh         fetches its lists again, or fails if that would not help
#   repair          finishes what a crash has cut short
#   can_remove      succeeds if nothing else needs these packages
#   remove_exactly  removes these and no other
#
# In $state, `added` lists all that was installed for apps, `pulled` those of them that nobody named, and
# `wanted/NAME` those that must stay while an app holds NAME.

set +e

without() {
  awk -v file="$1" 'BEGIN { while ((getline line <file) > 0) listed[line] } !($0 in listed)'
}

within() {
  awk -v file="$1" 'BEGIN { while ((getline line <file) > 0) listed[line] } $0 in listed'
}

# The input may come from the file that it replaces.
save() {
  sort -u >"$state/$1.new" && mv "$state/$1.new" "$state/$1"
}

saved() {
  cat "$state/$1" 2>/dev/null
}

# Succeeds if there is nothing to do: it is installed, and is either not ours or held already.
is_settled() {
  found=$(find_installed "$1")
  [ -n "$found" ] || return 1
  [ -e "$state/wanted/${1##*/}" ] || [ -z "$(echo "$found" | within "$state/added")" ]
}

# The verbs: each runs a job and waits for it.
add() { shielded add_job "$@"; }
add_for_good() { shielded install_job "$@"; }
release() { shielded release_job "$@"; }

# A manager that is killed leaves its database broken. So a job runs outside the task, where a cancel does not reach.
shielded() {
  await_earlier_job && mkdir -p "$state/wanted" && rm -f "$state/code" || return
  # This shell's own pid, which $$ is not in a subshell.
  sh -c 'echo "$PPID"' >"$state/follower"
  {
    printf 'export LC_ALL=C PATH=%s HOME=%s\n' "$(quoted "$PATH")" "$(quoted "$HOME")"
    printf '%s\nrun_job' "$DROVER_PACKAGES"
    for word; do printf ' %s' "$(quoted "$word")"; done
  } >"$state/job" && : >"$state/output" && echo "$(boot_id) starting" >"$state/running" || return
  start_job
  follow_job
  code=$(saved code) || echo 'The package manager was killed.'
  (cd "$state" && rm -f job follower running output attempt attempt-code code scratch before)
  [ -s "$state/added" ] || rm -f "$state/added" "$state/pulled"
  rmdir "$state/wanted" "$state" "${state%/*}" 2>/dev/null
  return "${code:-1}"
}

quoted() {
  printf "'%s'" "$(printf %s "$1" | sed "s/'/'\\\\''/g")"
}

boot_id() {
  cat /proc/sys/kernel/random/boot_id 2>/dev/null || echo unknown
}

start_job() {
  [ "$(id -u)" = 0 ] && [ -d /run/systemd/system ] &&
    systemd-run --quiet --description='Drover: packages' --property=KillMode=process /bin/sh "$state/job" 2>/dev/null &&
    return
  (
    unset DROVER_TASK_ID
    if command -v setsid; then setsid sh "$state/job" & else perl -MPOSIX -e 'setsid; exec @ARGV' sh "$state/job" & fi
  ) </dev/null >/dev/null 2>&1
}

is_job_running() {
  [ -e "$state/running" ] && [ ! -e "$state/code" ] && read -r boot pid <"$state/running" || return 1
  [ "$boot" = "$(boot_id)" ] || return 1
  if [ "$pid" = starting ]; then [ -z "$(find "$state/running" -mmin +1)" ]; else kill -0 "$pid" 2>/dev/null; fi
}

await_earlier_job() {
  waited=0
  while is_job_running; do
    [ "$waited" != 0 ] || echo 'Waiting for the package manager to finish what an earlier task began.'
    [ "$((waited += 1))" -le "$patience" ] || { echo 'The package manager is still at work.' && return 1; }
    sleep 1
  done
}

follow_job() {
  shown=0 is_over=
  until [ -n "$is_over" ]; do
    is_job_running && sleep 0.1 || is_over=1
    size=$(($(wc -c <"$state/output")))
    [ "$size" = "$shown" ] || tail -c "+$((shown + 1))" "$state/output" | head -c "$((size - shown))"
    shown=$size
  done
}

run_job() {
  exec </dev/null >>"$state/output" 2>&1
  echo "$(boot_id) $$" | save running
  if [ -e "$state/busy" ]; then
    echo 'The package manager was cut short the last time, so that is finished first.'
    patiently repair
    note_additions
  fi
  : >"$state/busy"
  "$@"
  code=$?
  rm -f "$state/busy"
  echo "$code" | save code
}

# Tries again while another program has the lock, unless the task has ended meanwhile.
patiently() {
  waited=0
  while :; do
    if [ "$waited" = 0 ]; then
      { "$@" 2>&1; echo $? >"$state/attempt-code"; } | tee "$state/attempt"
    else
      "$@" >"$state/attempt" 2>&1
      echo $? >"$state/attempt-code"
    fi
    result=$(saved attempt-code)
    [ "$result" != 0 ] && grep -Eq "$busy" "$state/attempt" || break
    [ "$waited" != 0 ] || echo 'Waiting for another program, which is using the package manager.'
    [ "$((waited += 2))" -le "$patience" ] && sleep 2 && kill -0 "$(saved follower)" 2>/dev/null ||
      { echo 'Another program is still using the package manager.' && return 75; }
  done
  [ "$waited" = 0 ] || cat "$state/attempt"
  return "$result"
}

install_job() {
  patiently "$@"
  first=$?
  case $first in 0 | 75) return "$first" ;; esac
  patiently refresh || return "$first"
  echo 'Trying again with the new lists.'
  patiently "$@"
}

add_job() {
  install_job watched "$@"
}

# Runs a command that installs $1. Even one that fails may have added something.
watched() {
  list_all >"$state/before"
  # With a list that could not be read, every package would seem to be new.
  [ -s "$state/before" ] || [ -n "${starts_empty-}" ] || { echo 'The installed packages cannot be listed.' && return 1; }
  echo "$1" >"$state/adding" || return
  shift
  "$@"
  outcome=$?
  note_additions
  return "$outcome"
}

# What someone has asked for by name meanwhile is not ours.
note_additions() {
  name=$(saved adding) || return 0
  { echo "${name##*/}" && find_installed "$name"; } >"$state/named"
  list_chosen | without "$state/named" >"$state/scratch"
  list_all | without "$state/before" | without "$state/scratch" >"$state/new"
  { saved added; saved new; } | save added
  { saved pulled; saved new; } | without "$state/named" | save pulled
  { saved "wanted/${name##*/}"; saved named; saved new; } | save "wanted/${name##*/}"
  rm -f "$state/adding" "$state/before" "$state/named" "$state/new"
}

# It also takes what was kept earlier for another package, if that has gone.
release_job() {
  rm -f "$state/wanted/${1##*/}"
  [ -s "$state/added" ] || return 0
  # A dependency that someone has since asked for by name is theirs.
  list_chosen | within "$state/pulled" >"$state/scratch"
  list_all | within "$state/added" | without "$state/scratch" | save added
  cat "$state"/wanted/* >"$state/scratch" 2>/dev/null
  candidates=$(saved added | without "$state/scratch")
  going=$(removable $candidates)
  [ -z "$going" ] || patiently remove_exactly $going || return
  list_all | within "$state/added" | save added
  saved pulled | within "$state/added" | save pulled
  kept=$(echo "$candidates" | within "$state/added")
  [ -z "$kept" ] || echo 'Kept, as other packages need them:' $kept
}

# Prints as many of these as can go together.
removable() {
  [ $# != 0 ] || return 0
  can_remove "$@" >/dev/null 2>&1 && echo "$@" && return
  free=
  while :; do
    blocked=
    for package; do
      if can_remove $free "$package" >/dev/null 2>&1; then free="$free $package"; else blocked="$blocked $package"; fi
    done
    tried=$#
    set -- $blocked
    [ $# != 0 ] && [ $# != "$tried" ] || break
  done
  echo $free
}
