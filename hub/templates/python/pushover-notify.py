"""Sends a push notification through Pushover."""
from __future__ import annotations

from urllib.parse import urlencode

from drover import get_logger, is_rehearsal

from parts.basics import choice, number, run, secret, text
from parts.messages import require_receipt, shorten
from parts.web import call

log = get_logger()

PRIORITIES = {"lowest": "-2", "low": "-1", "normal": "0", "high": "1", "emergency": "2"}


def main() -> None:
    priority = choice("PRIORITY", "normal", "lowest", "low", "high", "emergency")
    fields = {
        "token": secret("PUSHOVER_TOKEN"),
        "user": secret("PUSHOVER_USER_KEY"),
        "message": shorten(text("MESSAGE"), 1024),
        "title": shorten(text("TITLE", ""), 250),
        "priority": PRIORITIES[priority],
        "device": text("DEVICE", ""),
        "url": text("LINK", ""),
    }
    if priority == "emergency":
        # It sounds every two minutes until it is acknowledged, for an hour at most.
        fields.update(retry="120", expire="3600")
    if is_rehearsal():
        log.info("Would send the message with %s priority.", priority)
        return
    url = text("BASE_URL", "https://api.pushover.net").rstrip("/") + "/1/messages.json"
    body = urlencode({name: value for name, value in fields.items() if value}).encode()
    require_receipt(call(url, number("TIMEOUT_SECONDS", 30, 0.1, 600), method="POST", body=body), "status", 1)
    log.success("Sent the message with %s priority.", priority)


if __name__ == "__main__":
    run(main)
