"""Dumps a PostgreSQL database, and keeps the dump as an artifact."""
from __future__ import annotations

import shutil

from parts.artifacts import dated_name, new_artifact
from parts.basics import choice, number, run
from parts.databases import find_program, output_of
from parts.postgres import postgres_env

EXTENSIONS = {"custom": "dump", "plain": "sql.gz"}


def main() -> None:
    env = postgres_env()
    form = choice("FORMAT", "custom", "plain")
    seconds = number("TIMEOUT_SECONDS", 3600, 0.1, 43200)
    command = [
        find_program("pg_dump"),
        "--no-password",
        f"--format={form}",
        "--compress=6",
        f"--lock-wait-timeout={int(seconds * 1000)}",
    ]
    with new_artifact(dated_name(env["PGDATABASE"], EXTENSIONS[form])) as file:
        with output_of(command, env, seconds + 5) as dump:
            shutil.copyfileobj(dump, file)


if __name__ == "__main__":
    run(main)
