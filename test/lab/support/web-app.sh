#!/bin/sh
# shellcheck shell=dash
# The lab's web app, for busybox: one request on stdin, and its answer on stdout. See web-app.ts.
CR=$(printf '\r')
body=/tmp/body.$$

answer() {
  printf 'HTTP/1.1 %s\r\nContent-Type: text/plain\r\nConnection: close\r\nContent-Length: %s\r\n\r\n' "$1" "$(wc -c <"$body")"
  cat "$body"
  rm "$body"
}

take() { dd bs=1 count="$1" 2>/dev/null; }
numbers() { take "$1" | od -An -v -tu1; }

# Frames of up to 65,535 bytes go back as they came, without their mask.
echo_frames() {
  while set -- $(numbers 2) && [ $# = 2 ]; do
    kind=$1 size=$(($2 & 127)) head=$(printf %02x%02x "$1" $(($2 & 127)))
    if [ "$size" = 126 ]; then
      set -- $(numbers 2)
      size=$(($1 * 256 + $2)) head=$head$(printf %02x%02x "$1" "$2")
    fi
    set -- $(numbers 4)
    {
      echo "$head"
      for byte in $(numbers "$size"); do
        printf %02x $((byte ^ $1))
        set -- "$2" "$3" "$4" "$1"
      done
    } | xxd -r -p
    [ $((kind & 15)) != 8 ] || return
  done
}

read -r method path _ || exit
headers=
while IFS=": $CR" read -r name value && [ -n "$name" ]; do
  value=${value%"$CR"}
  headers="$headers$name: $value
"
  case $name in
    [Cc]ontent-[Ll]ength) length=$value ;;
    [Uu]pgrade) upgrade=$value ;;
    [Ss]ec-[Ww]eb[Ss]ocket-[Kk]ey) key=$value ;;
  esac
done

if [ "${upgrade:-}" = websocket ]; then
  accept=$(printf %s258EAFA5-E914-47DA-95CA-C5AB0DC85B11 "$key" | sha1sum | cut -c1-40 | xxd -r -p | base64)
  printf 'HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: %s\r\n\r\n' "$accept"
  echo_frames
  exit
fi

status='200 OK'
case "$method $path" in
  *' /health') [ "$LAB_VERSION" != unhealthy ] && [ -z "$UNHEALTHY" ] && printf ok || status='503 Service Unavailable' ;;
  *' /' | *' /version') printf %s "$LAB_VERSION" ;;
  *' /headers') printf %s "$headers" ;;
  *' /env/'*) awk 'BEGIN { if (!(ARGV[1] in ENVIRON)) exit 1; printf "%s", ENVIRON[ARGV[1]] }' "${path#/env/}" || status='404 Not Found' ;;
  *' /file/'*) cat "${path#/file}" || status='404 Not Found' ;;
  'PUT /value') mkdir -p /data && take "${length:-0}" >/data/value ;;
  *' /value') cat /data/value || status='404 Not Found' ;;
  *) status='404 Not Found' ;;
esac >"$body"
answer "$status"
