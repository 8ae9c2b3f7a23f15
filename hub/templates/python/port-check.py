"""Fails if a TCP port does not accept a connection."""
from __future__ import annotations

import socket
import time

from parts.basics import Problem, cause, items, number, run
from parts.checks import check_each
from parts.hosts import host_and_port


def main() -> None:
    seconds = number("TIMEOUT_SECONDS", 10, 0.1, 600)

    def check(address: str) -> str:
        started = time.monotonic()
        try:
            socket.create_connection(host_and_port(address), seconds).close()
        except OSError as error:
            raise Problem(f"Cannot connect to {address}: {cause(error)}.") from None
        return f"{address} accepted a connection in {(time.monotonic() - started) * 1000:.0f} ms."

    check_each(items("ADDRESSES"), check)


if __name__ == "__main__":
    run(main)
