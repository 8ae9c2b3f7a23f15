"""Fitting a message to a service, and reading its receipt."""
from __future__ import annotations

import json

from drover import get_logger

from parts.basics import Problem, one_line


def shorten(message: str, limit: int, encoding: str = "utf-16-le") -> str:
    """`limit` counts the units of the encoding, as the service does. No character is split."""
    most = limit * len(" ".encode(encoding))
    data = message.encode(encoding, "replace")
    if len(data) <= most:
        return data.decode(encoding)
    get_logger().warning("The text was cut to the service's limit of %d.", limit)
    return data[: most - len("…".encode(encoding))].decode(encoding, "ignore") + "…"


def require_receipt(answer: bytes, field: str, expected: object) -> None:
    """A wrong address may well answer 200."""
    try:
        if json.loads(answer)[field] == expected:
            return
    except (ValueError, LookupError, TypeError):
        pass
    raise Problem(f"The service did not confirm the message: {one_line(answer.decode(errors='replace'), 300)}")
