"""Dumps a MySQL or MariaDB database, and keeps the dump as an artifact."""
from __future__ import annotations

import gzip
import os
import shutil

from parts.artifacts import dated_name, new_artifact
from parts.basics import number, run, secret, text
from parts.databases import authority_for, find_program, output_of

# One consistent view of InnoDB tables, with no lock on them, and with no need of the PROCESS privilege.
OPTIONS = "--single-transaction --quick --routines --events --triggers --hex-blob --no-tablespaces".split()


def main() -> None:
    database = text("MYSQL_DATABASE")
    password = secret("MYSQL_PASSWORD", required=False)
    seconds = number("TIMEOUT_SECONDS", 3600, 0.1, 43200)
    program = find_program("mariadb-dump", "mysqldump")
    env = {name: value for name, value in {**os.environ, "MYSQL_PWD": password}.items() if value}
    # A password in ~/.my.cnf would win over the one in the variable.
    defaults = ["--no-defaults"] if password else []
    command = [program, *defaults, *connection(program, env), *OPTIONS, "--default-character-set=utf8mb4"]
    with new_artifact(dated_name(database, "sql.gz")) as file:
        with gzip.GzipFile("", "wb", 6, file) as packed, output_of([*command, "--", database], env, seconds) as dump:
            shutil.copyfileobj(dump, packed)


def connection(program: str, env: dict[str, str]) -> list[str]:
    host, port, user = text("MYSQL_HOST", ""), text("MYSQL_PORT", "3306"), text("MYSQL_USER", "")
    options = [f"--user={user}"] if user else []
    if host.startswith("/"):
        options += ["--host=localhost", f"--socket={host}"]
    elif host:
        options += ["--protocol=TCP", f"--host={host}", f"--port={port}"]
    authority = authority_for(host)
    with output_of([program, "--version"], env, 30) as version:
        is_mariadb = b"MariaDB" in version.read()
    if not authority:
        return options + (["--skip-ssl-verify-server-cert"] if is_mariadb else [])
    verify = ["--ssl", "--ssl-verify-server-cert"] if is_mariadb else ["--ssl-mode=VERIFY_IDENTITY"]
    return [*options, *verify, f"--ssl-ca={authority}"]


if __name__ == "__main__":
    run(main)
