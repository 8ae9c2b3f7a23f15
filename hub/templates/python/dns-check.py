"""Fails if a name does not resolve, resolves to an unexpected address, or has changed since the last run."""
from __future__ import annotations

import hashlib
import ipaddress
import os
import socket
import struct
from pathlib import Path

from drover import get_logger, is_rehearsal, set_output

from parts.basics import Problem, cause, choice, deadline, flag, items, number, run, text
from parts.hosts import host_and_port

log = get_logger()

RECORD_TYPES = {"A": (1, socket.AF_INET), "AAAA": (28, socket.AF_INET6)}
REFUSALS = {2: "the server failed (SERVFAIL)", 3: "there is no such name (NXDOMAIN)", 5: "the server refused"}


def main() -> None:
    name = text("DOMAIN")
    kind = choice("RECORD_TYPE", "A", "AAAA")
    server = text("DNS_SERVER", "")
    try:
        expected = {str(ipaddress.ip_address(address)) for address in items("EXPECTED", "")}
    except ValueError as error:
        raise Problem(f"EXPECTED: {error}.") from None
    try:
        with deadline(number("TIMEOUT_SECONDS", 10, 0.1, 600), f"Resolving {name}"):
            found = ask_server(server, name, kind) if server else ask_system(name, kind)
    except (OSError, ValueError) as error:
        raise Problem(f"Cannot resolve {name}: {cause(error)}.") from None
    except (struct.error, IndexError):
        raise Problem(f"Cannot resolve {name}: the answer of {server} is malformed.") from None
    if not found:
        raise Problem(f"{name} has no {kind} record.")

    addresses = ", ".join(sorted(found))
    set_output("addresses", addresses)
    if expected and found - expected:
        raise Problem(f"{name} resolves to {', '.join(sorted(found - expected))}, which is not among EXPECTED.")
    if not expected and flag("FAIL_ON_CHANGE", True):
        before = remember(f"{name} {kind} {server}", addresses)
        if before and before != addresses:
            raise Problem(f"{name} has changed from {before} to {addresses}.")
    log.success("%s resolves to %s.", name, addresses)


def remember(question: str, addresses: str) -> str:
    """Returns what the last run of this job found."""
    key = f"{os.environ.get('DROVER_PROJECT_NAME')} {os.environ.get('DROVER_JOB_NAME')} {question}"
    folder = Path(text("STATE_FOLDER", "~/.local/state/drover-dns-check")).expanduser()
    file = folder / hashlib.sha256(key.encode()).hexdigest()[:32]
    before = file.read_text() if file.exists() else ""
    if before != addresses and not is_rehearsal():
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = folder / os.urandom(16).hex()
        draft.write_text(addresses)
        draft.replace(file)
    return before


def ask_system(name: str, kind: str) -> set[str]:
    return {entry[4][0] for entry in socket.getaddrinfo(name, None, RECORD_TYPES[kind][1])}


def ask_server(server: str, name: str, kind: str) -> set[str]:
    """One question, as RFC 1035 has it. The answer holds the addresses at the end of any chain of aliases."""
    code, family = RECORD_TYPES[kind]
    labels = b"".join(bytes([len(label)]) + label for label in name.rstrip(".").encode("idna").split(b"."))
    query = os.urandom(2) + struct.pack("!5H", 0x0100, 1, 0, 0, 0) + labels + struct.pack("!BHH", 0, code, 1)
    answer = exchange(host_and_port(server, 53), query)
    status = answer[3] & 0x0F
    if status:
        raise ValueError(REFUSALS.get(status, f"the server answered with error {status}"))
    found, at = set(), len(query)
    for _ in range(struct.unpack_from("!H", answer, 6)[0]):
        # The record's name ends with an empty label, or with a two-byte pointer.
        while 0 < answer[at] < 0xC0:
            at += answer[at] + 1
        at += 2 if answer[at] else 1
        record_type, _, _, length = struct.unpack_from("!HHIH", answer, at)
        at += 10 + length
        if record_type == code:
            found.add(socket.inet_ntop(family, answer[at - length : at]))
    return found


def exchange(server: tuple[str, int], query: bytes) -> bytes:
    """Over UDP, sent again each second until the deadline, and over TCP if the answer does not fit."""
    family, _, _, _, address = socket.getaddrinfo(*server, type=socket.SOCK_DGRAM)[0]
    with socket.socket(family, socket.SOCK_DGRAM) as udp:
        udp.connect(address)
        udp.settimeout(1)
        answer = b""
        while answer[:2] != query[:2]:
            udp.send(query)
            try:
                answer = udp.recv(65535)
            except socket.timeout:
                continue
    if not answer[2] & 0x02:
        return answer
    with socket.create_connection(server) as tcp, tcp.makefile("rb") as stream:
        tcp.sendall(struct.pack("!H", len(query)) + query)
        return stream.read(struct.unpack("!H", stream.read(2))[0])


if __name__ == "__main__":
    run(main)
