"""Builds a job's environment unless it is there, and then becomes the job's script.

It runs inside the task, as the task's user, under the Python that the job asked for. The job's folder holds:

    build.lock    held by whoever builds or removes an environment
    KEY/          an environment. KEY is a hash of all that went into it
    KEY/ready     written last, and touched at each use. Without it, the folder counts for nothing
    KEY.lock      shared by the tasks that use it

The kernel releases a lock when its holder dies, so none is ever stale. Imports that only a build needs are
made late, which keeps every other start quick.
"""

import fcntl
import hashlib
import os
import sys
import time

# The keeper reads from this descriptor why the script could not start.
REASON_FD = 3
DAY = 24 * 60 * 60
BUILD_SECONDS = 2 * 60 * 60
SOURCES = (
    "PIP_INDEX_URL PIP_EXTRA_INDEX_URL PIP_FIND_LINKS PIP_NO_INDEX PIP_CONSTRAINT PIP_PRE "
    "UV_INDEX UV_DEFAULT_INDEX UV_INDEX_URL UV_EXTRA_INDEX_URL UV_FIND_LINKS UV_CONSTRAINT"
).split()
VERSION = "%d.%d" % sys.version_info[:2]


class Refusal(Exception):
    pass


def main(job_folder, requirements, modules, uv, script):
    with open(requirements, "rb") as file:
        dependencies = file.read()
    sources = [os.environ.get(name) for name in SOURCES] if dependencies else []
    inputs = (os.path.realpath(sys.executable), sys.version_info[:3], dependencies, sources)
    home = os.path.join(job_folder, hashlib.sha256(ascii(inputs).encode()).hexdigest()[:16])
    os.set_inheritable(lock(home + ".lock", fcntl.LOCK_SH), True)

    was_ready = is_ready(home)
    if not was_ready:
        build_once(home, requirements if dependencies else None, uv)
    os.utime(os.path.join(home, "ready"))
    remove_others(home, unused_for=40 * DAY if was_ready else DAY)

    os.environ["VIRTUAL_ENV"] = home
    prepend("PATH", os.path.join(home, "bin"))
    prepend("PYTHONPATH", modules)
    os.environ.setdefault("PYTHONUNBUFFERED", "1")
    os.set_inheritable(REASON_FD, False)
    os.execv(python_of(home), [python_of(home), script])


def python_of(home):
    return os.path.join(home, "bin", "python")


def is_ready(home):
    return os.path.exists(os.path.join(home, "ready")) and os.path.exists(python_of(home))


def prepend(name, folder):
    os.environ[name] = os.pathsep.join(filter(None, [folder, os.environ.get(name)]))


def say(text):
    print("drover: " + text, file=sys.stderr, flush=True)


def lock(path, mode):
    """Returns the descriptor that holds the lock, or None if LOCK_NB was given and another has it."""
    fd = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    try:
        fcntl.flock(fd, mode)
        return fd
    except BlockingIOError:
        os.close(fd)
        return None


def build_lock(home, flags=0):
    return lock(os.path.join(os.path.dirname(home), "build.lock"), fcntl.LOCK_EX | flags)


