"""Fails if a host's TLS certificate is not valid, or expires soon."""
from __future__ import annotations

import socket
import ssl
import time

from parts.basics import Problem, cause, deadline, items, number, run, text
from parts.checks import check_each
from parts.hosts import host_and_port


def main() -> None:
    min_days = number("MIN_DAYS", 14, 0, 3650)
    server_name = text("SERVER_NAME", "")
    seconds = number("TIMEOUT_SECONDS", 10, 0.1, 600)
    try:
        context = ssl.create_default_context(cafile=text("CA_FILE", "") or None)
    except OSError as error:
        raise Problem(f"Cannot use CA_FILE: {cause(error)}.") from None

    def check(address: str) -> str:
        host, port = host_and_port(address, 443)
        try:
            with deadline(seconds, address), socket.create_connection((host, port)) as plain:
                with context.wrap_socket(plain, server_hostname=server_name or host) as connection:
                    expires = ssl.cert_time_to_seconds(connection.getpeercert()["notAfter"])
        except (OSError, ValueError) as error:
            raise Problem(f"{address}: {cause(error)}.") from None
        days = (expires - time.time()) / 86400
        date = time.strftime("%Y-%m-%d", time.gmtime(expires))
        state = f"The certificate of {address} expires on {date}, in {days:.1f} days."
        if days < min_days:
            raise Problem(state)
        return state

    check_each(items("HOSTS"), check)


if __name__ == "__main__":
    run(main)
