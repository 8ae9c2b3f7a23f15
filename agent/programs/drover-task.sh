#!/bin/sh
# What the Python module does, for a job in any other language.

usage() {
  cat <<'END'
Usage: drover-task debug|info|success|warning|error|critical MESSAGE [KEY=VALUE]...
       drover-task progress CURRENT TOTAL [MESSAGE]
       drover-task start NAME
       drover-task end NAME [EXIT-CODE]
       drover-task time NAME COMMAND...
       drover-task notify MESSAGE [TITLE]
       drover-task save FILE [NAME]          FILE is - for standard input
       drover-task output NAME VALUE
       drover-task is-rehearsal
END
}

fail() {
  printf 'drover-task: %s\n' "$1" >&2
  exit 2
}

# line LEVEL MESSAGE MORE-JSON [KEY=VALUE]...
# It escapes exactly as JavaScript does, which is the form in which secrets are looked for.
line() {
  case $1 in error | critical) fd=2 ;; *) fd=1 ;; esac
  LC_ALL=C awk '
    function quote(text,    out, i, c) {
      if (text !~ /["\\\001-\037]/) return "\"" text "\""
      for (i = 1; i <= length(text); i++) {
        c = substr(text, i, 1)
        out = out (c in escaped ? escaped[c] : c)
      }
      return "\"" out "\""
    }
    BEGIN {
      for (i = 1; i < 32; i++) escaped[sprintf("%c", i)] = sprintf("\\u%04x", i)
      escaped["\b"] = "\\b"; escaped["\f"] = "\\f"; escaped["\n"] = "\\n"; escaped["\r"] = "\\r"
      escaped["\t"] = "\\t"; escaped["\""] = "\\\""; escaped["\\"] = "\\\\"
      for (i = 4; i < ARGC; i++) {
        at = index(ARGV[i], "=")
        data = data (i > 4 ? "," : "") quote(substr(ARGV[i], 1, at - 1)) ":" quote(substr(ARGV[i], at + 1))
      }
      if (data != "") data = ",\"data\":{" data "}"
      print "{\"drover\":1,\"level\":\"" ARGV[1] "\",\"message\":" quote(ARGV[2]) ARGV[3] data "}"
    }' "$@" >&"$fd"
}

ended() {
  if [ "$2" = 0 ]; then
    line success "$1" ",\"event\":\"finished\"$3"
  else
    line error "$1" ",\"event\":\"failed\"$3"
  fi
}

# Only GNU date knows milliseconds.
now_ms() {
  ms=$(date +%s%3N)
  case $ms in *[!0-9]* | ??????????) echo "$(date +%s)000" ;; *) echo "$ms" ;; esac
}

action=$1
[ $# -eq 0 ] || shift
case $action:$# in
  debug:[!0]* | info:[!0]* | success:[!0]* | warning:[!0]* | error:[!0]* | critical:[!0]*)
    message=$1
    shift
    for field; do
      case $field in ?*=*) ;; *) fail 'put the message in quotes, and write each field as KEY=VALUE' ;; esac
    done
    line "$action" "$message" '' "$@"
    ;;
  progress:[23])
    for number in "$1" "$2"; do
      case $number in '' | *[!0-9]* | 0?*) fail 'progress takes two whole numbers, such as 3 10' ;; esac
    done
    line info "$3" ",\"progress\":{\"current\":$1,\"total\":$2}"
    ;;
  start:1) line info "$1" ',"event":"started"' ;;
  end:[12]) ended "$1" "${2:-0}" ;;
  time:[2-9] | time:??*)
    name=$1 began=$(now_ms)
    shift
    (exec "$@")
    code=$? took=$(($(now_ms) - began))
    [ "$took" -ge 0 ] || took=0
    # On stderr, so that the command's own output can be piped or redirected.
    ended "$name" "$code" ",\"seconds\":$((took / 1000)).$(printf %03d $((took % 1000)))" >&2
    exit "$code"
    ;;
  notify:[12])
    draft=$(mktemp "${DROVER_NOTICES:?}/$(now_ms)-XXXXXX") &&
      printf '%s\000%s' "$2" "$1" >"$draft" &&
      mv "$draft" "$draft.notice" &&
      line info "${2:+$2: }$1" ',"event":"notice"'
    ;;
  save:[12])
    name=${2:-${1##*/}}
    case /$name/ in /-/ | //* | */../*) fail 'give the artifact a name such as report.csv' ;; esac
    if [ "$1" != - ]; then
      [ ! -d "$1" ] || fail "$1 is a folder; copy it into \$DROVER_ARTIFACTS"
      [ -r "$1" ] || fail "$1 is not there, or cannot be read"
      exec <"$1"
    fi
    path=${DROVER_ARTIFACTS:?}/$name
    [ ! -d "$path" ] || fail "$name is a folder among the artifacts; give the file's name too"
    # By another name first, since the input may be that very file.
    mkdir -p "${path%/*}" && cat >"$path.$$" && mv -f "$path.$$" "$path" || { rm -f "$path.$$"; exit 1; }
    line info "$name" ',"event":"artifact"'
    ;;
  output:2)
    case $1 in '' | . | .. | *[!A-Za-z0-9_.-]*) fail 'name an output with letters, digits, dots, dashes and underscores' ;; esac
    printf %s "$2" >"${DROVER_OUTPUTS:?}/$1"
    ;;
  is-rehearsal:0) [ "$DRY_RUN" = true ] ;;
  help:0 | --help:0 | -h:0) usage ;;
  *)
    usage >&2
    exit 2
    ;;
esac
