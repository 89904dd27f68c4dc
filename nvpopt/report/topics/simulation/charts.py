"""The chart of simulated against analytic figures."""

from __future__ import annotations

from collections.abc import Iterator

import altair as alt

from ....answers.commands import Simulation
from ....answers.records import Data
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import COLOURS, Charts, base, finished, limit_line, quantity, row_names, tips
from ...formatting.numbers import Legend
from ...formatting.titles import in_words
from .page import UNJUDGED, simulated

_MOST_DESIGNS = 6
_AXIS = "simulated ÷ analytic"


def _ratios(answer: Simulation, legend: Legend) -> Iterator[Data]:
    for entry in answer.designs[:_MOST_DESIGNS]:
        owner = f"{entry.name}: " if len(answer.designs) > 1 else ""
        for label, figure in simulated(entry, legend).items():
            if not figure.analytic or figure.verdict in UNJUDGED:
                continue
            values = {"x": figure.estimate, "low": figure.low, "high": figure.high}
            ratios = {field: value / figure.analytic for field, value in values.items() if value is not None}
            yield {"figure": owner + in_words(label), "verdict": figure.verdict, **ratios}


def simulation(answer: Simulation, legend: Legend) -> Charts:
    rows = list(_ratios(answer, legend))
    if not rows:
        return
    chart = base(rows).encode(y=row_names("figure"), tooltip=tips("figure", "verdict"))
    x = quantity(alt.X, "x", _AXIS, [row.get("x") for row in rows], log=False)
    rule_at_one, _ = limit_line("x", 1.0, "")
    layers = [
        chart.mark_point(filled=True, color=COLOURS[0]).encode(x=x),
        chart.mark_rule(color=COLOURS[0]).encode(x=alt.X("low:Q", title=_AXIS), x2="high:Q"),
        rule_at_one,
    ]
    heading = "Each estimate and its interval, against the analytic value"
    yield Figure(Chart.SIMULATION), finished(layers, heading, 18 * len(rows))
