"""Empty cells, and the defaults that fill them. An optimiser is drawn to a part that a gap makes perfect or free."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ...problems.problem import Problem
from ...study.account import Unread
from ...study.catalogue.modules import Catalogue, Module
from ...study.errors import Place, listed
from ...study.schema.spec import ROWS
from ...study.structure.blocks import tree_of
from ...study.study import CheckedStudy

_FLATTERING = {
    "versions": {"cost": "free", "team_cost": "free to maintain"},
    "hardware": {"cost": "free", "availability": "always up", "transient_probability": "free of glitches"},
    "fixed": {"cost": "free"},
}
"""By table, the columns whose default is the best that a part can have, and what that makes it."""
_OUTAGES_OF_FIXED = {"availability", "hazard_rate", "hidden_rate", "spurious_rate", "weibull_shape"}
_FAILURES_OF_FIXED = _OUTAGES_OF_FIXED | {"reliability", "failure_probability"}
"""An mtbf or a dangerous_rate has become one of these."""


def catalogues_of(study: CheckedStudy) -> list[Catalogue]:
    tables = [table for module in study.modules for table in (module.versions, module.hardware)]
    return [*tables, study.fixed]


def _written(table: Catalogue, row: int) -> dict[str, Any]:
    """A row's cells as the reader left them. An empty one is None."""
    cells = table.document.get(table.keys[row])
    return cells if isinstance(cells, dict) else {}


def filled_cells(table: Catalogue) -> Iterator[tuple[str, Any, list[int]]]:
    """Each column in which a default that flatters no part fills empty cells: its name, the default, and the rows."""
    written = [_written(table, row) for row in range(len(table))]
    for column in dict.fromkeys(key for cells in written for key in cells):
        field = ROWS[table.kind].model_fields.get(column)
        if not field or field.default is None or field.is_required() or column in _FLATTERING[table.kind]:
            continue
        rows = [row for row, cells in enumerate(written) if cells.get(column, "") is None]
        if rows:
            yield column, field.default, rows


def _rows_of_the_user(study: CheckedStudy, kind: str) -> list[tuple[Catalogue, int]]:
    """The rows of all modules in one kind of table. The events that a fault tree adds have no cells to leave empty."""
    tree = tree_of(study.document)
    events = tree.added if tree and kind == "fixed" else frozenset()
    tables = [table for table in catalogues_of(study) if table.kind == kind]
    return [(table, row) for table in tables for row in range(len(table)) if table.rows[row].name not in events]


def _by_place(rows: list[tuple[Catalogue, int]]) -> Iterator[tuple[Place, list[str]]]:
    """The names of some rows in each file, with the place of the first."""
    places: dict[str, Place] = {}
    names = defaultdict[str, dict[str, None]](dict)
    for table, row in rows:
        place = table.place(row)
        places.setdefault(place.file, place)
        names[place.file][table.rows[row].name] = None
    return ((place, list(names[file])) for file, place in places.items())


def _flattering_defaults(study: CheckedStudy, kind: str) -> Iterator[Unread]:
    rows = _rows_of_the_user(study, kind)
    for column, effect in _FLATTERING[kind].items():
        unstated = [(table, row) for table, row in rows if column not in table.rows[row].model_fields_set]
        if len(unstated) == len(rows):
            # Where no row has a value, a row that lacks the column has no gap.
            unstated = [(table, row) for table, row in unstated if column in _written(table, row)]
        default = ROWS[kind].model_fields[column].default
        for place, names in _by_place(unstated):
            problem = f"{column} is empty for {listed(names)}, so it is {default:g}: {effect}."
            yield Unread("cell", place, column, problem, f"Fill it in, if only with {default:g}.")


def _perfect_fixed_parts(study: CheckedStudy) -> Iterator[Unread]:
    """One table may hold parts that fail in different ways, so only a part with no figure of failure has a gap."""
    rows = _rows_of_the_user(study, "fixed")
    silent = [(table, row) for table, row in rows if not _FAILURES_OF_FIXED & table.rows[row].model_fields_set]
    if len(silent) == len(study.fixed):
        silent = [(table, row) for table, row in silent if _FAILURES_OF_FIXED & _written(table, row).keys()]
    for place, names in _by_place(silent):
        problem = f"no figure of failure is given for {listed(names)}, so that counts as never failing."
        yield Unread("cell", place, ", ".join(names), problem, "Fill one in, if only as availability 1.")

    # A repair shows that the part is meant to go down.
    said = {row for _, row in silent}
    repaired = [(table, row) for table, row in rows if row not in said and table.rows[row].repair_rate]
    rateless = [(table, row) for table, row in repaired if not _OUTAGES_OF_FIXED & table.rows[row].model_fields_set]
    for place, names in _by_place(rateless):
        problem = f"a repair and no rate of failure is given for {listed(names)}, so that counts as never down."
        yield Unread("cell", place, ", ".join(names), problem, "Fill in the mtbf, or a hazard_rate of 0.")


def _states_failures(module: Module) -> bool:
    has_results = any(column is not None for column in module.outcome_columns())
    return has_results or any(_FAILURES_OF_FIXED & row.model_fields_set for row in module.versions.rows)


def _perfect_modules(study: CheckedStudy) -> Iterator[Unread]:
    """A gap within a module's table is an error. One that takes the whole table shows only beside other modules."""
    silent = [module for module in study.modules if not _states_failures(module)]
    if len(silent) == len(study.modules) or study.spec.profile:
        return
    for module in silent:
        problem = f"no figure of failure is given for the versions of {module.name}, so they count as never failing."
        remedy = "Fill one in, if only as availability 1."
        yield Unread("cell", module.versions.place(0), str(module.name), problem, remedy)


def flattering_cells(problem: Problem) -> Iterator[Unread]:
    """The empty cells that make a part perfect or free."""
    for kind in _FLATTERING:
        yield from _flattering_defaults(problem.study, kind)
    yield from _perfect_fixed_parts(problem.study)
    yield from _perfect_modules(problem.study)
