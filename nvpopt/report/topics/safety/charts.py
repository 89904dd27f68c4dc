"""The sawtooth of a safety function, against the SIL bands."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, floor, log10
from typing import Any

import altair as alt

from ....answers.labels import metric_for
from ....answers.records import Data, DesignEntry
from ....problems.metrics.presentation import Role
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import INK, Charts, base, finished, quantity, series, tips
from ...formatting.numbers import Legend, number

_BESIDE = {"x": "width", "dx": 5, "align": "left"}
"""Labels stand to the right of the plot."""


def _bands(low: float, high: float) -> list[Data]:
    """Those whose middle is on the axis. Band k reaches from 10^−(k + 1) to 10^−k."""
    return [
        {"y": 10.0 ** -(band + 1), "top": 10.0**-band, "text": f"SIL {band} band", "shade": band % 2}
        for band in range(1, 5)
        if low < 10.0 ** -(band + 0.5) < high
    ]


def _clear_of(bottom: float, means: list[float]) -> float:
    """Where a band's label keeps furthest from those of the means. A quarter of a decade is far enough."""

    def clearance(height: float) -> float:
        decades = [abs(log10(height / mean)) for mean in means]
        return min(0.25, *decades)

    heights = [bottom * 10**share for share in (0.5, 0.2, 0.8)]
    return max(heights, key=clearance)


def _band_layers(bands: list[Data], means: list[float], y: Any) -> list[Any]:
    shading = alt.Opacity("shade:Q", legend=None, scale=alt.Scale(domain=[0, 1], range=[0.06, 0.18]))
    labels = [band | {"y": _clear_of(band["y"], means)} for band in bands]
    return [
        base(bands).mark_rect(color="#888").encode(y=y, y2="top:Q", opacity=shading),
        base(labels).mark_text(color=INK, **_BESIDE).encode(y=y, text="text:N"),
    ]


def _points(curve: Data, low: float) -> list[Data]:
    """Just after a test the chance may be 0, which a log axis lacks."""
    return [
        {"x": time, "y": max(chance, low), "series": curve["name"], "time": number(time, 4), "value": number(chance, 4)}
        for time, chance in zip(curve["time"], curve["complement"], strict=True)
    ]


def sawtooth(curves: Sequence[Data], entries: Sequence[DesignEntry], legend: Legend) -> Charts:
    mean_of: Data = {entry.name: entry.metrics.get(metric_for(Role.PFD)) for entry in entries}
    curves = [curve for curve in curves if mean_of.get(curve["name"])]
    if not curves:
        return
    names = [curve["name"] for curve in curves]
    means = [mean_of[name] for name in names]

    # The axis has whole decades: from one below the least mean, to above the highest peak.
    peak = max(max(curve["complement"]) for curve in curves)
    low = 10.0 ** (floor(log10(min(means))) - 1)
    high = 10.0 ** ceil(log10(peak))
    y = quantity(alt.Y, "y", "chance to fail on demand", [low, high], log=True)
    y = y.scale(type="log", domain=[low, high], nice=False)

    points = [point for curve in curves for point in _points(curve, low)]
    end = max(point["x"] for point in points)
    x = quantity(alt.X, "x", legend.time_axis, [0.0, end], log=False).scale(domain=[0, end], nice=False)

    marks = series(None, names)
    mean_rows = [{"y": mean_of[name], "series": name, "text": f"PFDavg {number(mean_of[name], 3)}"} for name in names]
    mean_lines = base(mean_rows).encode(y=y)
    layers = [
        *_band_layers(_bands(low, high), means, y),
        base(points).mark_line(strokeWidth=1.5).encode(x=x, y=y, tooltip=tips("series", "time", "value"), **marks),
        mean_lines.mark_rule(strokeWidth=2.5).encode(color=marks["color"]),
        mean_lines.mark_text(color=INK, fontWeight="bold", **_BESIDE).encode(text="text:N"),
    ]
    title = "Chance to fail on demand between proof tests. The bands judge its mean, PFDavg, and not its peaks"
    yield Figure(Chart.SAWTOOTH), finished(layers, title, 300)
