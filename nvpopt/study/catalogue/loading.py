"""Replacing a study's references to files and DataFrames by the rows that they hold, under the schema's own keys."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..account import Understood
from ..document import Document, Keys
from ..errors import InputError, Place, suggestion, writable
from ..files.cells import inline_cell
from ..files.column_units import ColumnUnit, Kind
from ..files.headers import Column, name_columns
from ..files.layout import Layout
from ..files.locate import PREVIEW
from ..files.tables import Table, read_table, table_of_rows
from ..files.text import as_text
from ..readings import drop_ignored, headers_to_skip, reading_of, unknown_columns
from ..recorded import reading
from ..recorded.outcomes import Outcomes
from ..structure.blocks import inline_events
from ..units import SECONDS
from .columns import LAW_COLUMNS, layout_of, refuse_guesses, ruled_columns, table_keys


def plain_tree(value: Any, depth: int = 0) -> Any:
    """Python data as mappings, lists and scalars. A DataFrame becomes its rows, with NaN as an empty cell."""
    if depth > limits.TREE_NESTING:
        raise InputError(f"study: values are nested more than {limits.TREE_NESTING} deep. Flatten them.")
    if hasattr(value, "to_dict") and hasattr(value, "columns"):
        frame = value.reset_index() if any(value.index.names) else value
        return plain_tree(frame.astype(object).where(frame.notna(), None).to_dict("records"))
    if isinstance(value, Mapping):
        return {writable(str(key)): plain_tree(item, depth + 1) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain_tree(item, depth + 1) for item in value]
    return str(value) if isinstance(value, Path) else value


def _options(document: Document, keys: Keys, allowed: tuple[str, ...]) -> dict[str, Any]:
    """A table that is no plain list, as a mapping whose `file` is a name or the rows themselves."""
    value, place = document.get(keys), document.place(*keys)
    if not isinstance(value, dict):
        value = {"file": value}
    options = {"file" if key == "rows" else key: item for key, item in value.items() if item is not None}
    for key in options:
        if key not in allowed:
            raise InputError(
                f"{document.place(*keys, key)}: {keys[-1]} is a list of rows, a file name, or a mapping with 'file'; "
                f"it cannot have the key '{key}'. {suggestion(key, allowed)}"
            )
    if not options.get("file", options.get("junit")) or (
        isinstance(options.get("file"), dict) and keys != ("outcomes",)
    ):
        raise InputError(f"{place}: {keys[-1]} names no file. Add 'file: NAME'.")
    columns = options.setdefault("columns", {})
    if not isinstance(columns, dict) or not all(isinstance(name, str | int) for name in columns.values()):
        raise InputError(f"{place}: 'columns' maps a column to its header in the table, as in {{cost: Unit price}}.")
    options["columns"] = {key: str(name) for key, name in columns.items()}
    return {key: item if isinstance(item, list | dict) else str(item) for key, item in options.items()}


def _opened(document: Document, keys: Keys, options: dict[str, Any], layout: Layout, notes: list[str]) -> Table:
    layout = replace(layout, ignored=headers_to_skip(document, keys))
    if isinstance(options["file"], list):
        return table_of_rows(options["file"], layout, f"{document.place(*keys)} {keys[-1]}", notes)
    path = document.folder / options["file"]
    document.sources.append(path)
    return read_table(path, layout, notes, options.get("sheet"), options.get("encoding"))


def _records(columns: Mapping[str, Sequence[Any]], count: int) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, cells in columns.items():
        for record, cell in zip(records, cells, strict=True):
            if name not in LAW_COLUMNS:
                record[name] = cell or None
            elif cell:
                law, key = name.split(".")
                record[law] = (record.get(law) or {}) | {key: cell}
    return records


def _read_catalogue(document: Document, keys: Keys) -> list[Column]:
    role = str(keys[-1])
    options = _options(document, keys, ("file", "sheet", "encoding", "columns", "ignore"))
    layout = layout_of(document, role, options["columns"])
    if isinstance(options["file"], list):
        document.put(keys, options["file"])
        return _name_inline_columns(document, keys, layout)
    table = _opened(document, keys, options, layout, document.notes)
    refuse_guesses(table.columns, layout, table.place())
    unknown = [key for key in table.keys if key and key not in layout.kinds]
    lines, columns = table.cells(others=True)
    if role == "profile":  # its rows have no room for further columns
        headers = {column.key: column.header for column in table.columns}
        document.notes += unknown_columns(table.place(), {headers[key]: columns.pop(key) for key in unknown})
    document.put(keys, _records(columns, len(lines)), table.place())
    document.places.update({(*keys, index): table.place(line) for index, line in enumerate(lines)})
    return table.columns


def _inline_cell(value: Any, column: Column, kind: Kind) -> Any:
    if not isinstance(value, str | int | float | datetime.timedelta | datetime.time):
        return value
    if column.unit == ColumnUnit() and isinstance(value, int | float):
        return value
    cell = inline_cell(as_text(value), kind, column.unit)
    if kind == "text":
        return value if cell or column.key == "name" else None
    return cell or None


def _inline_columns(rows: list[Any], layout: Layout, place: Place, notes: list[str]) -> dict[Keys, list[Column]]:
    """The columns for each set of keys that some row has."""
    records = [row for row in rows if isinstance(row, dict)]
    all_keys = dict.fromkeys(key for record in records for key in record)
    known_keys = [key for key in all_keys if layout.reading(key)]
    columns: dict[Keys, list[Column]] = {}
    for header in dict.fromkeys(map(tuple, records)):
        first_rows = [[as_text(record.get(key)) for key in header] for record in records[:PREVIEW]]
        columns[header] = name_columns(header, layout, place, notes, first_rows, beside=known_keys)
    return columns


def _name_inline_columns(document: Document, keys: Keys, layout: Layout) -> list[Column]:
    """Rows in the study itself, or from a DataFrame, get the same freedom as a file's. Their numbers have points."""
    rows, place = list(document.get(keys)), document.place(*keys)
    layout = replace(layout, ignored=headers_to_skip(document, keys))
    named = _inline_columns(rows, layout, place, document.notes)
    for index, row in enumerate(rows):
        if isinstance(row, dict):
            rows[index] = {
                column.key: _inline_cell(value, column, layout.kinds.get(column.key, "text"))
                for column, value in zip(named[tuple(row)], row.values(), strict=True)
                if column.key
            }
    columns = [column for row_columns in named.values() for column in row_columns]
    refuse_guesses(columns, layout, place)
    document.put(keys, rows)
    return columns


