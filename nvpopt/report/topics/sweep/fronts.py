"""The fronts of a sweep, laid over each other."""

from __future__ import annotations

from typing import Any

import altair as alt

from ....analysis.explore.scales import Scale, scales_of
from ....answers.commands import Sweep
from ....answers.records import DesignEntry
from ...formatting.blocks import Chart, Figure, spread, thinned
from ...formatting.chart_parts import COLOURS, Charts, base, finished, series, tips
from ...formatting.numbers import Legend
from ...formatting.titles import in_words, title
from ..designs.page import setting
from ..front.charts import Axis, axis_pairs, point_row

_MOST_POINTS_OF_EACH = 500
Fronts = list[tuple[str, list[DesignEntry]]]


def _overlay(fronts: Fronts, pair: tuple[Scale, Scale], answer: Sweep, note: str, legend: Legend) -> Any:
    entries = [entry for _, front in fronts for entry in front]
    across = Axis.of("x", pair[0], entries, [], legend)
    upright = Axis.of("y", pair[1], entries, [], legend)
    rows = [point_row(entry, across, upright, legend) | {"series": name} for name, front in fronts for entry in front]

    marks = series(", ".join(answer.vary), [name for name, _ in fronts], "shape")
    tooltip = [
        *tips("series", "name", "design"),
        alt.Tooltip("x_text:N", title=title(across.label)),
        alt.Tooltip("y_text:N", title=title(upright.label)),
    ]
    chart = base(rows).encode(x=across.channel, y=upright.channel)
    layers = [chart.mark_point(filled=True, size=40, opacity=0.85).encode(tooltip=tooltip, **marks)]
    if len(answer.objectives) == 2:
        # Between two points there is no design, so what can be had is a staircase and no slope.
        steps = "step-after" if pair[0].lower_is_better else "step-before"
        layers.insert(0, chart.mark_line(interpolate=steps, strokeWidth=1).encode(color=marks["color"]))
    return finished(layers, f"{title(upright.label)} against {in_words(across.label)}, along each front{note}", 340)


def overlaid_fronts(answer: Sweep, legend: Legend) -> Charts:
    """As many fronts as there are colours, evenly from the first to the last."""
    solved = [run for run in answer.runs if run.designs]
    if not solved:
        return
    runs = [solved[place] for place in spread(len(solved), len(COLOURS))]
    fronts = [
        (", ".join(map(setting, run.settings.values())), thinned(run.designs, _MOST_POINTS_OF_EACH)) for run in runs
    ]

    note = ""
    if len(runs) < len(solved):
        note += f" ({len(runs)} of the {len(solved):,} fronts)"
    if any(len(run.designs) > _MOST_POINTS_OF_EACH for run in runs):
        note += f" (up to {_MOST_POINTS_OF_EACH} points of each)"
    for place, pair in enumerate(axis_pairs(scales_of(answer.objectives, legend.metrics))):
        yield Figure(Chart.SWEEP, pair[0].label if place else None), _overlay(fronts, pair, answer, note, legend)
