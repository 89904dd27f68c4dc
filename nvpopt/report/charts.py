"""The Altair charts of an answer, by name."""

from __future__ import annotations

from typing import Any

import altair as alt

from ..answers.commands import Answer, Breakeven, Evaluated, Fit, Sensitivity, Simulation, Solved, Sweep, Uncertainty
from ..answers.records import Data
from ..problems.metrics.presentation import CurveKind
from .formatting.chart_parts import Charts
from .formatting.chart_text import with_literal_text
from .formatting.numbers import Legend
from .topics.breakeven.charts import breakeven
from .topics.designs import charts as design_charts
from .topics.designs.capacity import working_capacity
from .topics.ensembles import charts as ensemble_charts
from .topics.fit.charts import fits
from .topics.front import charts as front_charts
from .topics.safety import charts as safety_charts
from .topics.sensitivity.charts import tornadoes
from .topics.simulation.charts import simulation
from .topics.sweep.charts import sweep
from .topics.uncertainty.charts import uncertainty


def _all(answer: Answer, details: Data) -> Charts:
    legend, entries = Legend(details), getattr(answer, "designs", [])
    if isinstance(answer, Solved):
        front = entries and len(answer.objectives) > 1
        yield from front_charts.front(answer, legend) if front else design_charts.costs(entries[:1], legend)
        yield from design_charts.nines(answer, legend)
    elif isinstance(answer, Evaluated):
        yield from design_charts.costs(entries, legend)
    if isinstance(answer, Solved | Evaluated) and entries:
        yield from design_charts.causes(entries[0])
    yield from design_charts.curves(details, entries[0].requirements if entries else [], legend)
    yield from working_capacity(details)
    if legend.naming.test_intervals is not None:
        curves = [curve for curve in details.get("curves", ()) if curve["curve"] == CurveKind.AVAILABILITY][:4]
        yield from safety_charts.sawtooth(curves, [*entries[:6], *entries[-1:]], legend)
    yield from ensemble_charts.price_and_accuracy(entries, details, legend)
    yield from ensemble_charts.errors_together(details)
    match answer:
        case Simulation():
            yield from simulation(answer, legend)
        case Sweep():
            yield from sweep(answer, legend)
        case Breakeven():
            yield from breakeven(answer, details, legend)
        case Sensitivity():
            yield from tornadoes(answer, legend)
        case Uncertainty():
            yield from uncertainty(answer, legend)
        case Fit():
            yield from fits(answer, details)


def specs_of(answer: Answer, details: Data) -> dict[str, Data]:
    """Each chart as a Vega-Lite specification."""
    return {str(figure): with_literal_text(chart.to_dict(validate=False)) for figure, chart in _all(answer, details)}


def charts_of(answer: Answer, details: Data) -> dict[str, Any]:
    """Each chart as an Altair object."""
    charts = {}
    for figure, chart in _all(answer, details):
        spec = chart.to_dict(validate=False)
        literal = with_literal_text(spec)
        # Reading a specification back is slow, and few charts have text that needs it.
        charts[str(figure)] = chart if literal == spec else alt.LayerChart.from_dict(literal, validate=False)
    return charts
