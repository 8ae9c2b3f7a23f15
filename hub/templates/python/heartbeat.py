"""Runs a command, and tells a watchdog how it went. The watchdog raises the alarm when it hears nothing."""
from __future__ import annotations

import os
import signal
import subprocess
import time
from urllib.parse import urlsplit

from drover import get_logger, is_rehearsal

from parts.basics import SECRETS, Problem, choice, deadline, number, one_line, run, secret, text
from parts.web import call, origin

log = get_logger()

PING_SECONDS = 10
PING_ATTEMPTS = 3


def main() -> None:
    url = secret("HEARTBEAT_URL")
    site = origin(url)
    SECRETS.extend(part for part in urlsplit(url).path.split("/") if len(part) >= 8)
    command = text("COMMAND", "")
    seconds = number("TIMEOUT_SECONDS", 3600, 0.1, 43200)
    tells_all = choice("PINGS", "success", "start-success-fail") != "success"
    if is_rehearsal():
        log.info("Would %sping %s.", "run the command, and " if command else "", site)
        return

    if tells_all:
        try_ping(url, "start")
    try:
        if command:
            work(command, seconds)
    except Problem:
        if tells_all:
            try_ping(url, "fail")
        raise
    ping(url)
    log.success("Pinged %s.", site)


def work(command: str, seconds: float) -> None:
    """Put your own code here, if you would rather not run a command. Raise a Problem to fail."""
    env = {name: value for name, value in os.environ.items() if name != "HEARTBEAT_URL"}
    with subprocess.Popen(command, shell=True, env=env, start_new_session=True) as child:
        try:
            with deadline(seconds, "The command"):
                child.wait()
        finally:
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL)
    if child.returncode != 0:
        raise Problem(f"The command failed with exit code {child.returncode}.")


def ping(url: str) -> None:
    """It tries again itself, since a retry of the job would run the command twice."""
    for attempts_left in reversed(range(PING_ATTEMPTS)):
        try:
            call(url, PING_SECONDS)
            return
        except Problem as problem:
            if not attempts_left:
                raise Problem(f"The watchdog was not told. {problem}") from None
            time.sleep(0.5)


def try_ping(url: str, event: str) -> None:
    """A watchdog that is down must not keep the command from running, nor hide why it failed."""
    parts = urlsplit(url)
    try:
        ping(parts._replace(path=f"{parts.path.rstrip('/')}/{event}").geturl())
    except Problem as problem:
        log.warning("%s", one_line(problem))


if __name__ == "__main__":
    run(main)
