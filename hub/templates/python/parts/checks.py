"""Checking several things, so that one failure does not hide the next."""
from __future__ import annotations

from typing import Callable

from drover import get_logger, set_output

from parts.basics import Problem


def check_each(targets: list[str], check: Callable[[str], str]) -> None:
    """`check` says what it found, or raises a Problem."""
    problems = []
    for target in targets:
        try:
            get_logger().success("%s", check(target))
        except Problem as problem:
            problems.append(str(problem))
            if len(targets) > 1:
                get_logger().warning("%s", problem)
    set_output("failed", str(len(problems)))
    if problems:
        count = f"{len(problems)} of {len(targets)} checks failed. " if len(targets) > 1 else ""
        raise Problem(count + " ".join(problems))
