"""Charts of a fit against its data."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import altair as alt

from ....answers.commands import CoincidencesFit, Fit
from ....answers.records import Data
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import Charts, base, finished, quantity, series

_SIDES = ["observed", "fitted"]


def _rows(side: str, xs: Iterable[float], ys: Iterable[float]) -> list[Data]:
    return [{"x": x, "y": y, "series": side} for x, y in zip(xs, ys, strict=True)]


def _against_fit(rows: list[Data], across: str, up: str, heading: str, of_counts: bool = False) -> Any:
    """Counts are points at whole numbers, on a log scale."""
    x = quantity(alt.X, "x", across, [row["x"] for row in rows], log=False)
    y = quantity(alt.Y, "y", up, [row["y"] for row in rows], log=of_counts)
    if of_counts:
        x = x.axis(tickMinStep=1)
    line = base(rows).mark_line(point=of_counts).encode(x=x, y=y, **series(None, _SIDES))
    return finished([line], heading)


def fits(answer: Fit, details: Data) -> Charts:
    for growth in details.get("growth", ()):
        name = growth["name"]
        rows = [row for side in _SIDES for row in _rows(side, growth[side], growth["count"])]
        yield Figure(Chart.GROWTH, name), _against_fit(rows, "time", "failures so far", f"Failures of {name}")
    for durations in details.get("durations", ()):
        name = durations["name"]
        rows = [row for side in _SIDES for row in _rows(side, durations["time"], durations[side])]
        yield Figure(Chart.DURATIONS, name), _against_fit(rows, "run time", "share ended", f"Run times of {name}")
    if isinstance(answer, CoincidencesFit):
        failed = range(len(answer.counts))
        rows = _rows("observed", failed, answer.counts) + _rows("fitted", failed, answer.expected_counts)
        rows = [row for row in rows if row["y"] > 0.01]
        chart = _against_fit(rows, "versions failed", "tests", "Coincident failures", of_counts=True)
        yield Figure(Chart.COINCIDENCES), chart
