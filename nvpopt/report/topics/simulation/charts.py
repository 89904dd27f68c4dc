"""The chart of simulated against analytic figures."""

from __future__ import annotations

import altair as alt

from ....answers.commands import Simulation
from ....answers.records import Data
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import (
    COLOURS,
    Charts,
    base,
    finished,
    limit_line,
    quantity,
    row_names,
    tips,
)
from ...formatting.numbers import Legend
from ...formatting.titles import in_words
from .page import UNJUDGED, simulated


def simulation(answer: Simulation, legend: Legend) -> Charts:
    rows: list[Data] = [
        {"figure": f"{entry.name}: " * (len(answer.designs) > 1) + in_words(label), "verdict": found.verdict}
        | {
            field: getattr(found, key) / found.analytic
            for field, key in (("x", "estimate"), ("low", "low"), ("high", "high"))
        }
        for entry in answer.designs[:6]
        for label, found in simulated(entry, legend).items()
        if found.analytic and found.verdict not in UNJUDGED
    ]
    if rows:
        chart = base(rows).encode(y=row_names("figure"), tooltip=tips("figure", "verdict"))
        x = quantity(alt.X, "x", "simulated ÷ analytic", [row["x"] for row in rows], log=False)
        layers = [
            chart.mark_point(filled=True, color=COLOURS[0]).encode(x=x),
            chart.mark_rule(color=COLOURS[0]).encode(x=alt.X("low:Q", title="simulated ÷ analytic"), x2="high:Q"),
            limit_line("x", 1.0, "")[0],
        ]
        yield (
            Figure(Chart.SIMULATION),
            finished(layers, "Each estimate and its interval, against the analytic value", 18 * len(rows)),
        )
