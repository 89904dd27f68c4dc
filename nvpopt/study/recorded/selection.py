"""Finding a column by the user's word for it, and keeping the rows that `where` asks for."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from ..errors import InputError, listed, shown, suggestion
from ..files.tables import Table
from ..files.text import Row, column_key
from .spellings import value_of

Where = Mapping[str, Collection[str]]
"""For some headers, the values of the rows to keep."""

_RUN_HEADERS = ("filter", "epoch", "run", "run_id", "seed", "repeat", "repetition", "trial", "attempt", "split")
"""Columns that tell apart several runs on one item."""
_MOST_VALUES_SHOWN = 16


def column_named(table: Table, header: str, purpose: str) -> int:
    headers = [column.header for column in table.columns]
    matches = [index for index, other in enumerate(headers) if other == header]
    if not matches:
        matches = [index for index, other in enumerate(headers) if column_key(other) == column_key(header)]
    if len(matches) == 1:
        return matches[0]
    problem = "appears twice. Keep one." if matches else f"is not there. {suggestion(header, filter(None, headers))}"
    raise InputError(f"{table.place()}: the column '{header}', given for {purpose}, {problem}")


def selected(table: Table, where: Where) -> Table:
    """The table with only the rows that match. The columns that pick them are no versions, so they lose their keys."""
    if not where:
        return table
    wanted = {column_named(table, header, "where"): set(map(value_of, kept)) for header, kept in where.items()}
    columns = [column._replace(key="") if index in wanted else column for index, column in enumerate(table.columns)]

    def rows() -> Iterator[Row]:
        passed_over: dict[str, None] = {}
        matched = False
        for line, cells in table.rows:
            misses = [cells[index] for index, kept in wanted.items() if value_of(cells[index]) not in kept]
            if not misses:
                matched = True
                yield line, cells
            elif len(passed_over) < _MOST_VALUES_SHOWN:
                passed_over[shown(misses[0])] = None
        if not matched:
            table.notes.append(
                f"{table.file}: no row matches 'where', so the file is left out. It has {listed(list(passed_over))}."
            )

    return replace(table, columns=columns, rows=rows())


def nothing_selected(source: str) -> InputError:
    return InputError(f"{source}: no row matches 'where'. Give values that the table holds.")


def advice_on_repeats(table: Table, first: list[str], repeat: list[str]) -> str:
    """How to keep one of two runs on an item. `first` is the table's first row, and `repeat` that of a second run."""
    for column, kept, other in zip(table.columns, first, repeat, strict=True):
        if column_key(column.header) in _RUN_HEADERS and kept != other:
            return (
                f"The rows differ in '{column.header}', as '{shown(kept)}' and '{shown(other)}'. Choose one, with "
                f"{{file: …, where: {{{column.header}: {shown(kept)}}}}}."
            )
    return "Keep one, or choose the rows with {file: …, where: {COLUMN: VALUE}}."
