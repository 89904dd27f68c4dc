"""Whether a study holds the keys and columns that a metric needs, and if not, what to add where."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ...study.catalogue.modules import Catalogue, Module
from ...study.files.headers import offer
from ..system import Subsystem


class Lack(NamedTuple):
    """One thing that a study lacks."""

    place: str | None
    """Where it belongs, if that is known."""
    text: str
    """The end of a sentence that starts 'METRIC needs'."""


_MOST_ROWS_NAMED = 5
_OTHER_COLUMNS = {"hazard_rate": ", or 'mtbf'", "repair_rate": ", or 'mttr'"}

STAND_INS: dict[str, Callable[[Subsystem], Iterable[Lack] | None]] = {}
"""The models enter here the needs for which other data can stand in.

Each function gives what that data lacks, or None if the module has no such data.
"""


def _first_rows(empty: list[bool]) -> list[int]:
    return [row for row, is_empty in enumerate(empty) if is_empty][:_MOST_ROWS_NAMED]


def left_at_default(table: Catalogue, column: str) -> list[bool]:
    """For each row: it does not state a column that has a default."""
    return [column not in row.model_fields_set for row in table.rows]


def empty_cells(table: Catalogue, column: str, empty: list[bool], hint: str = "") -> Iterator[Lack]:
    """For a column that all rows must state."""
    if all(empty):
        remedy = f"Add it{hint}, or name it with {offer(column)}."
        yield Lack(str(table.place()), f"the column '{column}' in the {table.kind} table. {remedy}")
        return
    for row in _first_rows(empty):
        yield Lack(str(table.place(row)), f"{column} of {table.names[row]}, which is empty. Fill it in.")


def all_or_none(table: Catalogue, column: str, empty: list[bool]) -> Iterator[Lack]:
    """An empty cell must not make a part perfect, so a source that one row states, all must."""
    if all(empty):
        return
    for row in _first_rows(empty):
        yield Lack(str(table.place(row)), f"{column} of {table.names[row]}, since other rows state it. Fill it in.")


def _lacking_in_table(table: str, column: str, module: Module) -> Iterator[Lack]:
    if table == "hardware" and not module.hardware:
        owner = f" for {module.name}" if module.name else ""
        yield Lack(None, f"a 'hardware' table{owner}. Add one.")
    elif table == "versions" and column in ("reliability", "failure_probability"):
        empty = [reliability is None for reliability in module.reliabilities()]
        yield from empty_cells(module.versions, "reliability", empty, ", or 'failure_probability'")
    elif column:
        catalogue = getattr(module, table)
        empty = [cell is None for cell in catalogue.cells(column)]
        yield from empty_cells(catalogue, column, empty, _OTHER_COLUMNS.get(column, ""))


def _lacking_outcomes(module: Module) -> Iterator[Lack]:
    if not module.outcomes:
        return
    for row, column in enumerate(module.outcome_columns()):
        if column is None:
            name = module.versions.names[row]
            yield Lack(str(module.versions.place(row)), f"results for {name} in {module.outcomes.source}. Add them.")


def lacking(need: str, subsystem: Subsystem) -> Iterator[Lack]:
    """What one module lacks of a key, such as `horizon`, or of a column, such as `hardware.speed`."""
    key, _, column = need.partition(".")
    of_stand_in = STAND_INS[need](subsystem) if need in STAND_INS else None
    if of_stand_in is not None:
        yield from of_stand_in
    elif need == "mission_time":
        if not subsystem.system.mission_time:
            yield Lack(None, "'mission_time' or 'horizon'. Add one to the study.")
    elif key in ("versions", "hardware"):
        yield from _lacking_in_table(key, column, subsystem.module)
    elif getattr(subsystem.spec, key, None) is None:
        yield Lack(None, f"'{key}'. Add it to the study.")
    elif need == "outcomes":
        yield from _lacking_outcomes(subsystem.module)
