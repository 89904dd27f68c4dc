"""The chart of the optimum along one input."""

from __future__ import annotations

import altair as alt

from ....answers.commands import Breakeven
from ....answers.records import Data
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import Charts, base, finished, limit_line, quantity, series, tips
from ...formatting.numbers import Legend, number
from ...formatting.titles import in_words


def breakeven(answer: Breakeven, details: Data, legend: Legend) -> Charts:
    goal = legend.failure_side(answer.objectives[0].metric)
    rows = [
        {"x": point["value"], "y": point["metrics"][goal], "series": legend.brief(point["design"])[:80]}
        for point in details["line"]
    ]
    if not rows:
        return
    x = quantity(alt.X, "x", answer.path, [answer.low, answer.high])
    y = quantity(alt.Y, "y", legend.axis(goal), [row["y"] for row in rows])
    marks = series(None, [row["series"] for row in rows])
    layers = [base(rows).mark_line(strokeWidth=2.5).encode(x=x, y=y, tooltip=tips("series"), **marks)]
    has_room_for_labels = len(answer.breakpoints) < 4
    for point in answer.breakpoints:
        layers += limit_line("x", point.value, number(point.value) if has_room_for_labels else "")
    yield Figure(Chart.BREAKEVEN), finished(layers, f"The best {in_words(goal)}")
