# The journal's work on files. It is preceded by variables, and followed by a call. Each function can be done again.
#
# An entry is $entry.json, which is written last and removed first, so one that is there is whole.

flush() {
  sync "$@" 2>/dev/null || true
}

is_there() {
  [ -e "$1" ] || [ -L "$1" ]
}

is_folder() {
  [ -d "$1" ] && [ ! -L "$1" ]
}

has_content() {
  [ -f "$1" ] && [ ! -L "$1" ] && [ "$(cat "$1"; echo .)" = "$2" ]
}

same_files() {
  [ -f "$2" ] && has_content "$1" "$(cat "$2"; echo .)"
}

list_entries() {
  for file in "$journal"/*.json; do
    [ -e "$file" ] || continue
    printf '%s %s\n' "${file##*/}" "$(cat "$file")"
  done
}

# With $path, it keeps what is there, and with $content what is about to be.
add_entry() {
  mkdir -p "${journal%/*/*}"
  umask 077
  mkdir -p "$journal"
  rm -rf "$entry.was" "$entry.new"
  if [ -n "${path-}" ] && is_there "$path"; then
    cp -a "$path" "$entry.was"
    if is_folder "$path"; then flush -f "$entry.was"; else flush "$entry.was"; fi
  fi
  [ -z "${content+set}" ] || printf %s "$content" >"$entry.new"
  printf %s "$json" >"$entry.draft"
  flush "$entry.draft"
  mv -f "$entry.draft" "$entry.json"
  flush "$journal" "${journal%/*}"
}

remove_entry() {
  rm -f "$entry.json"
  flush "$journal"
  rm -rf "$entry.was" "$entry.new"
}

remove_journal() {
  rm -rf "$journal"
  rmdir "${journal%/*}" "${journal%/*/*}" 2>/dev/null || true
}

# Prints how $path compares with $content and $mode, or with $target. Then the missing folders above it, from the inside.
inspect_path() {
  if ! is_there "$path"; then
    echo absent
  elif is_folder "$path"; then
    echo folder
  elif [ -n "${target-}" ] && [ "$(readlink "$path")" = "$target" ]; then
    echo same
  elif [ -n "${mode-}" ] && has_content "$path" "$content." && [ -n "$(find "$path" -perm "$mode")" ]; then
    echo same
  else
    echo different
  fi
  while path=${path%/*} && [ -n "$path" ] && ! is_there "$path"; do printf '%s\n' "$path"; done
}

# A name with a dot first is passed over by nginx's and systemd's patterns.
begin_draft() {
  draft=${path%/*}/.drover-draft
  rm -rf "$draft"
}

# mv would move it into a folder.
end_draft() {
  if [ -d "$path" ] || is_folder "$draft"; then rm -rf "$path"; fi
  mv -f "$draft" "$path"
  flush "${path%/*}"
}

write_file() {
  begin_draft
  (umask 077 && set -C && printf %s "$content" >"$draft")
  chmod "$mode" "$draft"
  flush "$draft"
  end_draft
}

write_link() {
  begin_draft
  ln -s "$target" "$draft"
  end_draft
}

# Prints a word if $path is neither what $entry put there, nor what it found.
tell_edit() {
  [ -e "$entry.new" ] && [ -f "$path" ] && [ ! -L "$path" ] || return 0
  same_files "$path" "$entry.new" || same_files "$path" "$entry.was" || echo edited
}

keep_edit() {
  (umask 077 && mkdir -p "${copy%/*}")
  cp -p "$path" "$copy"
}

restore_path() {
  if [ -z "$may_be_folder" ] && is_folder "$path"; then
    echo "$path has become a folder. Move it away" >&2
    exit 1
  fi
  begin_draft
  if is_there "$entry.was"; then
    mkdir -p "${path%/*}"
    cp -a "$entry.was" "$draft"
    flush "$draft"
    end_draft
  else
    rm -rf "$path"
  fi
}

# Prints what is known of the shared thing in $share, and then those who hold it.
read_share() {
  [ -e "$share/shared.json" ] || return 0
  printf '%s\n' "$(cat "$share/shared.json")"
  ls "$share/holders"
}

hold_share() {
  umask 077
  mkdir -p "$share/holders"
  : >"$share/holders/$app"
  [ -e "$share/shared.json" ] || { printf %s "$json" >"$share/draft" && flush "$share/draft" && mv "$share/draft" "$share/shared.json"; }
  flush "$share" "$share/holders"
}

leave_share() {
  rm -f "$share/holders/$app"
  [ -n "$(ls "$share/holders" 2>/dev/null)" ] || rm -rf "$share"
  rmdir "${share%/*}" 2>/dev/null || true
}
