"""Charts of how designs fare over the samples."""

from __future__ import annotations

from typing import Any

import altair as alt

from ....answers.commands import Uncertainty
from ....answers.records import Data, SampledDesign
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import (
    COLOURS,
    INK,
    Charts,
    base,
    finished,
    limit_line,
    limits_on,
    quantity,
    row_names,
    tips,
)
from ...formatting.numbers import Legend, interval
from ...formatting.titles import title
from .page import in_order, varying_metrics


def _feasibility(entries: list[SampledDesign], names: dict[str, str]) -> Any:
    rows = [
        {
            "name": names[entry.name],
            "x": entry.probability_feasible,
            "low": entry.probability_feasible_low,
            "high": entry.probability_feasible_high,
        }
        for entry in entries
    ]
    axis = alt.Axis(format="%", values=[0, 0.25, 0.5, 0.75, 1])
    bars = base(rows).encode(x=alt.X("x:Q", title=None, scale=alt.Scale(domain=[0, 1]), axis=axis), y=row_names("name"))
    layers = [
        bars.mark_bar(color=COLOURS[5]).encode(tooltip=tips("name")),
        bars.transform_calculate(x="datum.low").mark_rule(color=INK, strokeWidth=2).encode(x2="high:Q"),
    ]
    return finished(
        layers, "The share of samples in which all requirements hold, with its 95% interval", 22 * len(rows)
    )


def _intervals(label: str, entries: list[SampledDesign], names: dict[str, str], legend: Legend) -> Charts:
    rows: list[Data] = []
    for entry in entries:
        spread = entry.intervals[label]
        if None not in vars(spread).values():
            ends = interval([spread.low, spread.high])
            rows.append({"name": names[entry.name], "x": spread.low, "90%": ends, **vars(spread)})
    if not rows:
        return
    limits = limits_on(label, entries[0].requirements, legend)
    x = quantity(alt.X, "x", legend.axis(label), [*(row[end] for row in rows for end in ("low", "high")), *limits])
    chart = base(rows).encode(y=row_names("name"), tooltip=tips("name", "90%"))
    layers = [
        chart.mark_rule(color=COLOURS[0], strokeWidth=3).encode(x=x, x2="high:Q"),
        chart.transform_calculate(x="datum.median").mark_point(filled=True, color=INK, opacity=1).encode(x=x),
    ]
    for limit in limits:
        layers += limit_line("x", limit, "limit")
    heading = f"{title(label)}: the median, and from 5% to 95%"
    yield Figure(Chart.INTERVALS, label), finished(layers, heading, 22 * len(rows) + 16)


def uncertainty(answer: Uncertainty, legend: Legend) -> Charts:
    entries = in_order(answer, legend)
    names = {
        entry.name: f"{number}. {legend.brief(entry.design, answer.designs[0].design)}"
        for number, entry in enumerate(entries, 1)
    }
    yield Figure(Chart.FEASIBILITY), _feasibility(entries, names)
    for label in varying_metrics(entries, legend):
        yield from _intervals(label, entries, names, legend)
