"""Deletes old files in one folder. It follows no link, and stays on one file system."""
from __future__ import annotations

import fnmatch
import os
import pwd
import stat
import time
from pathlib import Path

from drover import get_logger, is_rehearsal, set_output

from parts.basics import Problem, cause, flag, items, number, run, text

log = get_logger()

# Neither these, nor a folder above them, nor anything in them.
SYSTEM_FOLDERS = """
    /bin /boot /dev /etc /lib /lib32 /lib64 /libx32 /nix /proc /run /sbin /snap /sys /usr /var/spool/cron
    /var/lib/apt /var/lib/containerd /var/lib/containers /var/lib/docker /var/lib/dpkg
    /var/lib/drover-agent /var/lib/kubelet /var/lib/mysql /var/lib/pgsql /var/lib/postgresql /var/lib/rpm
    /Applications /Library /System /private/etc
""".split()
# Neither these nor a folder above them, but a folder in them. The same goes for each person's home.
BROAD_FOLDERS = "/home /media /mnt /opt /root /srv /var/www /Users /Volumes /private/var".split()
KEPT_NAMES = {".drover", ".git", ".gnupg", ".ssh"}
MAX_DEPTH = 100
MAX_LISTED = 1000
AS_FOLDER = os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW


def main() -> None:
    folder = Path(text("FOLDER"))
    if not folder.is_absolute():
        raise Problem("FOLDER must be a full path, such as /var/log/shop.")
    real = Path(os.path.realpath(folder))
    if is_dangerous(real):
        raise Problem(f"{real} holds a system or a home, so nothing was deleted. Name a narrower folder.")
    if real != folder:
        raise Problem(f"{folder} leads to {real}, and links are not followed. If you mean that folder, name it.")

    sweep = Sweep()
    sweep.clean(open_folder(folder), folder)
    set_output("files", str(sweep.files))
    set_output("bytes", str(sweep.size))
    summary = f"{sweep.verb} {sweep.files} of the files in {folder} ({sweep.size} bytes)."
    if sweep.failures:
        raise Problem(f"{summary} Failures: {sweep.failures}, the last at {sweep.last_failure}.")
    log.success("%s", summary)


def is_dangerous(folder: Path) -> bool:
    people = [user.pw_dir for user in pwd.getpwall() if user.pw_uid == 0 or user.pw_uid >= 1000]
    broad = [Path(os.path.realpath(path)) for path in (*BROAD_FOLDERS, *people, os.path.expanduser("~"))]
    system = [Path(os.path.realpath(path)) for path in SYSTEM_FOLDERS]
    return (
        any(folder == path or folder in path.parents for path in broad + system)
        or any(path in folder.parents for path in system)
        or folder.parent in (Path("/home"), Path("/Users"))
        or not KEPT_NAMES.isdisjoint(folder.parts)
    )


def open_folder(folder: Path) -> int:
    """One step at a time, so that nobody can put a link in the path after it was checked."""
    handle = os.open("/", AS_FOLDER)
    for name in folder.parts[1:]:
        parent = handle
        try:
            handle = os.open(name, AS_FOLDER, dir_fd=parent)
        except OSError as error:
            raise Problem(f"Cannot open {folder}: {cause(error)}.") from None
        finally:
            os.close(parent)
    return handle


def mount_of(handle: int) -> tuple[int, list[str]]:
    """A bind mount has the device of its source, so on Linux the mount's own id counts too."""
    info = Path(f"/proc/self/fdinfo/{handle}")
    lines = info.read_text().splitlines() if info.exists() else []
    return os.fstat(handle).st_dev, [line for line in lines if line.startswith("mnt_id:")]


class Sweep:
    """Works from open folders and never from paths, which can change under it."""

    def __init__(self) -> None:
        self.cutoff = time.time() - 86400 * number("OLDER_THAN_DAYS", 30, 0.01, 36500)
        self.patterns = items("PATTERNS", "*")
        self.is_recursive = flag("RECURSIVE", True)
        self.verb = "Would delete" if is_rehearsal() else "Deleted"
        self.files = self.size = self.failures = 0
        self.last_failure = ""

    def clean(self, handle: int, folder: Path, depth: int = 0) -> None:
        with os.scandir(handle) as entries:
            for entry in entries:
                path = folder / entry.name
                try:
                    facts = entry.stat(follow_symlinks=False)
                    if stat.S_ISREG(facts.st_mode):
                        self.consider(handle, path, facts)
                    elif stat.S_ISDIR(facts.st_mode) and self.is_recursive and entry.name not in KEPT_NAMES:
                        self.descend(handle, path, depth + 1)
                except FileNotFoundError:
                    continue
                except OSError as error:
                    self.failures += 1
                    self.last_failure = f"{str(path)!r}: {cause(error)}"
                    if self.failures <= MAX_LISTED:
                        log.warning("%s", self.last_failure)

    def descend(self, parent: int, folder: Path, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise OSError(f"it is more than {MAX_DEPTH} folders deep")
        handle = os.open(folder.name, AS_FOLDER, dir_fd=parent)
        try:
            if mount_of(handle) == mount_of(parent):
                self.clean(handle, folder, depth)
            else:
                log.info("Left %r alone: it is another mount.", str(folder))
        finally:
            os.close(handle)

    def consider(self, parent: int, path: Path, facts: os.stat_result) -> None:
        if facts.st_mtime >= self.cutoff or not any(fnmatch.fnmatchcase(path.name, glob) for glob in self.patterns):
            return
        if not is_rehearsal():
            os.unlink(path.name, dir_fd=parent)
        self.files += 1
        self.size += facts.st_size
        if self.files <= MAX_LISTED:
            log.info("%s %r", self.verb, str(path))


if __name__ == "__main__":
    run(main)
