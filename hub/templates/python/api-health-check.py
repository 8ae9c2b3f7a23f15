"""Requests each address, and fails if one is down, slow, or gives the wrong answer."""
from __future__ import annotations

import re
import time
from urllib.parse import urlsplit

from parts.basics import MB, Problem, items, number, run, text
from parts.checks import check_each
from parts.web import authorization, opened, origin


def main() -> None:
    # A comma can be part of an address, so it separates only where the next one begins.
    urls = re.split(r"\s*,\s*(?=https?://)|\s+", text("URLS"))
    statuses = items("EXPECTED_STATUS", "")
    expected_text = text("EXPECTED_TEXT", "")
    seconds = number("TIMEOUT_SECONDS", 10, 0.1, 600)
    headers = authorization("HEALTH_CHECK")
    follow = not any(status.startswith("3") for status in statuses)

    def check(url: str) -> str:
        label = origin(url) + urlsplit(url).path
        started = time.monotonic()
        with opened(url, seconds, headers=headers, follow=follow, label=label) as response:
            body = response.read(MB) if expected_text else b""
        if not (str(response.status) in statuses if statuses else 200 <= response.status < 300):
            raise Problem(f"{label} answered with HTTP {response.status}.")
        if expected_text not in body.decode(errors="replace"):
            raise Problem(f'{label} answered without the text "{expected_text}".')
        return f"{label} answered with HTTP {response.status} in {(time.monotonic() - started) * 1000:.0f} ms."

    check_each(urls, check)


if __name__ == "__main__":
    run(main)
