"""Runs VACUUM (ANALYZE) on a PostgreSQL database, or on some of its tables."""
from __future__ import annotations

import re

from drover import get_logger, is_rehearsal

from parts.basics import Problem, items, number, run
from parts.databases import output_of
from parts.postgres import postgres_env, psql

log = get_logger()

OWN_TABLES = "SELECT relname FROM pg_stat_user_tables"


def identifier(table: str) -> str:
    """`table` or `schema.table`, in quotes, so that whatever it holds is a name."""
    return ".".join('"' + part.replace('"', '""') + '"' for part in table.split(".", 1))


def main() -> None:
    env = postgres_env()
    seconds = number("TIMEOUT_SECONDS", 3600, 0.1, 43200)
    tables = [identifier(table) for table in items("TABLES", "")]
    what = ", ".join(tables) or f"all of {env['PGDATABASE']}"
    if is_rehearsal():
        statements = [f"SELECT FROM {table} LIMIT 0" for table in tables]
    else:
        statements = [f"VACUUM (ANALYZE) {', '.join(tables)}"]

    warnings: list[str] = []
    command = [*psql(seconds, *statements, OWN_TABLES), "--tuples-only", "--no-align"]
    with output_of(command, env, seconds + 5, warnings) as output:
        own = set(output.read().decode("utf-8", "replace").splitlines())
    # PostgreSQL only warns of a table that the user may not vacuum. For its own catalogues that is usual.
    names = [name for line in warnings if "skipping" in line for name in re.findall(r'"(.*)"', line)]
    skipped = [name for name in names if tables or name in own]
    if skipped:
        raise Problem(f"PostgreSQL skipped {', '.join(skipped)}. Connect as their owner.")
    log.success("%s %s.", "Would vacuum and analyze" if is_rehearsal() else "Vacuumed and analyzed", what)


if __name__ == "__main__":
    run(main)
