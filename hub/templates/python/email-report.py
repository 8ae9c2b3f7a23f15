"""Sends a report by mail, as HTML with a plain copy. Nothing in a parameter is read as HTML."""
from __future__ import annotations

import base64
import json
import re
import smtplib
import socket
import ssl
from contextlib import closing, suppress
from email.header import Header
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from email.utils import formatdate, make_msgid
from html import escape

from drover import get_logger, is_rehearsal

from parts.basics import Problem, cause, choice, deadline, items, number, run, secret, text
from parts.hosts import is_this_machine

log = get_logger()

PORTS = {"starttls": 587, "tls": 465, "none": 25}
CELL_STYLE = "border:1px solid #ccc;padding:4px 8px;text-align:left"


def main() -> None:
    sender, recipients = text("MAIL_FROM"), items("MAIL_TO")
    for address in (sender, *recipients):
        if not re.fullmatch(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w.-]+", address, re.ASCII):
            raise Problem(f'"{address}" is not a plain mail address, such as ops@example.com.')
    subject = " ".join(text("SUBJECT").split())
    mail = compose(subject, text("MESSAGE", ""), read_table(text("TABLE", "")))
    mail["From"], mail["To"] = sender, ", ".join(recipients)
    mail["Message-ID"] = make_msgid(domain=sender.split("@")[1])
    if is_rehearsal():
        log.info('Would send "%s" to %s.', subject, ", ".join(recipients))
        return
    refused = send(mail, sender, recipients)
    if refused:
        raise Problem(f"The mail server refused {', '.join(refused)}. The others were sent the report.")
    log.success('Sent "%s" to %s.', subject, ", ".join(recipients))


def read_table(source: str) -> list[list[str]]:
    """The rows, with the header first."""
    try:
        data = json.loads(source or "[]")
    except ValueError as error:
        raise Problem(f"TABLE is not JSON: {error}.") from None
    if isinstance(data, dict):
        data = [{"Name": name, "Value": value} for name, value in data.items()]
    if not isinstance(data, list) or not all(isinstance(record, dict) for record in data):
        raise Problem('TABLE must be an object, or a list of them, such as [{"server": "web-1", "errors": 3}].')
    columns = list(dict.fromkeys(name for record in data for name in record))
    rows = [columns, *([record.get(name, "") for name in columns] for record in data)] if data else []
    return [[cell if isinstance(cell, str) else json.dumps(cell, ensure_ascii=False) for cell in row] for row in rows]


def compose(subject: str, message: str, table: list[list[str]]) -> MIMEMultipart:
    html = [f"<h2>{escape(subject)}</h2>", "<p>" + escape(message).replace("\n", "<br>") + "</p>"]
    if table:
        html.append('<table style="border-collapse:collapse">')
        for index, row in enumerate(table):
            tag = "td" if index else "th"
            cells = "".join(f'<{tag} style="{CELL_STYLE}">{escape(cell)}</{tag}>' for cell in row)
            html.append(f"<tr>{cells}</tr>")
        html.append("</table>")
    plain = [message, "", *(" | ".join(row) for row in table)]

    mail = MIMEMultipart("alternative")
    # Always encoded, so that text which looks like an encoded word stays as it is.
    mail["Subject"] = Header(subject, "utf-8", header_name="Subject")
    mail["Date"] = formatdate(usegmt=True)
    mail["Auto-Submitted"] = "auto-generated"
    for kind, lines in (("plain", plain), ("html", html)):
        mail.attach(MIMEText("\n".join(lines).encode(errors="replace").decode(), kind, "utf-8"))
    return mail


def send(mail: MIMEMultipart, sender: str, recipients: list[str]) -> list[str]:
    """Returns the recipients that were refused, while others were accepted."""
    host, user = text("SMTP_HOST"), text("SMTP_USER", "")
    security = choice("SMTP_SECURITY", "starttls", "tls", "none")
    port = int(number("SMTP_PORT", PORTS[security], 1, 65535))
    password = secret("SMTP_PASSWORD", required=bool(user))
    if user and security == "none" and not is_this_machine(host):
        raise Problem("A password is not sent without TLS. Set SMTP_SECURITY to starttls or tls.")
    context, own_name = ssl.create_default_context(), socket.gethostname()
    try:
        with deadline(number("TIMEOUT_SECONDS", 60, 0.1, 600), f"{host}:{port}"):
            if security == "tls":
                smtp: smtplib.SMTP = smtplib.SMTP_SSL(host, port, own_name, context=context)
            else:
                smtp = smtplib.SMTP(host, port, own_name)
            with closing(smtp):
                if security == "starttls":
                    smtp.starttls(context=context)
                if user:
                    sign_in(smtp, user, password)
                refused = smtp.sendmail(sender, recipients, mail.as_string())
                # The mail has been accepted, so a failure now must not lead to a retry.
                with suppress(OSError, Problem):
                    smtp.quit()
                return list(refused)
    except smtplib.SMTPRecipientsRefused:
        raise Problem(f"The mail server refused {', '.join(recipients)}.") from None
    except smtplib.SMTPResponseException as error:
        said = error.smtp_error
        said = said.decode(errors="replace") if isinstance(said, bytes) else said
        raise Problem(f"{host}:{port} answered: {error.smtp_code} {said}") from None
    except (OSError, UnicodeError) as error:
        raise Problem(f"Cannot send through {host}:{port}: {cause(error).rstrip('.')}.") from None


def sign_in(smtp: smtplib.SMTP, user: str, password: str) -> None:
    if (user + password).isascii():
        smtp.login(user, password)
        return
    # smtplib can sign in only with ASCII.
    smtp.ehlo_or_helo_if_needed()
    code, said = smtp.docmd("AUTH", "PLAIN " + base64.b64encode(f"\0{user}\0{password}".encode()).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, said)


if __name__ == "__main__":
    run(main)
