"""The sawtooth of a safety function, against the SIL bands."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, floor, log10

import altair as alt

from ....answers.labels import metric_for
from ....answers.records import Data, DesignEntry
from ....problems.metrics.presentation import Role
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import INK, Charts, base, finished, quantity, series, tips
from ...formatting.numbers import Legend, number


def _bands(low: float, high: float) -> list[Data]:
    return [
        {"y": 10.0 ** -(band + 1), "top": 10.0**-band, "text": f"SIL {band} band", "shade": band % 2}
        for band in range(1, 5)
        if low < 10.0 ** -(band + 0.5) < high
    ]


def _clear_of(bottom: float, means: list[float]) -> float:
    """Where a band's label keeps furthest from those of the means."""
    heights = (bottom * 10**share for share in (0.5, 0.2, 0.8))
    return max(heights, key=lambda height: min(0.25, *(abs(log10(height / mean)) for mean in means)))


def sawtooth(curves: Sequence[Data], entries: Sequence[DesignEntry], legend: Legend) -> Charts:
    means = {each.name: each.metrics.get(metric_for(Role.PFD)) for each in entries}
    curves = [each for each in curves if means.get(each["name"])]
    if not curves:
        return
    low = 10.0 ** (floor(log10(min(means[each["name"]] or 1.0 for each in curves))) - 1)
    high = 10.0 ** ceil(log10(max(max(each["complement"]) for each in curves)))
    rows = [
        {"x": t, "y": max(y, low), "series": each["name"], "time": number(t, 4), "value": number(y, 4)}
        for each in curves
        for t, y in zip(each["time"], each["complement"], strict=True)
    ]
    y = quantity(alt.Y, "y", "chance to fail on demand", [low, high], log=True)
    y = y.scale(type="log", domain=[low, high], nice=False)
    end = max(row["x"] for row in rows)
    x = quantity(alt.X, "x", legend.time_axis, [0.0, end], log=False).scale(domain=[0, end], nice=False)
    bands, marks = base(_bands(low, high)), series(None, [each["name"] for each in curves])
    lines: list[Data] = [
        {"y": means[name], "series": name, "text": f"PFDavg {number(means[name], 3)}"}
        for name in (each["name"] for each in curves)
    ]
    averages = base(lines).encode(y=y)
    roomy = [band | {"y": _clear_of(band["y"], [line["y"] for line in lines])} for band in _bands(low, high)]
    beside = {"x": "width", "dx": 5, "align": "left"}
    layers = [
        bands.mark_rect(color="#888").encode(
            y=y,
            y2="top:Q",
            opacity=alt.Opacity("shade:Q", legend=None, scale=alt.Scale(domain=[0, 1], range=[0.06, 0.18])),
        ),
        base(roomy).mark_text(color=INK, **beside).encode(y=y, text="text:N"),
        base(rows).mark_line(strokeWidth=1.5).encode(x=x, y=y, tooltip=tips("series", "time", "value"), **marks),
        averages.mark_rule(strokeWidth=2.5).encode(color=marks["color"]),
        averages.mark_text(color=INK, fontWeight="bold", **beside).encode(text="text:N"),
    ]
    title = "Chance to fail on demand between proof tests. The bands judge its mean, PFDavg, and not its peaks"
    yield Figure(Chart.SAWTOOTH), finished(layers, title, 300)
