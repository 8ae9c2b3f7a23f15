"""Runs one query on PostgreSQL, read-only, and keeps its rows as a CSV artifact."""
from __future__ import annotations

import csv
import io
import itertools

from drover import get_logger, set_output

from parts.artifacts import new_artifact
from parts.basics import MB, Problem, number, run, text
from parts.databases import output_of
from parts.postgres import postgres_env, psql
from parts.spreadsheets import write_csv

log = get_logger()


def main() -> None:
    env = postgres_env()
    query = text("QUERY").rstrip("; \t\r\n")
    max_rows = int(number("MAX_ROWS", 1000000, 1, 1_000_000_000))
    seconds = number("TIMEOUT_SECONDS", 3600, 0.1, 43200)
    # COPY streams the rows, where a plain query would have psql hold them all in memory.
    command = psql(seconds, "BEGIN READ ONLY", f"COPY (\n{query}\n) TO STDOUT WITH (FORMAT csv, HEADER)")
    csv.field_size_limit(64 * MB)
    with new_artifact(text("FILE_NAME", "report.csv")) as file, output_of(command, env, seconds + 5) as output:
        reader = csv.reader(io.TextIOWrapper(output, "utf-8", "replace", newline=""))
        try:
            # A row of one NULL arrives as an empty line.
            count = write_csv(file, (row or [""] for row in itertools.islice(reader, max_rows + 2)))
        except csv.Error as error:
            raise Problem(f"The result cannot be read: {error}.") from None
        if count > max_rows:
            raise Problem(f"The query gives more than {max_rows} rows. Narrow it, or raise MAX_ROWS.")
    set_output("rows", str(count))
    log.success("Rows: %d.", count)


if __name__ == "__main__":
    run(main)
