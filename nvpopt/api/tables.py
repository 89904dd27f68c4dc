"""DataFrames that lead back to the answer that they hold, also after they are filtered."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..answers.commands import Answer, Evaluated, Sensitivity, Simulation, Solved, Sweep, Uncertainty
from ..answers.finding import Finding
from ..answers.records import Data
from ..study.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

_ORIGIN = "nvpopt"


class _Origin(str):
    """Stands in a table's `attrs`, which pandas copies to every table that is made from it. It is saved as text."""

    finding: Callable[[], Finding]
    table: Callable[[], object]

    def __deepcopy__(self, _: object) -> _Origin:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def frame_of(rows: Any, warnings: Iterable[str], columns: list[str] | None = None) -> DataFrame:
    """A table that keeps its warnings."""
    import pandas as pd

    frame = pd.DataFrame(rows, columns=columns)
    frame.attrs["warnings"] = list(dict.fromkeys(warnings))
    return frame


def tied(frame: DataFrame, finding: Callable[[], Finding]) -> DataFrame:
    """The table, which from now on leads back to its finding. That is computed only when it is asked for."""
    origin = _Origin(f"table {id(frame)}")
    origin.finding = finding
    origin.table = weakref.ref(frame)
    frame.attrs[_ORIGIN] = origin
    return frame


def table_of(finding: Finding) -> DataFrame:
    frame = frame_of(list(finding.rows()), finding.answer.warnings, finding.columns)
    return tied(frame, lambda: finding)


def _origin(frame: Any) -> _Origin:
    origin = getattr(frame, "attrs", {}).get(_ORIGIN)
    if not isinstance(origin, _Origin):
        raise InputError("this is not a result. Pass what solve or another nvpopt function returned.")
    return origin


def finding_of(frame: Any) -> Finding:
    """The finding behind a table. Only a front may have been filtered, and its answer then says so."""
    origin = _origin(frame)
    finding = origin.finding()
    if origin.table() is frame:
        return finding
    if not isinstance(finding.answer, Solved) or len(finding.answer.objectives) == 1:
        raise InputError("this is not a result. Pass what solve or another nvpopt function returned, not a copy of it.")

    answer, details = rows_left(frame)
    names = _kept(frame, "name")

    def rows() -> Iterable[Data]:
        return (row for row in finding.rows() if (row["name"],) in names)

    return replace(finding, answer=answer, rows=rows, drawn=lambda: details)


def _kept(frame: DataFrame, *columns: str) -> set[tuple[Any, ...]]:
    """The combinations of values that a table still has in these columns, of which some may be its index."""
    absent = set(columns) - set(frame.columns)
    if absent & set(frame.index.names):
        frame = frame.reset_index()
    for column in columns:
        if column not in frame:
            raise InputError(f"it takes the column '{column}' to tell which rows are left. Keep it.")
    return set(frame[list(columns)].itertuples(index=False, name=None))


def _narrowed_sweep(answer: Sweep, frame: DataFrame) -> Sweep:
    """Points match as text, since a setting may be a list; or by value, since a table may hold 1.0 for 1."""
    points = _kept(frame, *answer.vary)
    points_as_text = {tuple(map(str, point)) for point in points}

    def is_kept(point: tuple[Any, ...]) -> bool:
        if tuple(map(str, point)) in points_as_text:
            return True
        is_plain = all(isinstance(value, int | float | str) for value in point)
        return is_plain and point in points

    return replace(answer, runs=[run for run in answer.runs if is_kept(tuple(run.settings.values()))])


def _with_metrics_kept(designs: list[Any], field: str, frame: DataFrame) -> list[Any]:
    """The designs, whose `field` maps metrics to figures, with only those metrics that the table still has."""
    metrics = _kept(frame, "metric")
    narrowed = []
    for design in designs:
        figures = {metric: figure for metric, figure in getattr(design, field).items() if (metric,) in metrics}
        narrowed.append(replace(design, **{field: figures}))
    return narrowed


def _narrowed(answer: Answer, frame: DataFrame) -> Answer:
    """The answer without what was filtered out of its table."""
    if isinstance(answer, Sweep):
        return _narrowed_sweep(answer, frame)

    if isinstance(answer, Sensitivity):
        inputs = _kept(frame, "metric", "input")
        elasticities = [row for row in answer.elasticities if (row.metric, row.input) in inputs]
        return replace(answer, elasticities=elasticities)

    if isinstance(answer, Solved | Evaluated | Simulation | Uncertainty):
        names = _kept(frame, "name")
        designs: Any = [design for design in answer.designs if (design.name,) in names]
        if isinstance(answer, Simulation):
            designs = _with_metrics_kept(designs, "simulated", frame)
        if isinstance(answer, Uncertainty):
            designs = _with_metrics_kept(designs, "intervals", frame)
        if not designs:
            raise InputError("none of these rows has the name of a design in the result. Keep the names as they were.")
        if isinstance(answer, Solved) and len(designs) < len(answer.designs):
            note = f"This is a selection of {len(designs):,} of the front's {len(answer.designs):,} designs."
            caveats = [note, *(answer.caveats or ())]
            return replace(answer, designs=designs, selected_from=len(answer.designs), caveats=caveats)
        return replace(answer, designs=designs)

    return answer


def rows_left(frame: Any) -> tuple[Answer, Data]:
    """The answer and the details of those rows that a table still has."""
    origin = _origin(frame)
    finding = origin.finding()
    if origin.table() is frame:
        return finding.answer, finding.details
    if getattr(frame, "ndim", 0) != 2 or frame.empty:
        raise InputError("there is nothing to draw. Pass a table with at least one row.")

    answer = _narrowed(finding.answer, frame)
    names = {design.name for design in getattr(answer, "designs", ())}
    curves = [curve for curve in finding.details.get("curves", ()) if curve["name"] in names]
    return answer, finding.details | {"curves": curves}
