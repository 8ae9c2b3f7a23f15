"""Reading records from a JSON API, page by page."""
from __future__ import annotations

import json
import re
from decimal import Decimal
from typing import Any

from parts.basics import MB, Problem, number, text
from parts.web import authorization, chunks, next_address, opened, origin

MAX_PAGES = 1000


def value_at(value: Any, path: str) -> Any:
    for key in filter(None, path.split(".")):
        value = value.get(key) if isinstance(value, dict) else None
    return value


def exact_json(value: Any) -> str:
    """The json module cannot write a decimal without rounding it."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{exact_json(key)}: {exact_json(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(exact_json, value)) + "]"
    return str(value) if isinstance(value, Decimal) else json.dumps(value, ensure_ascii=False)


def fetch_records(seconds: float) -> list[Any]:
    """Fractions are decimals, which keep every digit that the API gave."""
    first = url = text("SOURCE_URL")
    records_path, next_path = text("RECORDS_PATH", ""), text("NEXT_PATH", "")
    credentials = authorization("SOURCE")
    limit = number("MAX_MB", 50, 0.001, 1024) * MB
    records: list[Any] = []
    seen: set[str] = set()
    size = 0
    while url not in seen and len(seen) < MAX_PAGES:
        seen.add(url)
        headers = {"Accept": "application/json", **(credentials if origin(url) == origin(first) else {})}
        with opened(url, seconds, headers=headers) as response:
            body = b"".join(chunks(response, limit))
        size += len(body)
        if size > limit:
            raise Problem("The pages come to more than MAX_MB.")
        try:
            page = json.loads(body, parse_float=Decimal)
        except (ValueError, RecursionError):
            raise Problem(f"{origin(url)} did not answer with JSON.") from None
        found = value_at(page, records_path)
        if not isinstance(found, list):
            fields = f" It has: {', '.join(list(page)[:20])}." if isinstance(page, dict) else ""
            raise Problem(f"Set RECORDS_PATH to where the list of records is in the answer.{fields}")
        records += found
        header = re.search(r'<([^>]*)>[^<]*\brel="?next\b', ", ".join(response.headers.get_all("Link", [])))
        link = value_at(page, next_path) if next_path else header and header[1]
        if not link:
            return records
        url = next_address(response.url, str(link))
    raise Problem(f"The pages go round in a circle, or there are more than {MAX_PAGES}.")
