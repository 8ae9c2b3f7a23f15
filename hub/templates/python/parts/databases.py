"""Running a database's own client."""
from __future__ import annotations

import shutil
import ssl
import subprocess
import tempfile
from contextlib import contextmanager
from typing import IO, Iterator

from drover import get_logger

from parts.basics import MB, Problem, choice, deadline, one_line, text
from parts.hosts import is_this_machine


def find_program(*names: str) -> str:
    for name in names:
        if shutil.which(name):
            return name
    raise Problem(f"This server needs {' or '.join(names)}. Install the database's client package.")


def authority_for(host: str) -> str | None:
    """The file of authorities against which the database's certificate is verified, if it is to be."""
    tls = choice("TLS", "auto", "verify", "off")
    if tls == "off" or (tls == "auto" and is_this_machine(host)):
        return None
    authority = text("CA_FILE", "") or ssl.get_default_verify_paths().cafile
    if not authority:
        raise Problem("This server has no file of trusted authorities. Set CA_FILE.")
    return authority


@contextmanager
def output_of(
    command: list[str], env: dict[str, str], seconds: float, warnings: list[str] | None = None
) -> Iterator[IO[bytes]]:
    """The program's stdout. Leaving the block raises a Problem unless the program succeeded."""
    with tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(command, env=env, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors)
        with child:
            try:
                with deadline(seconds, command[0]):
                    yield child.stdout
                    child.wait()
            finally:
                child.kill()
        errors.seek(max(0, errors.seek(0, 2) - MB))
        said = errors.read().decode(errors="replace").splitlines()
    if child.returncode != 0:
        raise Problem(f"{command[0]} failed: {' '.join(said[-6:]) or f'its exit code was {child.returncode}.'}")
    if warnings is not None:
        warnings += said
    for line in said[-100:]:
        get_logger().warning("%s", one_line(line))
