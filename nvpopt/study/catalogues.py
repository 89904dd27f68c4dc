"""Replacing a study's references to files and DataFrames by the rows that they hold."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .document import Document, Keys
from .errors import InputError, Place, suggestion
from .files.tables import clean, column_key, read_table, with_decimal_points
from .laws import PARAMETERS
from .outcomes import Outcomes, read_outcomes
from .schema import Hardware, ProfileRow, Section, Version

ROWS: dict[str, type[Section]] = {"versions": Version, "hardware": Hardware, "profile": ProfileRow}
_TEXT = ("name", "module")
_LAW_COLUMNS = [f"{law}.{key}" for law in ("run_time", "time_to_failure") for key in ("distribution", *PARAMETERS)]


def plain_tree(value: Any) -> Any:
    """Python data as mappings, lists and scalars. A DataFrame becomes its rows, with NaN as an empty cell."""
    if hasattr(value, "to_dict") and hasattr(value, "columns"):
        frame = value.reset_index() if any(value.index.names) else value
        return plain_tree(frame.astype(object).where(frame.notna(), None).to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain_tree(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain_tree(item) for item in value]
    return str(value) if isinstance(value, Path) else value


def further_columns(document: Document) -> set[str]:
    """The columns beyond the schema's that something reads: resources, and those that plug-ins need."""
    resources = np.ravel(document.get(("resources",)) or [])
    return {column_key(str(name)) for name in resources} | document.plug_in_columns


def _reference(document: Document, keys: Keys, allowed: tuple[str, ...]) -> dict[str, Any]:
    value = document.get(keys)
    options = {"file": value} if isinstance(value, str) else dict(value)
    for key in options:
        if key not in allowed:
            raise InputError(
                f"{document.place(*keys, key)}: {keys[-1]} is a list of rows, a file name, or a mapping with 'file'; "
                f"it cannot have the key '{key}'. {suggestion(key, allowed)}"
            )
    if not options.get("file", options.get("junit")):
        raise InputError(f"{document.place(*keys)}: {keys[-1]} names no file. Add 'file: NAME'.")
    return {key: item if key == "junit" else str(item) for key, item in options.items() if item is not None}


def _read_catalogue(document: Document, keys: Keys) -> None:
    kind = str(keys[-1])
    options = _reference(document, keys, ("file", "sheet", "encoding"))
    document.sources.append(path := document.folder / options.pop("file"))
    table = read_table(path, ROWS[kind].model_fields, document.notes, role=kind, **options)
    names = table.keys()
    lines, rows = zip(*table.rows, strict=True)
    columns = {
        name: [clean(cell) for cell in cells]
        for name, cells in zip(names, zip(*rows, strict=True), strict=True)
        if name
    }
    resources = document.get(("resources",))
    wanted = {*ROWS[kind].model_fields, *_LAW_COLUMNS, *(column_key(str(name)) for name in np.ravel(resources or []))}
    # Columns of notes must not sway the reading of the decimal mark in those that count.
    for numeric in ([n for n in columns if n in wanted and n not in _TEXT], [n for n in columns if n not in wanted]):
        columns.update(
            zip(numeric, with_decimal_points([columns[name] for name in numeric], table.semicolons), strict=True)
        )
    records: list[dict[str, Any]] = [{} for _ in rows]
    for name, cells in columns.items():
        if kind == "profile" and name not in wanted:
            document.notes.append(f"{table.place()}: the column '{name}' is not known, so it is ignored.")
            continue
        for record, cell in zip(records, cells, strict=True):
            if name not in _LAW_COLUMNS:
                record[name] = cell or None
            elif cell:
                law, key = name.split(".")
                record[law] = (record.get(law) or {}) | {key: cell}
    document.put(keys, records, table.place())
    document.places.update({(*keys, index): table.place(line) for index, line in enumerate(lines)})


def _rekey(document: Document, keys: Keys) -> None:
    """Give inline rows the same freedom of spelling as a table's header."""
    rows = list(document.get(keys))
    known = ROWS[str(keys[-1])].model_fields
    for index, row in enumerate(rows):
        if isinstance(row, dict) and any(key not in known and column_key(key) != key for key in row):
            rows[index] = {column_key(key): value for key, value in row.items()}
            if len(rows[index]) < len(row):
                raise InputError(f"{document.place(*keys, index)}: a key appears twice, in two spellings. Keep one.")
    document.put(keys, rows)


def table_keys(document: Document) -> list[Keys]:
    """Where the study has tables."""
    modules = document.get(("modules",))
    inner = range(len(modules) if isinstance(modules, list) else 0)
    found: list[Keys] = [(kind,) for kind in ROWS]
    found += [("modules", index, kind) for index in inner for kind in ("versions", "hardware")]
    return [keys for keys in found if document.get(keys) is not None]


def inline_tables(document: Document) -> dict[Keys, InputError]:
    """Read every table that is still a reference. Returns the errors, by the table that they kept from being read."""
    failures = {}
    for keys in [*table_keys(document), ("outcomes",)]:
        value = document.get(keys)
        try:
            if keys == ("outcomes",):
                if isinstance(value, list):
                    value = {"rows": value}
                if isinstance(value, dict) and "rows" in value:
                    document.put(keys, Outcomes.from_rows(value, Place(f"{document.place(*keys)} outcomes")))
                elif isinstance(value, str | dict):
                    options = _reference(document, keys, ("file", "sheet", "encoding", "failed", "missing", "junit"))
                    document.sources.append(document.folder / options.get("file", ""))
                    document.put(keys, read_outcomes(document.folder, **options))
                elif not isinstance(value, Outcomes | None):
                    raise InputError(f"{document.place(*keys)}: outcomes must name a file.")
            elif isinstance(value, str | dict):
                _read_catalogue(document, keys)
            elif isinstance(value, list):
                _rekey(document, keys)
        except InputError as error:
            failures[keys] = error
    return failures
