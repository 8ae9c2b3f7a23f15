"""Sends a message through a Telegram bot, as plain text."""
from __future__ import annotations

import re

from drover import get_logger, is_rehearsal

from parts.basics import SECRETS, Problem, flag, number, run, secret, text
from parts.messages import require_receipt, shorten
from parts.web import send_json

log = get_logger()


def main() -> None:
    token, chat = secret("TELEGRAM_BOT_TOKEN"), text("CHAT_ID")
    if not re.fullmatch(r"[0-9]+:[A-Za-z0-9_-]+", token):
        raise Problem("TELEGRAM_BOT_TOKEN must be as BotFather gave it: digits, a colon, and the key.")
    # An error page may repeat the path with its colon escaped.
    SECRETS.append(token.split(":")[1])
    body: dict[str, object] = {
        "chat_id": chat,
        "text": shorten(text("MESSAGE"), 4096),
        "disable_notification": flag("SILENT", False),
    }
    thread = int(number("THREAD_ID", 0, 0, 2**31))
    if thread:
        body["message_thread_id"] = thread
    if is_rehearsal():
        log.info("Would send the message to the chat %s.", chat)
        return
    url = f"{text('BASE_URL', 'https://api.telegram.org').rstrip('/')}/bot{token}/sendMessage"
    require_receipt(send_json(url, body, number("TIMEOUT_SECONDS", 30, 0.1, 600)), "ok", True)
    log.success("Sent the message to the chat %s.", chat)


if __name__ == "__main__":
    run(main)
