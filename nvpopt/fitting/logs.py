"""A log of failures or runs, from a file or a DataFrame, as columns."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..evaluators.base import Array
from ..study import values
from ..study.catalogues import plain_tree
from ..study.errors import CONTROL, InputError, Place, shown
from ..study.files.tables import Table, case_twins, clean, misspelling, read_table, with_decimal_points


def open_log(source: Any, known: Collection[str], notes: list[str], sheet: str | None, encoding: str | None) -> Table:
    if isinstance(source, str | Path):
        return read_table(Path(source), known, notes, log=True, sheet=sheet, encoding=encoding)
    rows = plain_tree(source)
    if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
        raise InputError("a log is a file name, a DataFrame or a list of mappings, with at least one row.")
    return Table.of_rows(rows, "log")


class Log:
    """The known columns of a table. Others are ignored with a note, unless they look like a misspelling."""

    def __init__(self, table: Table, known: Collection[str], notes: list[str], time_unit: str | None = None) -> None:
        try:
            self.table, self.notes, self.unit = table, notes, time_unit and values.time_unit(time_unit)
        except ValueError as error:
            raise InputError(f"--time-unit {error}") from None
        keys = table.keys()
        for key in filter(None, keys):
            if key not in known and (meant := misspelling(key, set(known) - set(keys))):
                raise InputError(f"{table.place()}: unknown column '{key}'. Did you mean '{meant}'? If not, remove it.")
            if key not in known:
                notes.append(f"{table.place()}: the column '{key}' is not known, so it is ignored.")
        self.lines: list[int] = []
        self.cells: dict[str, list[str]] = {key: [] for key in keys if key in known}
        picks = [(keys.index(key), cells) for key, cells in self.cells.items()]
        for line, row in table.rows:
            self.lines.append(line)
            for index, cells in picks:
                cells.append(clean(row[index]))

    def place(self, row: int) -> Place:
        return self.table.place(self.lines[row])

    def with_numbers(self, *columns: str) -> None:
        """Settle the decimal mark from these columns together."""
        present = [name for name in columns if name in self.cells]
        settled = with_decimal_points([self.cells[name] for name in present], self.table.semicolons)
        self.cells.update(zip(present, settled, strict=True))

    def groups(self, column: str, default: str) -> dict[str, list[int]]:
        """The rows for each value of a column of names."""
        found: dict[str, list[int]] = {}
        for row, name in enumerate(self.cells.get(column) or [default] * len(self.lines)):
            if name not in found and (not name or CONTROL.search(name)):
                raise InputError(f"{self.place(row)}: the {column} is {shown(name) or 'empty'}. Give a plain name.")
            found.setdefault(name, []).append(row)
        self.notes += [f"{self.table.file}: {text}" for text in case_twins(found)]
        return found

    def time(self, text: object, what: str) -> float:
        try:
            if not 0 <= (number := float(values.number(text, "time", self.unit or "s"))) <= 1e100:
                raise ValueError(f"is {text}; a time must be from 0 to 1e100.")
        except ValueError as error:
            raise InputError(f"{what} {error}") from None
        if self.unit is None and str(text)[-1].isalpha():
            raise InputError(f"{what} is {text}. Say which unit the study will use, as in --time-unit h.")
        return number

    def times(self, column: str, rows: Sequence[int]) -> Array:
        """Some rows of a column of times, with NaN for an empty or absent cell."""
        cells, seen = self.cells.get(column), {"": np.nan}
        if cells is None:
            return np.full(len(rows), np.nan)
        for row in rows:
            if cells[row] not in seen:
                seen[cells[row]] = self.time(cells[row], f"{self.place(row)}: {column}")
        return np.array([seen[cells[row]] for row in rows])
