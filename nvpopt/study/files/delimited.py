"""Stage 1 for CSV and TSV: finding the separator, and splitting lines into cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TextIO

from ..errors import InputError
from .decode import limited_lines
from .layout import Layout
from .locate import PREVIEW, find_header
from .text import Row, is_data

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*\s*', re.IGNORECASE)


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


class _Merit(NamedTuple):
    """How much the start of a file looks like a table. An earlier field outweighs all later ones."""

    known_columns: int = 0
    is_rectangular: bool = False
    width: int = 0


def _merit(head: list[str], delimiter: str, layout: Layout, name: str) -> _Merit:
    try:
        rows = list(_split(head, delimiter, name))
    except InputError:  # the head may end within a quoted cell
        rows = list(_split([line.replace('"', "") for line in head], delimiter, name))
    if not rows:
        return _Merit()
    index, known_columns = find_header(rows, layout)
    table = [cells for _, cells in rows[index:]]
    while len(table) > 2 and not any(map(is_data, table[-1])):  # footnotes
        table.pop()
    width = len(table[0])
    has_columns = width > 1 or known_columns > 0
    return _Merit(known_columns, has_columns and all(len(cells) == width for cells in table), width)


def delimited_rows(path: Path, file: TextIO, layout: Layout) -> Iterator[Row]:
    """The rows that are not empty. The separator is the one under which the start looks most like a table."""
    lines = limited_lines(file, str(path))
    head = list(islice(lines, PREVIEW))
    stated = _SEP_LINE.fullmatch(head[0]) if head else None
    if stated:
        return _split(chain(head[1:], lines), stated[1], str(path), skipped=1)

    delimiter = max(_DELIMITERS, key=lambda candidate: _merit(head, candidate, layout, str(path)))
    return _split(chain(head, lines), delimiter, str(path))
