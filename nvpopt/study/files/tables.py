"""The one table reader. It takes a file or rows from Python through the stages, and streams, so a log may be large."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from .. import limits
from ..errors import InputError, Place
from .cells import Cells, read_cells
from .decode import first_bytes, open_text
from .delimited import delimited_rows
from .headers import Column, Layout, name_columns
from .json_lines import JSON_SUFFIXES, json_rows
from .locate import locate
from .summaries import without_summaries
from .text import Row, as_text, filled
from .workbook import sheet_rows


@dataclass
class Table:
    """Named columns, and the rows of data below them."""

    file: str
    line: int | None
    columns: list[Column]
    rows: Iterator[Row]
    layout: Layout
    notes: list[str]

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.columns]

    def place(self, line: int | None = None) -> Place:
        return Place(self.file, self.line if line is None else line)

    def cells(self, others: bool = False) -> Cells:
        """The columns that the layout knows and, if asked for, the others. It uses up the rows."""
        return read_cells(self.rows, self.columns, self.layout.kinds, self.file, self.notes, others)


def table_of_rows(rows: Any, layout: Layout, name: str, notes: list[str]) -> Table:
    """From a list of mappings, as which a DataFrame arrives too. The rows count from 1."""
    if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
        raise InputError(f"{name}: a table is a file name, a DataFrame or a list of mappings, with at least one row.")
    header = list(dict.fromkeys(key for row in rows for key in row))
    cells = [
        (line, own) for line, row in enumerate(rows, 1) if filled(own := [as_text(row.get(key)) for key in header])
    ]
    if not cells:
        raise InputError(f"{name}: the table is empty. It needs at least one row.")
    columns = name_columns(header, layout, Place(name), notes)
    body = cells if layout.anchor else without_summaries(cells, True, name, notes)
    return Table(name, None, columns, iter(body), layout, notes)


def read_table(
    path: Path, layout: Layout, notes: list[str], sheet: str | None = None, encoding: str | None = None
) -> Table:
    most = limits.LOG_BYTES if layout.log else limits.CATALOGUE_BYTES
    head = first_bytes(path, most)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if is_workbook := head.startswith(b"PK\x03\x04"):
        rows = sheet_rows(path, sheet, layout, notes)
    elif sheet is not None:
        raise InputError(f"{path}: this is not an xlsx file, so it has no sheet '{sheet}'. Leave the sheet out.")
    elif path.suffix.lower() in JSON_SUFFIXES:
        header, body = json_rows(str(path), partial(open_text, path, most, notes, encoding))
        return Table(str(path), 1, name_columns(header, layout, Place(str(path), 1), notes), body, layout, notes)
    else:
        rows = delimited_rows(path, open_text(path, most, notes, encoding), layout)
    line, header, body = locate(rows, layout, str(path), is_workbook, notes)
    return Table(str(path), line, name_columns(header, layout, Place(str(path), line), notes), body, layout, notes)
