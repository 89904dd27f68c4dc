"""A log of failures or runs, from a file or a DataFrame, as columns."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..evaluators.base import Array
from ..study import values
from ..study.catalogue.loading import plain_tree
from ..study.errors import CONTROL, InputError, Place, listed, shown
from ..study.files.dates import is_date
from ..study.files.headers import Column, misspelling, offer
from ..study.files.layout import Layout
from ..study.files.tables import Table, read_table, table_of_rows
from ..study.files.text import case_twins
from ..study.units import period_name


class Source(NamedTuple):
    """A log, and how to read it."""

    log: Any
    sheet: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] | None = None

    def table(self, layout: Layout, notes: list[str]) -> Table:
        layout = replace(layout, stated=self.columns or {})
        if isinstance(self.log, str | Path):
            return read_table(Path(self.log), layout, notes, self.sheet, self.encoding)
        return table_of_rows(plain_tree(self.log), layout, "log", notes)


class Log:
    """The known columns of a table. Others are ignored with a note, unless they look like a misspelling."""

    def __init__(self, table: Table, time_unit: str | None = None) -> None:
        try:
            self.table, self.notes, self.unit = table, table.notes, time_unit and values.time_unit(time_unit)
        except ValueError as error:
            raise InputError(f"--time-unit {error}") from None
        known = table.layout.kinds
        for key, header, _ in table.columns:
            if key and key not in known:
                if meant := misspelling(key, set(known) - set(table.keys)):
                    raise InputError(
                        f"{table.place()}: unknown column '{key}'. Did you mean '{meant}'? Then use "
                        f"{offer(meant, header, fit=True)}. If not, remove it."
                    )
                self.notes.append(f"{table.place()}: the column '{key}' is not known, so it is ignored.")
        self.lines, self.cells = table.cells()
        if self.unit is None:
            self._adopt_unit([column for column in table.columns if known.get(column.key) == "time"])

    def _adopt_unit(self, columns: list[Column]) -> None:
        """If every time in the log has a unit, the first header's serves for the results, or else the hour."""
        cells = [cell for column in columns for cell in self.cells[column.key] if cell]
        if cells and all(cell[-1].isalpha() or is_date(cell) for cell in cells):
            own = re.search(r"[^\W\d_]+$", cells[0])
            headers = (column.unit.of_time for column in columns if column.unit.of_time)
            self.unit = next(headers, (own and period_name(own[0])) or "h")
            self.notes.append(
                f"{self.table.file}: times and rates are given in {self.unit}. --time-unit sets another unit."
            )

    def require(self, *choices: str) -> None:
        """It is an error if the log has none of these columns."""
        if not set(choices) & set(self.cells):
            headers = listed([column.header for column in self.table.columns if column.header] or ["none"])
            raise InputError(
                f"{self.table.place()}: the log needs the column {' or '.join(choices)}, and has {headers}. "
                f"Add one, or name it with {offer(choices[0], fit=True)}."
            )

    def place(self, row: int) -> Place:
        return self.table.place(self.lines[row])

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
        any_unit = "s" if values.dimension_of(str(text)) == "time" else None  # its absence is an error below
        try:
            if not 0 <= (number := float(values.number(text, "time", self.unit or any_unit))) <= 1e100:
                raise ValueError(f"is {text}; a time must be from 0 to 1e100.")
        except ValueError as error:
            raise InputError(f"{what} {error}") from None
        if self.unit is None and any_unit:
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
