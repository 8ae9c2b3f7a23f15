"""Reading parameters, bounding waits, and failing with one clear line."""
from __future__ import annotations

import os
import re
import signal
import sys
from contextlib import contextmanager
from typing import Callable, Iterator

from drover import get_logger

MB = 1024 * 1024
SECRETS: list[str] = []


class Problem(Exception):
    """A failure that is expected. Its message is the last line, and there is no traceback."""


def text(name: str, default: str | None = None) -> str:
    """A parameter. Without a default, it is required."""
    value = os.environ.get(name, "").strip() or default
    if value is None:
        raise Problem(f"{name} is required.")
    return value


def secret(name: str, required: bool = True) -> str:
    value = os.environ.get(name, "")
    if value:
        SECRETS.append(value)
    elif required:
        raise Problem(f"{name} is required. Set it with: drover secrets set {name}")
    return value


def number(name: str, default: float, least: float, most: float) -> float:
    value = text(name, str(default))
    if not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", value) or not least <= float(value) <= most:
        raise Problem(f"{name} must be a number from {least} to {most}.")
    return float(value)


def choice(name: str, default: str, *others: str) -> str:
    value = text(name, default)
    if value != default and value not in others:
        raise Problem(f"{name} must be one of {', '.join((default, *others))}.")
    return value


def flag(name: str, default: bool) -> bool:
    return choice(name, str(default).lower(), str(not default).lower()) == "true"


def items(name: str, default: str | None = None) -> list[str]:
    """A parameter that holds several values, separated by commas or lines."""
    values = [value.strip() for value in re.split(r"[,\n]", text(name, default)) if value.strip()]
    if not values and default != "":
        raise Problem(f"{name} is required.")
    return values


@contextmanager
def deadline(seconds: float, what: str) -> Iterator[None]:
    """Bounds a whole block. A socket's own timeout starts again with each byte that arrives."""

    def expire(*_: object) -> None:
        raise Problem(f"{what} took longer than {seconds:g} s.")

    signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def one_line(message: object, limit: int = 2000) -> str:
    """Secrets go first, so that the cut cannot leave half of one."""
    line = str(message)
    for value in sorted(SECRETS, key=len, reverse=True):
        line = line.replace(value, "***")
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", line).strip()[:limit]


def cause(error: BaseException) -> str:
    verdict = getattr(error, "verify_message", None)
    if verdict:
        return f"its certificate is not valid: {verdict.rstrip('.')}"
    return getattr(error, "strerror", None) or str(error) or type(error).__name__


def run(main: Callable[[], None]) -> None:
    # A cancel or a timeout unwinds the stack too, so that half-written files are removed.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    try:
        main()
    except (Problem, OSError) as error:
        get_logger().error("%s", one_line(error))
        sys.exit(1)
