"""CSV in which no cell is a formula."""
from __future__ import annotations

import codecs
import csv
import re
from typing import IO, Iterable


def as_text(cell: str) -> str:
    """A spreadsheet runs what begins with = + - or @. After an apostrophe it does not. Numbers stay numbers."""
    cell = cell.replace("\0", "")
    is_number = re.fullmatch(r"-[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?", cell)
    return f"'{cell}" if re.match(r"[\t\r]|\s*[-=+@＝＋－＠]", cell) and not is_number else cell


def write_csv(file: IO[bytes], rows: Iterable[Iterable[str]]) -> int:
    """The first row is the header. Returns how many follow it."""
    writer = csv.writer(codecs.getwriter("utf-8")(file, "replace"))
    count = 0
    for count, row in enumerate(rows):
        writer.writerow([as_text(cell) for cell in row])
    return count
