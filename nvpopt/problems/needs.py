"""Whether a study holds the data that a metric needs, and if not, what to add where."""

from __future__ import annotations

from collections.abc import Iterator

from ..study.modules import Catalogue
from .part import Part

AVAILABILITY = ("horizon", "versions.hazard_rate", "versions.repair_rate", "versions.faults")

CONDITIONAL = {
    "team costs": "horizon, if there are team costs",
    "operation costs": "horizon, if operation has a cost",
    "downtime costs": "the availability data, if downtime has a cost",
    "shared hardware": "no lanes",
}
"""Needs that depend on the rest of the study, in words."""


def _empty_cells(table: Catalogue, column: str, empty: list[bool], hint: str = "") -> Iterator[tuple[str, str]]:
    if all(empty):
        yield str(table.place()), f"the column '{column}' in the {table.kind} table. Add it{hint}."
    else:
        for row in [row for row, lacking in enumerate(empty) if lacking][:5]:
            yield str(table.place(row)), f"{column} of {table.names[row]}, which is empty. Fill it in."


def lacking(need: str, part: Part, whole: bool) -> Iterator[tuple[str | None, str]]:
    """What is missing for one need: where it belongs, if that is known, and the end of 'METRIC needs …'."""
    spec, module = part.spec, part.module
    kind, _, column = need.partition(".")
    implied: tuple[str, ...] = ()
    if need == "team costs":
        implied = ("horizon",) if any(module.versions.cells("team_cost")) else ()
    elif need == "operation costs":
        implied = ("horizon",) if whole and spec.costs.operation else ()
    elif need == "downtime costs":
        implied = AVAILABILITY if whole and spec.costs.downtime else ()
    elif need == "shared hardware":
        if spec.lanes:
            yield None, "a shared pool of hardware, and lanes are none. Remove 'lanes' or this metric."
    elif need == "mission_time":
        if not part.shared.mission_time:
            yield None, "'mission_time' or 'horizon'. Add one to the study."
    elif kind == "hardware" and not module.hardware:
        yield None, f"a 'hardware' table{f' for {module.name}' if module.name else ''}. Add one."
    elif need in ("versions.reliability", "versions.failure_probability"):
        empty = [value is None for value in module.reliabilities()]
        yield from _empty_cells(module.versions, "reliability", empty, ", or 'failure_probability'")
    elif kind in ("versions", "hardware") and column:
        table = getattr(module, kind)
        yield from _empty_cells(table, column, [cell is None for cell in table.cells(column)])
    elif getattr(spec, kind, None) is None and kind not in ("versions", "hardware"):
        yield None, f"'{kind}'. Add it to the study."
    elif need == "outcomes" and module.outcomes:
        for row, found in enumerate(module.outcome_columns()):
            if found is None:
                name = module.versions.names[row]
                yield str(module.versions.place(row)), f"results for {name} in {module.outcomes.source}. Add them."
    for other in implied:
        yield from lacking(other, part, whole)
