"""Publishes a push notification to a topic of ntfy."""
from __future__ import annotations

from drover import get_logger, is_rehearsal

from parts.basics import choice, items, number, run, secret, text
from parts.messages import require_receipt, shorten
from parts.web import origin, send_json

log = get_logger()

PRIORITIES = {"min": 1, "low": 2, "default": 3, "high": 4, "max": 5}


def main() -> None:
    url = text("BASE_URL", "https://ntfy.sh").rstrip("/") + "/"
    token = secret("NTFY_TOKEN", required=False)
    # As JSON, and not in headers, a title can hold any character.
    fields = {
        "topic": text("TOPIC"),
        # A message that fills 4,096 bytes would become an attachment.
        "message": shorten(text("MESSAGE"), 4000, "utf-8"),
        "title": shorten(text("TITLE", ""), 250),
        "priority": PRIORITIES[choice("PRIORITY", "default", "min", "low", "high", "max")],
        "tags": items("TAGS", ""),
        "click": text("LINK", ""),
    }
    if is_rehearsal():
        log.info("Would publish the message on %s.", origin(url))
        return
    body = {name: value for name, value in fields.items() if value}
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    answer = send_json(url, body, number("TIMEOUT_SECONDS", 30, 0.1, 600), headers=headers)
    require_receipt(answer, "event", "message")
    log.success("Published the message on %s.", origin(url))


if __name__ == "__main__":
    run(main)
