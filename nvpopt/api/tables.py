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
    origin = frame.attrs[_ORIGIN] = _Origin(f"table {id(frame)}")
    origin.finding, origin.table = finding, weakref.ref(frame)
    return frame


def table_of(finding: Finding) -> DataFrame:
    return tied(frame_of(list(finding.rows()), finding.answer.warnings, finding.columns), lambda: finding)


def _origin(frame: Any) -> _Origin:
    if not isinstance(origin := getattr(frame, "attrs", {}).get(_ORIGIN), _Origin):
        raise InputError("this is not a result. Pass what solve or another nvpopt function returned.")
    return origin


def finding_of(frame: Any) -> Finding:
    """A changed table must not pass for the result."""
    if _origin(frame).table() is not frame:
        raise InputError("this is not a result. Pass what solve or another nvpopt function returned, not a copy of it.")
    return _origin(frame).finding()


def _kept(frame: DataFrame, *columns: str) -> set[tuple[Any, ...]]:
    table = frame.reset_index() if set(frame.index.names) & set(columns) - set(frame.columns) else frame
    if missing := [column for column in columns if column not in table]:
        raise InputError(f"the charts need the column '{missing[0]}' to tell which rows are left. Keep it.")
    return set(table[list(columns)].itertuples(index=False, name=None))


def _narrowed(answer: Answer, frame: DataFrame) -> Answer:
    if isinstance(answer, Sweep):
        points = {tuple(map(str, each)) for each in _kept(frame, *answer.vary)} | _kept(frame, *answer.vary)
        own = [(run, tuple(run.settings.values())) for run in answer.runs]
        return replace(answer, runs=[run for run, key in own if tuple(map(str, key)) in points or _holds(points, key)])
    if isinstance(answer, Sensitivity):
        inputs = _kept(frame, "metric", "input")
        return replace(
            answer, elasticities=[each for each in answer.elasticities if (each.metric, each.input) in inputs]
        )
    if isinstance(answer, Solved | Evaluated | Simulation | Uncertainty):
        names = _kept(frame, "name")
        entries: Any = [each for each in answer.designs if (each.name,) in names]
        if isinstance(answer, Simulation | Uncertainty):
            key, metrics = "simulated" if isinstance(answer, Simulation) else "intervals", _kept(frame, "metric")
            entries = [
                replace(e, **{key: {x: own for x, own in getattr(e, key).items() if (x,) in metrics}}) for e in entries
            ]
        return replace(answer, designs=entries)
    return answer


def _holds(points: set[tuple[Any, ...]], key: tuple[Any, ...]) -> bool:
    """A table may hold 1.0 for the setting 1."""
    return all(isinstance(value, int | float | str) for value in key) and key in points


def rows_left(frame: Any) -> tuple[Answer, Data]:
    """The answer and the details of those rows that a table still has."""
    finding = _origin(frame).finding()
    if _origin(frame).table() is frame:
        return finding.answer, finding.details
    if getattr(frame, "ndim", 0) != 2 or frame.empty:
        raise InputError("there is nothing to draw. Pass a table with at least one row.")
    answer = _narrowed(finding.answer, frame)
    names = {each.name for each in getattr(answer, "designs", ())}
    return answer, finding.details | {
        "curves": [each for each in finding.details.get("curves", ()) if each["name"] in names]
    }