def give_up(*_):
    raise Refusal("its Python environment was not ready after %d hours" % (BUILD_SECONDS // 3600))


def build_once(home, requirements, uv):
    import signal

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(BUILD_SECONDS)
    held = build_lock(home, fcntl.LOCK_NB)
    if held is None:
        if requirements:
            say("waiting for another task to build this job's Python environment")
        held = build_lock(home)
    if not is_ready(home):
        remove(home)
        try:
            build(home, requirements, uv, held)
            sync_tree(home)
        except BaseException:
            remove(home)
            raise
        open(os.path.join(home, "ready"), "w").close()
    signal.alarm(0)
    fcntl.flock(held, fcntl.LOCK_UN)
    os.close(held)


def build(home, requirements, uv, held):
    import subprocess

    def run(command, failure, env=None):
        # The installer shares the lock, so that one which outlives this process still keeps other builds out.
        # It works in the job's own folder, where nobody else can leave a module or a setting for it to find.
        options = {"stdin": subprocess.DEVNULL, "stdout": sys.stderr, "cwd": os.path.dirname(home)}
        if subprocess.call(command, env=env, pass_fds=[held], **options) != 0:
            raise Refusal(failure + ". The output says why")

    if not requirements:
        return require("venv", "create")(home, symlinks=True)
    say("building this job's environment, with Python %s and %s" % (VERSION, "uv" if uv else "pip"))
    not_made = "its Python environment could not be made"
    not_installed = "its Python dependencies could not be installed"
    if uv:
        env, flags = uv_settings()
        run([uv, "venv", "--python", sys.executable, home], not_made, env)
        run([uv, "pip", "install", "--python", python_of(home), "-r", requirements] + flags, not_installed, env)
    else:
        require("ensurepip", "bootstrap")
        run([sys.executable, "-I", "-m", "venv", home], not_made)
        flags = ["--disable-pip-version-check", "--no-input", "--no-user"]
        run([python_of(home), "-I", "-u", "-m", "pip", "install", "-r", requirements] + flags, not_installed)


def require(module, function):
    """A module that was uninstalled can leave an empty folder, which can still be imported."""
    try:
        return getattr(__import__(module), function)
    except (ImportError, AttributeError):
        advice = "Install the package python%s-venv (on Debian and Ubuntu), or uv" % VERSION
        raise Refusal("Python %s on this server lacks the module %s. %s" % (VERSION, module, advice))


def uv_settings():
    """uv does not read pip's variables. An index stays in a variable, since its address may hold a password."""
    env = dict(os.environ)
    for name in ("INDEX_URL", "EXTRA_INDEX_URL", "CONSTRAINT"):
        if env.get("PIP_" + name):
            env.setdefault("UV_" + name, env["PIP_" + name])
    if env.get("PIP_FIND_LINKS"):
        env.setdefault("UV_FIND_LINKS", ",".join(env["PIP_FIND_LINKS"].split()))
    if "UV_CACHE_DIR" not in env and not os.access(os.path.expanduser("~"), os.W_OK):
        env["UV_NO_CACHE"] = "1"
    has_no_index = env.get("PIP_NO_INDEX", "").lower() in ("1", "true", "yes", "on")
    return env, ["--no-index"] if has_no_index else []


def sync_tree(home):
    """After a power cut, `ready` must not stand beside files that never reached the disk."""
    for folder, _, names in os.walk(home):
        for path in [os.path.join(folder, name) for name in names] + [folder]:
            if not os.path.islink(path):
                fd = os.open(path, os.O_RDONLY)
                os.fsync(fd)
                os.close(fd)


def remove(home):
    if os.path.exists(home):
        import shutil

        if os.path.exists(os.path.join(home, "ready")):
            os.unlink(os.path.join(home, "ready"))
        shutil.rmtree(home, ignore_errors=True)


def remove_others(home, unused_for):
    """Removes the job's earlier environments, and builds that were cut short."""
    others = [entry.path for entry in os.scandir(os.path.dirname(home)) if entry.is_dir() and entry.path != home]
    held = build_lock(home, fcntl.LOCK_NB) if others else None
    if held is None:
        return
    for other in others:
        if is_ready(other) and time.time() - os.path.getmtime(os.path.join(other, "ready")) < unused_for:
            continue
        unused = lock(other + ".lock", fcntl.LOCK_EX | fcntl.LOCK_NB)
        if unused is not None:
            remove(other)
            os.close(unused)
    os.close(held)


try:
    main(*sys.argv[1:])
except (Refusal, OSError) as error:
    reason = str(error) if isinstance(error, Refusal) else "its Python environment cannot be used: %s" % error
    os.write(REASON_FD, reason.encode("utf-8", "replace"))
    sys.exit(1)