def _read_outcomes(document: Document) -> Outcomes:
    keys = ("outcomes",)
    options = _options(document, keys, reading.OPTIONS)
    catalogues = [document.get(keys) for keys in table_keys(document) if keys[-1] == "versions"]
    versions = {
        str(row.get("name")) for rows in catalogues if isinstance(rows, list) for row in rows if isinstance(row, dict)
    }

    def open_table(file: Any, layout: Layout, notes: list[str]) -> Table:
        return _opened(document, keys, options | {"file": file}, layout, notes)

    return reading.read_outcomes(document, options, versions, open_table)


def _adopt_time_unit(document: Document, columns: list[Column]) -> None:
    """Where the study names no unit of time and its headers name just one, that is the study's."""
    # A cost for each month says nothing of how times are counted.
    periods = [column.unit.of_time for column in columns if column.key != "cost"]
    by_length = {SECONDS[period]: period for period in periods if period}
    if len(by_length) != 1 or document.get(("time_unit",)) is not None:
        return
    (unit,) = by_length.values()
    document.put(("time_unit",), unit)
    note = f"{document.place()}: there is no time_unit, so all times are taken in {unit}, as in the headers."
    document.notes.append(Understood(note))


def _read(document: Document, keys: Keys) -> list[Column]:
    """Put a table's rows in the place of its reference. A value that is no table is left for the schema to refuse."""
    value = document.get(keys)
    if keys == ("outcomes",):
        outcomes = _read_outcomes(document)
        document.put(keys, outcomes)
        document.notes += outcomes.notes
    elif isinstance(value, list):
        return _name_inline_columns(document, keys, layout_of(document, str(keys[-1]), {}))
    elif isinstance(value, str | dict):
        return _read_catalogue(document, keys)
    return []


def inline_tables(document: Document) -> dict[Keys, InputError]:
    """Read every table that is not read yet. Returns the errors, by the table that they kept from being read."""
    failures = {}
    columns = []
    document.ruled_columns = ruled_columns(document)
    for keys in [*table_keys(document), ("outcomes",)]:
        value = document.get(keys)
        if value is None or isinstance(value, Outcomes) or document.tables_read.get(keys) is value:
            continue
        try:
            with reading_of(document, keys) as table_columns:
                table_columns += _read(document, keys)
        except InputError as error:
            failures[keys] = error
        else:
            columns += table_columns
            document.tables_read[keys] = document.get(keys)
    for keys in document.readings.keys() - failures.keys():
        drop_ignored(document, keys)
    _adopt_time_unit(document, columns)
    try:
        if not failures:
            inline_events(document)
    except InputError as error:
        failures[("structure",)] = error
    return failures
