# Fetches and unpacks a release in the present folder. It is preceded by its bounds, and runs under `set -e`.

fail() {
  echo "$1" >&2
  exit 1
}

size_of() {
  echo "$(($(wc -c)))"
}

fetch() {
  if command -v curl >/dev/null; then
    curl --disable --fail --silent --show-error --location --globoff --proto =http,https --connect-timeout 30 \
      --speed-limit 1 --speed-time 60 --max-time "$seconds" "$1"
  elif command -v timeout >/dev/null; then
    # Some builds of BusyBox crash on -T.
    timeout "$seconds" wget -q -O - "$1"
  else
    wget -q -T 60 -O - "$1"
  fi
}

# An address, a file, the most bytes, and those in words.
download_within() {
  { fetch "$1" || echo "$?" >failed; } | head -c "$(($3 + 1))" >"$2"
  [ "$(size_of <"$2")" -le "$3" ] || fail "$1 is larger than $4."
  [ ! -e failed ] || fail "$1 could not be downloaded (code $(cat failed))."
}

download() {
  download_within "$1" download "$download_bytes" "$download_size"
  echo "Downloaded $(size_of <download) bytes."
}

verify() {
  if command -v sha256sum >/dev/null; then actual=$(sha256sum <download); else actual=$(shasum -a 256 <download); fi
  [ "${actual%% *}" = "$1" ] || fail "Its SHA-256 is ${actual%% *}, and should be $1. Nothing was unpacked."
  echo 'Its SHA-256 is right.'
}

# The list has lines of a checksum and a name, or is one checksum alone.
verify_by_list() {
  download_within "$1" list "$list_bytes" "$list_size"
  expected=$(tr -d '\r' <list | NAME=$2 awk '
    { sub(/^\357\273\277/, ""); name = $0; sub(/^[^ \t]+[ \t]*\*?/, "", name); sub(/.*\//, "", name) }
    length($1) != 64 { next }
    name == ENVIRON["NAME"] { named = $1 }
    NF == 1 && NR == 1 { alone = $1 }
    END { print tolower(named != "" ? named : alone) }')
  [ -n "$expected" ] || fail "$1 has no SHA-256 for $2."
  rm list
  verify "$expected"
}

refuse_too_much() {
  [ "$(head -c "$((unpacked_bytes + 1))" | size_of)" -le "$unpacked_bytes" ] ||
    fail "Unpacked, it is larger than $unpacked_size."
}

refuse_escapes() {
  ! escape=$(grep -E '^/|(^|/)\.\.(/|$)') || fail "The archive has a path that leads out of its folder: $escape"
}

# The arguments are the command that decompresses it.
unpack_tar() {
  "$@" <download | refuse_too_much
  "$@" <download | tar -t -f - >names || fail 'It is no tar archive, or a damaged one.'
  refuse_escapes <names
  mkdir files
  "$@" <download | tar -x -o -f - -C files
  tidy
}

unpack_zip() {
  unzip -l download >names || fail 'It is no zip archive, or a damaged one.'
  sed -n 's/^ *[0-9][0-9]*  *[0-9-][0-9-]*  *[0-9:][0-9:]*   //p' names | refuse_escapes
  unzip -p download | refuse_too_much
  unzip -q -o download -d files
  tidy
}

# Its name, and the command that decompresses it.
unpack_file() {
  name=$1
  shift
  "$@" <download | refuse_too_much
  mkdir files
  "$@" <download >"files/$name"
  tidy
}

tidy() {
  rm -f download names
  chmod -R u+rwX,go+rX,go-w,a-s files
  odd=$(find files ! -type f ! -type d ! -type l)
  [ -z "$odd" ] || fail "The archive has something that is neither a file nor a folder: $odd"
  # An absolute link would also lead astray once this folder has its lasting name.
  astray=$(find files -type l -exec sh -c '
    for link; do
      case $(readlink "$link") in /*) echo "$link" && continue ;; esac
      target=$(readlink -f "$link") || continue
      case $target/ in "$0"/*) ;; *) echo "$link" ;; esac
    done' "$(pwd -P)/files" {} +)
  [ -z "$astray" ] || fail "The archive has a link that leads out of its folder: ${astray#files/}"
}

# A command's name, and then what its pattern has matched.
program() {
  [ $# = 2 ] || fail "The path of $1 fits $(($# - 1)) files in the download."
  [ -f "$2" ] || fail "The download has no ${2#files/}. At its top it has: $(ls files | head -n 10 | tr '\n' ' ')"
  chmod a+x "$2"
  mkdir -p bin
  ln -s "../$2" "bin/$1"
}
