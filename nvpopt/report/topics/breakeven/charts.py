"""The chart of the optimum along one input."""

from __future__ import annotations

import altair as alt

from ....answers.commands import Breakeven
from ....answers.records import Data
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import (
    Charts,
    base,
    finished,
    limit_line,
    quantity,
    series,
    tips,
)
from ...formatting.numbers import Legend, number
from ...formatting.titles import in_words


def breakeven(answer: Breakeven, details: Data, legend: Legend) -> Charts:
    goal = legend.failure_side(answer.objectives[0].metric)
    rows = [
        {"x": p["value"], "y": p["metrics"][goal], "series": legend.brief(p["design"])[:80]} for p in details["line"]
    ]
    if rows:
        x = quantity(alt.X, "x", answer.path, [answer.low, answer.high])
        y = quantity(alt.Y, "y", legend.axis(goal), [row["y"] for row in rows])
        line = (
            base(rows)
            .mark_line(strokeWidth=2.5)
            .encode(x=x, y=y, tooltip=tips("series"), **series(None, [r["series"] for r in rows]))
        )
        labelled = len(answer.breakpoints) < 4
        marks = [limit_line("x", point.value, number(point.value) * labelled) for point in answer.breakpoints]
        yield (
            Figure(Chart.BREAKEVEN),
            finished([line, *(layer for mark in marks for layer in mark)], f"The best {in_words(goal)}"),
        )
