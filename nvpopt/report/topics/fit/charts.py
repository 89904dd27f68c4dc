"""Charts of a fit against its data."""

from __future__ import annotations

from typing import Any

import altair as alt

from ....answers.commands import CoincidencesFit, Fit
from ....answers.records import Data
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import (
    Charts,
    base,
    finished,
    quantity,
    series,
)


def _against_fit(rows: list[Data], across: str, up: str, heading: str, log: bool = False) -> Any:
    x = quantity(alt.X, "x", across, [row["x"] for row in rows], log=False)
    y = quantity(alt.Y, "y", up, [row["y"] for row in rows], log)
    chart = (
        base(rows)
        .mark_line(point=log)
        .encode(x=x.axis(tickMinStep=1) if log else x, y=y, **series(None, ["observed", "fitted"]))
    )
    return finished([chart], heading)


def fits(answer: Fit, details: Data) -> Charts:
    sides = "observed", "fitted"
    for found in details.get("growth", ()):
        rows = [
            {"x": x, "y": y, "series": side} for side in sides for x, y in zip(found[side], found["count"], strict=True)
        ]
        yield (
            Figure(Chart.GROWTH, found["name"]),
            _against_fit(rows, "time", "failures so far", f"Failures of {found['name']}"),
        )
    for found in details.get("durations", ()):
        rows = [
            {"x": x, "y": y, "series": side} for side in sides for x, y in zip(found["time"], found[side], strict=True)
        ]
        yield (
            Figure(Chart.DURATIONS, found["name"]),
            _against_fit(rows, "run time", "share ended", f"Run times of {found['name']}"),
        )
    if isinstance(answer, CoincidencesFit):
        counts: Any = zip(sides, (answer.counts, answer.expected_counts), strict=True)
        rows = [{"x": j, "y": n, "series": side} for side, own in counts for j, n in enumerate(own) if n > 0.01]
        yield (
            Figure(Chart.COINCIDENCES),
            _against_fit(rows, "versions failed", "tests", "Coincident failures", log=True),
        )
