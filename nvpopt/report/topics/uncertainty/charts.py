"""Charts of how designs fare over the samples."""

from __future__ import annotations

import altair as alt

from ....answers.commands import Uncertainty
from ....answers.records import Data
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


def uncertainty(answer: Uncertainty, legend: Legend) -> Charts:
    entries = in_order(answer, legend)
    names = {e.name: f"{n}. {legend.brief(e.design, answer.designs[0].design)}" for n, e in enumerate(entries, 1)}
    rows: list[Data] = [
        {
            "name": names[e.name],
            "x": e.probability_feasible,
            "low": e.probability_feasible_low,
            "high": e.probability_feasible_high,
        }
        for e in entries
    ]
    axis = alt.Axis(format="%", values=[0, 0.25, 0.5, 0.75, 1])
    bars = base(rows).encode(x=alt.X("x:Q", title=None, scale=alt.Scale(domain=[0, 1]), axis=axis), y=row_names("name"))
    ends = bars.transform_calculate(x="datum.low").mark_rule(color=INK, strokeWidth=2).encode(x2="high:Q")
    heading = "The share of samples in which all requirements hold, with its 95% interval"
    yield (
        Figure(Chart.FEASIBILITY),
        finished([bars.mark_bar(color=COLOURS[5]).encode(tooltip=tips("name")), ends], heading, 22 * len(rows)),
    )
    for label in varying_metrics(entries, legend):
        found = [
            (names[e.name], vars(e.intervals[label])) for e in entries if None not in vars(e.intervals[label]).values()
        ]
        rows = [{"name": name, "x": s["low"], "90%": interval([s["low"], s["high"]]), **s} for name, s in found]
        limits = limits_on(label, entries[0].requirements, legend)
        x = quantity(alt.X, "x", legend.axis(label), [*(row[key] for row in rows for key in ("low", "high")), *limits])
        chart = base(rows).encode(y=row_names("name"), tooltip=tips("name", "90%"))
        layers = [
            chart.mark_rule(color=COLOURS[0], strokeWidth=3).encode(x=x, x2="high:Q"),
            chart.transform_calculate(x="datum.median").mark_point(filled=True, color=INK, opacity=1).encode(x=x),
            *(layer for limit in limits for layer in limit_line("x", limit, "limit")),
        ]
        if rows:
            yield (
                Figure(Chart.INTERVALS, label),
                finished(layers, f"{title(label)}: the median, and from 5% to 95%", 22 * len(rows) + 16),
            )
