"""A study with a source of failure switched off, or a part held up or down. Nothing is read or checked again.

No variant has a rate that its study lacks, so all of them share the study's curves and grids.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..evaluators.base import Array
from ..problems.designs.layout import columns, spans
from ..problems.metrics.measures import Measures
from ..problems.problem import Problem
from ..problems.system import System, remember
from ..study.catalogue.modules import Catalogue
from .parts import forced_down, profile
from .parts.curve_book import curve_book
from .registry import problem_of
from .sources import Cause, Cells, flawless

_Change = Callable[[int | None, Catalogue], Catalogue]
"""Takes the number of a table's module, which the fixed parts lack, and gives the table as it is to be."""


class PartPlace(NamedTuple):
    """Where a part is in a system."""

    module: int | None
    table: str
    row: int

    def label(self, system: System) -> str:
        """Its name, after that of its module if that has one."""
        if self.module is None:
            return system.fixed.table.names[self.row]
        module = system.modules[self.module]
        name = getattr(module, self.table).names[self.row]
        return f"{module.name}.{name}" if module.name else name


def _varied(metrics: Measures, change: _Change, keys: Mapping[str, Any] | None = None) -> Measures:
    study = metrics.system.study
    modules = tuple(
        replace(module, versions=change(index, module.versions), hardware=change(index, module.hardware))
        for index, module in enumerate(study.modules)
    )
    spec = study.spec.model_copy(update=keys)
    system = System(replace(study, spec=spec, modules=modules, fixed=change(None, study.fixed)))
    remember(system, curve_book, curve_book(metrics.system))
    return Measures(system, metrics.registry)


def without(metrics: Measures, cause: Cause) -> Measures:
    """The metrics of the same designs, if nothing failed by that cause."""

    def change(module: int | None, table: Catalogue) -> Catalogue:
        if table.kind not in cause.cells:
            return table
        return replace(table, rows=tuple(row.model_copy(update=cause.cells[table.kind]) for row in table.rows))

    return _varied(metrics, change, cause.keys)


def with_cells(metrics: Measures, changes: Mapping[PartPlace, Cells]) -> Measures:
    """The metrics of the same designs, with these cells in those rows. No rate may rise."""

    def change(module: int | None, table: Catalogue) -> Catalogue:
        rows = list(table.rows)
        for part, cells in changes.items():
            if (part.module, part.table) == (module, table.kind):
                rows[part.row] = rows[part.row].model_copy(update=cells)
        return replace(table, rows=tuple(rows))

    return _varied(metrics, change)


def with_part_settled(problem: Problem, part: PartPlace, is_used: bool) -> Problem:
    """The study's own problem, less many of the designs that lack a part, or that have it. No other design goes."""
    assert part.module is not None
    row = getattr(problem.system.modules[part.module], part.table).rows[part.row]
    counts = {"min_count": max(row.min_count, min(row.max_count, 1))} if is_used else {"max_count": row.min_count}
    study = with_cells(problem.metrics, {part: counts}).system.study
    settled = problem_of(study)
    remember(settled.system, curve_book, curve_book(problem.system))
    return settled


def _held(table: str, is_up: bool) -> Cells:
    """The cells of a part that is certain to work, or to fail. It still needs the fixed parts that it depends on."""
    cells = flawless(table)
    if not is_up:
        cells[forced_down.MARK] = True
    if not is_up and table == "versions":
        cells |= profile.NEVER_FINISHES
    return cells


def with_row_held(metrics: Measures, part: PartPlace, is_up: bool) -> Measures:
    """The metrics of the same designs, with all copies of one row held up or down."""
    return with_cells(metrics, {part: _held(part.table, is_up)})


def with_copy_held(metrics: Measures, designs: Array, part: PartPlace, is_up: bool) -> tuple[Measures, Array]:
    """Metrics, and designs for them, in which one copy of a version or unit is held up or down.

    That copy becomes a further row at the end of its table. Each design must have a copy to give up.
    """
    assert part.module is not None

    def change(module: int | None, table: Catalogue) -> Catalogue:
        if (module, table.kind) != (part.module, part.table):
            return table
        held = table.rows[part.row].model_copy(update=_held(part.table, is_up))
        return replace(
            table,
            rows=(*table.rows, held),
            stated=(*table.stated, table.stated[part.row]),
            keys=(*table.keys, table.keys[part.row]),
        )

    modules = metrics.system.modules
    span = spans(modules)[part.module]
    versions, maintenance, hardware, votes = columns(modules[part.module], designs[:, span].copy())
    one_copy = np.ones((len(designs), 1), dtype=designs.dtype)
    if part.table == "versions":
        versions[:, part.row] -= 1
        maintenance = np.hstack([maintenance * (versions > 0), one_copy])
        versions = np.hstack([versions, one_copy])
    else:
        hardware[:, part.row] -= 1
        hardware = np.hstack([hardware, one_copy])
    before, after = designs[:, : span.start], designs[:, span.stop :]
    return _varied(metrics, change), np.hstack([before, versions, maintenance, hardware, votes[:, None], after])
