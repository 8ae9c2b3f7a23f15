"""Posts a message to Slack, Discord or Microsoft Teams. It stays plain text, and mentions nobody."""
from __future__ import annotations

import html
import re
from urllib.parse import urlsplit

from drover import get_logger, is_rehearsal

from parts.basics import SECRETS, choice, number, run, secret, text
from parts.messages import shorten
from parts.web import origin, send_json

log = get_logger()


def for_slack(title: str, message: str) -> object:
    return {"text": html.escape(shorten(f"{title}\n{message}".strip(), 4000), quote=False), "mrkdwn": False}


def for_discord(title: str, message: str) -> object:
    def plain(words: str) -> str:
        # Addresses are left whole: a backslash would break them.
        return re.sub(r"(https?://[^\s<>\[\]]+)|[\\*_~`|<>#\[\]-]", lambda found: found[1] or "\\" + found[0], words)

    heading = f"**{plain(title)}**\n" if title else ""
    return {"content": shorten(heading + plain(message), 2000), "allowed_mentions": {"parse": []}}


def for_teams(title: str, message: str) -> object:
    """An Adaptive Card, as a Workflows webhook takes it. Unlike a TextBlock, a TextRun is not Markdown."""
    runs = [{"text": shorten(title, 250), "weight": "Bolder"}, {"text": shorten(message, 4000)}]
    body = [{"type": "RichTextBlock", "inlines": [{"type": "TextRun", **each}]} for each in runs if each["text"]]
    card = {"type": "AdaptiveCard", "version": "1.2", "body": body}
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}


def main() -> None:
    url = secret("CHAT_WEBHOOK_URL")
    site, parts = origin(url), urlsplit(url)
    # An error page may repeat the path, which is the key.
    SECRETS.extend(part for part in re.split(r"[/&=]", f"{parts.path}/{parts.query}") if len(part) >= 16)
    service = choice("SERVICE", "slack", "discord", "teams")
    compose = {"slack": for_slack, "discord": for_discord, "teams": for_teams}[service]
    body = compose(text("TITLE", ""), text("MESSAGE"))
    if service == "discord":
        # Otherwise Discord answers before it knows whether the message was saved.
        url = parts._replace(query=f"{parts.query}&wait=true".lstrip("&")).geturl()
    if is_rehearsal():
        log.info("Would post the message to %s.", site)
        return
    send_json(url, body, number("TIMEOUT_SECONDS", 30, 0.1, 600))
    log.success("Posted the message to %s.", site)


if __name__ == "__main__":
    run(main)
