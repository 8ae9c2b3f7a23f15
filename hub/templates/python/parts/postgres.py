"""Reaching PostgreSQL. Everything about the connection travels in variables, and never on a command line."""
from __future__ import annotations

import os

from parts.basics import secret, text
from parts.databases import authority_for, find_program


def postgres_env() -> dict[str, str]:
    host = text("PGHOST", "")
    authority = authority_for(host)
    settings = {
        "PGHOST": host,
        "PGPORT": text("PGPORT", "5432"),
        "PGDATABASE": text("PGDATABASE"),
        "PGUSER": text("PGUSER", ""),
        "PGPASSWORD": secret("PGPASSWORD", required=False),
        "PGSSLMODE": "verify-full" if authority else "prefer",
        "PGSSLROOTCERT": authority,
        "PGCONNECT_TIMEOUT": "30",
        "PGAPPNAME": "drover",
    }
    return {name: value for name, value in {**os.environ, **settings}.items() if value}


def psql(seconds: float, *statements: str) -> list[str]:
    """The server gets the time limit too, since it would work on for a client that has gone."""
    settings = [f"SET statement_timeout = {int(seconds * 1000)}", "SET client_encoding = 'UTF8'"]
    commands = [f"--command={statement}" for statement in (*settings, *statements)]
    return [find_program("psql"), "--no-psqlrc", "--no-password", "--quiet", "--set=ON_ERROR_STOP=1", *commands]
