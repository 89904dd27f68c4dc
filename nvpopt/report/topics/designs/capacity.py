"""The chart of each module's working capacity against the demand."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import altair as alt

from ....answers.records import Data
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import Charts, base, finished, limit_line, quantity, series, tips
from ...formatting.numbers import number, percent
from ...formatting.titles import title

_MOST_LEVELS = 6
"""The labels of more would cover each other, so only the highest are drawn."""


def _points(curve: Data, end: float) -> Iterator[Data]:
    """Each chance holds back to the load before. Past all that is installed, the load is missed for certain."""
    for load, chance in [*zip(curve["load"], curve["missed"], strict=True), (end, 1.0)]:
        yield {"x": load, "y": chance, "series": curve["name"], "load": number(load), "chance": number(chance, 4)}


def _chart(module: str | None, curves: list[Data], drawn: Data) -> Any:
    end = 1.1 * max(curve["load"][-1] for curve in curves) or 1.0
    rows = [row for curve in curves for row in _points(curve, end)]
    # A log axis has no 0, so what never happens is drawn a decade below the rest.
    bottom = min(row["y"] for row in rows if row["y"] > 0) / 10
    rows = [row | {"y": row["y"] or bottom} for row in rows]

    x = quantity(alt.X, "x", "load", [0.0, end], log=False)
    y = quantity(alt.Y, "y", "chance that less works", [row["y"] for row in rows], log=True)
    chart = base(rows).encode(x=x, y=y)
    layers = [
        chart.mark_line(interpolate="step-before").encode(**series(None, [curve["name"] for curve in curves])),
        chart.mark_point(opacity=0, size=150).encode(tooltip=tips("series", "load", "chance")),
    ]
    for level in drawn["demand"][-_MOST_LEVELS:]:
        label = "demand" if len(drawn["demand"]) == 1 else f"demand, {percent(level['share'])}"
        layers += limit_line("x", level["level"], label)
    owner = f" of {module}" if module else ""
    return finished(layers, f"{title(drawn['figure'])}{owner}, by the load that its working capacity must carry")


def working_capacity(details: Data) -> Charts:
    drawn = details.get("capacity", {"curves": []})
    modules = dict.fromkeys(curve["module"] for curve in drawn["curves"])
    for place, module in enumerate(modules):
        curves = [curve for curve in drawn["curves"] if curve["module"] == module]
        yield Figure(Chart.CAPACITY, module if place else None), _chart(module, curves, drawn)
