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
        self.table = table
        self.notes = table.notes
        try:
            self.unit = time_unit and values.time_unit(time_unit)
        except ValueError as error:
            raise InputError(f"--time-unit {error}") from None

        kinds = table.layout.kinds
        for column in table.columns:
            if column.key and column.key not in kinds:
                self._pass_over(column)
        self.lines, self.cells = table.cells()
        if self.unit is None:
            self._adopt_unit([column for column in table.columns if kinds.get(column.key) == "time"])

    def _pass_over(self, unknown: Column) -> None:
        table = self.table
        absent = set(table.layout.kinds) - set(table.keys)
        meant = misspelling(unknown.key, absent)
        if meant:
            raise InputError(
                f"{table.place()}: unknown column '{unknown.key}'. Did you mean '{meant}'? Then use "
                f"{offer(meant, unknown.header, fit=True)}. If not, remove it."
            )
        self.notes.append(f"{table.place()}: the column '{unknown.key}' is not known, so it is ignored.")

    def _adopt_unit(self, columns: list[Column]) -> None:
        """If every time in the log has a unit, one serves for the results: the first header's, or the first cell's."""
        cells = [cell for column in columns for cell in self.cells[column.key] if cell]
        all_have_units = all(cell[-1].isalpha() or is_date(cell) for cell in cells)
        if not cells or not all_have_units:
            return

        in_headers = [column.unit.of_time for column in columns if column.unit.of_time]
        last_word = re.search(r"[^\W\d_]+$", cells[0])
        if in_headers:
            self.unit = in_headers[0]
        elif last_word:
            self.unit = period_name(last_word[0])
        self.unit = self.unit or "h"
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
        names = self.cells.get(column) or [default] * len(self.lines)
        rows_of: dict[str, list[int]] = {}
        for row, name in enumerate(names):
            if name not in rows_of and (not name or CONTROL.search(name)):
                raise InputError(f"{self.place(row)}: the {column} is {shown(name) or 'empty'}. Give a plain name.")
            rows_of.setdefault(name, []).append(row)
        self.notes += [f"{self.table.file}: {text}" for text in case_twins(rows_of)]
        return rows_of

    def time(self, text: object, subject: str) -> float:
        """A time in the log's unit. `subject` begins any error about it."""
        has_unit = values.dimension_of(str(text)) == "time"
        # With no unit to convert it to, it is still read, so that a fault in the number is reported first.
        unit = self.unit or ("s" if has_unit else None)
        try:
            number = float(values.number(text, "time", unit))
        except ValueError as error:
            raise InputError(f"{subject} {error}") from None
        if not 0 <= number <= 1e100:
            raise InputError(f"{subject} is {text}; a time must be from 0 to 1e100.")
        if self.unit is None and has_unit:
            raise InputError(f"{subject} is {text}. Say which unit the study will use, as in --time-unit h.")
        return number

    def times(self, column: str, rows: Sequence[int]) -> Array:
        """Some rows of a column of times, with NaN for an empty or absent cell."""
        cells = self.cells.get(column)
        if cells is None:
            return np.full(len(rows), np.nan)
        time_of = {"": np.nan}  # a long log repeats its cells
        for row in rows:
            if cells[row] not in time_of:
                time_of[cells[row]] = self.time(cells[row], f"{self.place(row)}: {column}")
        return np.array([time_of[cells[row]] for row in rows])
