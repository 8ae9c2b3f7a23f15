# Finds the Python that a job asks for, as the task's user, and hands over to environment.py.
# Descriptor 3 takes the reason why the job cannot start.
tools=$1 version=${2:-3} job_folder=$3 requirements=$4 script=$5
case $version in *.*.*) minor=${version%.*} ;; *) minor=$version ;; esac

fits() {
  case "$("$1" -V 2>&1 </dev/null 3>&-)." in "Python $version".*) ;; *) return 1 ;; esac
}

# From the job's own folder, so that uv finds no project and no settings that someone left in the job's directory.
ask_uv() {
  (cd "$job_folder" && "$uv" python "$@" </dev/null 3>&-)
}

find_python() {
  for name in "python$minor" python3 python; do
    python=$(command -v "$name") && fits "$python" && return
  done
  [ -n "$uv" ] || return
  python=$(ask_uv find "$version" 2>/dev/null) && return
  ask_uv install "$version" >&2 && python=$(ask_uv find "$version")
}

uv=$(PATH=$PATH:$HOME/.local/bin:$HOME/.cargo/bin; command -v uv)
if find_python; then
  exec "$python" -I -S "$tools/environment.py" "$job_folder" "$requirements" "$tools/modules" "$uv" "$script"
fi
printf 'Python %s is not installed on this server, or not on the PATH of the user %s. ' "$version" "$USER" >&3
if [ -n "$uv" ]; then
  printf 'uv could not fetch it either. Install the package python%s' "$minor" >&3
else
  printf 'Install the package python%s, or uv, which fetches any version' "$minor" >&3
fi
exit 1
