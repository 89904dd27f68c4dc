"""A checked study with a few cells changed, made without reading or checking it again."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ..models.parts.curve_book import curve_book
from ..problems.metrics.measures import Measures
from ..problems.problem import Problem
from ..problems.system import System, remember
from ..study.catalogue.modules import Catalogue

Change = Callable[[str | None, str, Any], Mapping[str, Any]]
"""Takes a row's module, its table and the row, and gives the cells to change."""


def with_cells(problem: Problem, change: Change, **keys: Any) -> Measures:
    """The metrics of the changed study, which may also have other `keys`. No rate may rise, so the curves are
    shared."""

    def changed(module: str | None, table: Catalogue) -> Catalogue:
        rows = (
            row.model_copy(update=cells) if (cells := change(module, table.kind, row)) else row for row in table.rows
        )
        return replace(table, rows=tuple(rows))

    study = problem.study
    modules = tuple(
        replace(own, versions=changed(own.name, own.versions), hardware=changed(own.name, own.hardware))
        for own in study.modules
    )
    system = System(
        replace(study, spec=study.spec.model_copy(update=keys), modules=modules, fixed=changed(None, study.fixed))
    )
    remember(system, curve_book, curve_book(problem.system))
    return Measures(system, problem.metrics.registry)
