"""Whether a study holds the keys and columns that a metric needs, and if not, what to add where."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...study.catalogue.modules import Catalogue
from ...study.files.headers import offer
from ..system import Subsystem


class Lack(NamedTuple):
    """One thing that a study lacks."""

    place: str | None
    """Where it belongs, if that is known."""
    text: str
    """The end of a sentence that starts 'METRIC needs'."""


def empty_cells(table: Catalogue, column: str, empty: list[bool], hint: str = "") -> Iterator[Lack]:
    if all(empty):
        remedy = f"Add it{hint}, or name it with {offer(column)}."
        yield Lack(str(table.place()), f"the column '{column}' in the {table.kind} table. {remedy}")
    else:
        for row in [row for row, is_empty in enumerate(empty) if is_empty][:5]:
            yield Lack(str(table.place(row)), f"{column} of {table.names[row]}, which is empty. Fill it in.")


def lacking(need: str, subsystem: Subsystem) -> Iterator[Lack]:
    """What one module lacks of a key, such as `horizon`, or of a column, such as `hardware.speed`."""
    spec, module = subsystem.spec, subsystem.module
    kind, _, column = need.partition(".")
    if need == "mission_time":
        if not subsystem.system.mission_time:
            yield Lack(None, "'mission_time' or 'horizon'. Add one to the study.")
    elif kind == "hardware" and not module.hardware:
        yield Lack(None, f"a 'hardware' table{f' for {module.name}' if module.name else ''}. Add one.")
    elif need in ("versions.reliability", "versions.failure_probability"):
        empty = [value is None for value in module.reliabilities()]
        yield from empty_cells(module.versions, "reliability", empty, ", or 'failure_probability'")
    elif need in ("versions.hazard_rate", "versions.repair_rate") and states_hidden(module.versions):
        yield from failure_data(module.versions) if column == "hazard_rate" else unrepaired(module.versions)
    elif kind in ("versions", "hardware") and column:
        table = getattr(module, kind)
        hint = {"hazard_rate": ", or 'mtbf'", "repair_rate": ", or 'mttr'"}.get(column, "")
        yield from empty_cells(table, column, [cell is None for cell in table.cells(column)], hint)
    elif getattr(spec, kind, None) is None and kind not in ("versions", "hardware"):
        yield Lack(None, f"'{kind}'. Add it to the study.")
    elif need == "outcomes" and module.outcomes:
        for row, found in enumerate(module.outcome_columns()):
            if found is None:
                place, name = str(module.versions.place(row)), module.versions.names[row]
                yield Lack(place, f"results for {name} in {module.outcomes.source}. Add them.")


def all_or_none(table: Catalogue, column: str, empty: list[bool] | None = None) -> Iterator[Lack]:
    """An empty cell must not make a part perfect, so a source that one row states, all must."""
    empty = [cell is None for cell in table.cells(column)] if empty is None else empty
    if any(empty) and not all(empty):
        for row in [row for row, is_empty in enumerate(empty) if is_empty][:5]:
            yield Lack(str(table.place(row)), f"{column} of {table.names[row]}, since other rows state it. Fill it in.")


def states_hidden(table: Catalogue) -> bool:
    return any(row.hidden_rate is not None for row in table.rows)


def failure_data(versions: Catalogue) -> Iterator[Lack]:
    yield from all_or_none(versions, "mtbf or hazard_rate", [row.hazard_rate is None for row in versions.rows])
    yield from all_or_none(versions, "hidden_rate", [row.hidden_rate is None for row in versions.rows])


def unrepaired(table: Catalogue) -> Iterator[Lack]:
    for index, row in enumerate(table.rows):
        if row.hazard_rate and row.repair_rate is None:
            yield Lack(
                str(table.place(index)),
                f"mttr or repair_rate of {row.name}. For a part that is never repaired, give repair_rate 0.",
            )
