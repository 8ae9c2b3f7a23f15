"""Reads records from a JSON API, and keeps them as a CSV artifact."""
from __future__ import annotations

import itertools
from typing import Any

from drover import get_logger, set_output

from parts.artifacts import new_artifact
from parts.basics import Problem, items, number, run, text
from parts.records import exact_json, fetch_records, value_at
from parts.spreadsheets import write_csv

log = get_logger()

MAX_COLUMNS = 1000


def cell(record: dict[str, Any], column: str) -> str:
    value = record[column] if column in record else value_at(record, column)
    if value is None:
        return ""
    return value if isinstance(value, str) else exact_json(value)


def main() -> None:
    found = fetch_records(number("TIMEOUT_SECONDS", 60, 0.1, 3600))
    records = [record if isinstance(record, dict) else {"value": record} for record in found]
    columns = items("FIELDS", "") or list(dict.fromkeys(name for record in records for name in record))
    if len(columns) > MAX_COLUMNS:
        raise Problem(f"The records have more than {MAX_COLUMNS} different fields. Choose some with FIELDS.")
    rows = ([cell(record, column) for column in columns] for record in records)
    with new_artifact(text("FILE_NAME", "export.csv")) as file:
        count = write_csv(file, itertools.chain([columns], rows))
    set_output("rows", str(count))
    log.success("Rows: %d.", count)


if __name__ == "__main__":
    run(main)
