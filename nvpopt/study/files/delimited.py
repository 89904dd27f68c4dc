"""Stage 1 for CSV and TSV: finding the separator, and splitting lines into cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from ..errors import InputError
from .decode import limited_lines
from .layout import Layout
from .locate import PREVIEW, find_header
from .text import Row, is_data

_DELIMITERS = ",;\t|"


def _split(lines: Iterable[str], delimiter: str, name: str, skipped: int = 0) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start and "".join(cells).count("\n") >= reader.line_num - start + 1:
                raise csv.Error("a quote is never closed")
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield start + skipped, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}:{start + skipped}: this row cannot be read: {error}. Check its quotes.") from None


def delimited_rows(path: Path, file: TextIO, layout: Layout) -> Iterator[Row]:
    """The rows that are not empty. The separator is the one under which the start looks most like a table."""
    lines = limited_lines(file, str(path))
    head = list(islice(lines, PREVIEW))
    if head and (stated := re.fullmatch(r'"?sep=([^\r\n"])"?[,;\t]*\s*', head[0], re.IGNORECASE)):
        return _split(chain(head[1:], lines), stated[1], str(path), skipped=1)

    def merit(delimiter: str) -> tuple[int, bool, int]:
        try:
            rows = list(_split(head, delimiter, ""))
        except InputError:
            rows = list(_split([line.replace('"', "") for line in head], delimiter, str(path)))
        if not rows:
            return 0, False, 0
        index, matches = find_header(rows, layout)
        width, body = len(rows[index][1]), [cells for _, cells in rows[index:]]
        while len(body) > 2 and not any(map(is_data, body[-1])):  # footnotes
            body.pop()
        return matches, (width > 1 or matches > 0) and all(len(cells) == width for cells in body), width

    delimiter = max(_DELIMITERS, key=merit)
    return _split(chain(head, lines), delimiter, str(path))
