"""Reads records from one JSON API, and sends them to another."""
from __future__ import annotations

from drover import get_logger, is_rehearsal, set_output

from parts.basics import Problem, choice, number, run, text
from parts.records import exact_json, fetch_records
from parts.web import authorization, origin, send_json_text

log = get_logger()


def main() -> None:
    target = text("TARGET_URL")
    site = origin(target)
    method = choice("TARGET_METHOD", "POST", "PUT", "PATCH")
    headers = authorization("TARGET")
    is_single = choice("SEND_AS", "lists", "single-records") == "single-records"
    size = 1 if is_single else int(number("BATCH_SIZE", 100, 1, 100_000))
    seconds = number("TIMEOUT_SECONDS", 60, 0.1, 3600)

    # Every page is read first, so a source that fails half way sends nothing.
    records = fetch_records(seconds)
    if is_rehearsal():
        log.info("Would send %d records to %s.", len(records), site)
        return
    for sent in range(0, len(records), size):
        batch = records[sent : sent + size]
        try:
            send_json_text(target, exact_json(batch[0] if is_single else batch), seconds, method, headers)
        except Problem as problem:
            set_output("sent", str(sent))
            raise Problem(f"Stopped after {sent} of {len(records)} records. {problem}") from None
        log.progress(sent + len(batch), len(records), "Sending")
    set_output("sent", str(len(records)))
    log.success("Sent %d records to %s.", len(records), site)


if __name__ == "__main__":
    run(main)
