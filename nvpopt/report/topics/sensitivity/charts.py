"""Tornado charts."""

from __future__ import annotations

import altair as alt

from ....answers.commands import Sensitivity
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import Charts, base, finished, row_names, series, tips
from ...formatting.numbers import Legend, percent
from ...formatting.titles import in_words
from .page import leading_inputs

_SIDES = ["input 10% lower", "input 10% higher"]


def tornadoes(answer: Sensitivity, legend: Legend) -> Charts:
    for name, elasticities in leading_inputs(answer, legend).items():
        rows = [
            {"input": row.input, "series": side, "x": change, "change": percent(change, "+")}
            for row in elasticities
            for side, change in zip(_SIDES, (row.change_at_minus_10, row.change_at_plus_10), strict=True)
            if change is not None
        ]
        x = alt.X("x:Q", title=f"change in {in_words(name)}", axis=alt.Axis(format="+~%", tickCount=6), stack=None)
        chart = base(rows).encode(x=x, y=row_names("input"), tooltip=tips("input", "series", "change"))
        marks = series(None, _SIDES, "shape")
        layers = [
            chart.mark_bar(opacity=0.4, size=14).encode(color=marks["color"]),
            chart.mark_point(filled=True, size=60, opacity=1).encode(**marks),
        ]
        heading = f"How the {in_words(name)} responds to each input"
        yield Figure(Chart.TORNADO, name), finished(layers, heading, 24 * len(elasticities))
