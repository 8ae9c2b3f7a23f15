"""Fails if a file system is short of space or of inodes."""
from __future__ import annotations

import os

from parts.basics import MB, Problem, cause, deadline, items, number, run
from parts.checks import check_each


def percent(used: int, available: int) -> float:
    """As df counts: what is reserved for root is not available."""
    return 100 * used / (used + available) if used + available > 0 else 0


def main() -> None:
    max_used = number("MAX_USED_PERCENT", 90, 0, 100)
    max_inodes = number("MAX_INODES_PERCENT", 90, 0, 100)
    min_free = number("MIN_FREE_GB", 0, 0, 1_000_000_000)

    def check(path: str) -> str:
        try:
            with deadline(30, path):
                disk = os.statvfs(path)
        except OSError as error:
            raise Problem(f"Cannot measure {path}: {cause(error)}.") from None
        used = percent(disk.f_blocks - disk.f_bfree, disk.f_bavail)
        inodes = percent(disk.f_files - disk.f_ffree, disk.f_favail)
        free = disk.f_bavail * disk.f_frsize / (1024 * MB)
        state = f"{path} is {used:.1f}% full, with {free:.1f} GB free"
        if used > max_used:
            raise Problem(f"{state}: over the limit of {max_used:g}%.")
        if free < min_free:
            raise Problem(f"{state}: under the minimum of {min_free:.10g} GB.")
        if inodes > max_inodes:
            raise Problem(f"{path} has used {inodes:.1f}% of its inodes: over the limit of {max_inodes:g}%.")
        return f"{state}."

    check_each(items("PATHS", "/"), check)


if __name__ == "__main__":
    run(main)
