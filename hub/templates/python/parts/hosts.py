"""Hosts and ports as people write them."""
from __future__ import annotations

import ipaddress
from urllib.parse import urlsplit

from parts.basics import Problem


def host_and_port(address: str, default_port: int | None = None) -> tuple[str, int]:
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        port = default_port if parts.port is None else parts.port
        if parts.hostname and port:
            return parts.hostname.encode("idna").decode(), port
    except ValueError:
        pass
    raise Problem(f'"{address}" is not an address. Write it like db.example.com:5432 or [::1]:5432.')


def is_this_machine(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host in ("", "localhost") or host.startswith("/")
