"""The one table reader. It takes a file or rows from Python through the stages, and streams, so a log may be large."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from .. import limits
from ..account import Unread
from ..errors import InputError, Place, shown
from .cells import Cells, read_cells, with_shown_units
from .decode import first_bytes, open_text
from .delimited import delimited_rows
from .headers import Column, name_columns
from .json_lines import JSON_SUFFIXES, json_rows
from .layout import Layout
from .locate import PREVIEW, locate
from .summaries import without_summaries
from .text import Row, as_text, clean, filled
from .workbook import Hidden, sheet_rows

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"
_MOST_HIDDEN_NAMED = 10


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
        rows = list(self.rows)
        self.columns = with_shown_units(self.columns, rows, self.layout.kinds)
        return read_cells(rows, self.columns, self.layout.kinds, self.file, self.notes, others)


def _table(place: Place, header: list[str], rows: Iterator[Row], layout: Layout, notes: list[str]) -> Table:
    """In a catalogue, the first rows help to name the columns."""
    first_rows = [] if layout.log else list(islice(rows, PREVIEW))
    columns = name_columns(header, layout, place, notes, [cells for _, cells in first_rows])
    if first_rows:
        rows = chain(first_rows, rows)
    return Table(place.file, place.line, columns, rows, layout, notes)


def _noting_hidden(table: Table, rows: Iterator[Row], hidden: Hidden) -> Iterator[Row]:
    """What is hidden is read, since a filter is often only a view. But its author may think it gone."""
    for number, column in enumerate(table.columns, 1):
        if number in hidden.columns and column.key in table.layout.kinds:
            table.notes.append(f"{table.place()}: the column '{column.header}' is hidden, and is read all the same.")
    names = {}
    name_column = table.keys.index("name") if "name" in table.keys else 0
    for line, cells in rows:
        if line in hidden.lines:
            names[line] = clean(cells[name_column])
        yield line, cells
    if table.layout.log or len(names) > _MOST_HIDDEN_NAMED:
        if names:
            problem = f"hidden rows are read all the same: {len(names):,} from this line on."
            remedy = "Unhide them, or delete them."
            table.notes.append(Unread("row", table.place(min(names)), "hidden rows", problem, remedy))
        return
    for line, name in names.items():
        problem = f"the row '{shown(name)}' is hidden, and is read all the same."
        remedy = "Unhide it, or list it under 'ignore' to leave it out."
        table.notes.append(Unread("row", table.place(line), name, problem, remedy))


def table_of_rows(records: Any, layout: Layout, name: str, notes: list[str]) -> Table:
    """From a list of mappings, as which a DataFrame arrives too. The rows count from 1."""
    if not isinstance(records, list) or not records or not all(isinstance(record, dict) for record in records):
        raise InputError(f"{name}: a table is a file name, a DataFrame or a list of mappings, with at least one row.")
    header = list(dict.fromkeys(key for record in records for key in record))
    rows = []
    for line, record in enumerate(records, 1):
        cells = [as_text(record.get(key)) for key in header]
        if filled(cells):
            rows.append((line, cells))
    if not rows:
        raise InputError(f"{name}: the table is empty. It needs at least one row.")
    if not layout.anchor:
        rows = without_summaries(rows, True, name, notes, has_groups=not layout.log)
    return _table(Place(name), header, iter(rows), layout, notes)


def read_table(
    path: Path, layout: Layout, notes: list[str], sheet: str | None = None, encoding: str | None = None
) -> Table:
    """A workbook is known by its first bytes, JSON by its suffix, and anything else is delimited text."""
    most_bytes = limits.LOG_BYTES if layout.log else limits.CATALOGUE_BYTES
    head = first_bytes(path, most_bytes)
    if head.startswith(_OLD_EXCEL):
        raise InputError(f"{path}: this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    is_workbook = head.startswith(_ZIP)
    hidden = Hidden()
    if is_workbook:
        rows = sheet_rows(path, sheet, layout, notes, hidden)
    elif sheet is not None:
        raise InputError(f"{path}: this is not an xlsx file, so it has no sheet '{sheet}'. Leave the sheet out.")
    elif path.suffix.lower() in JSON_SUFFIXES:
        header, body = json_rows(str(path), partial(open_text, path, most_bytes, notes, encoding))
        return _table(Place(str(path), 1), header, body, layout, notes)
    else:
        rows = delimited_rows(path, open_text(path, most_bytes, notes, encoding), layout)
    line, header, body = locate(rows, layout, str(path), is_workbook, notes)
    table = _table(Place(str(path), line), header, body, layout, notes)
    if hidden.lines or hidden.columns:
        table.rows = _noting_hidden(table, table.rows, hidden)
    return table
