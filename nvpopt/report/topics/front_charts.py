"""The charts of a front."""

from __future__ import annotations

import math
from typing import Any

import altair as alt

from ...answers.commands import Solved
from ...answers.records import Data, DesignEntry
from ..formatting.blocks import Chart, Figure, drawn_points
from ..formatting.chart_parts import COLOURS, INK, Charts, base, finished, limit_line, limits_on, quantity, tips
from ..formatting.numbers import Legend, number
from ..formatting.titles import in_words, title
from .fronts import is_logarithmic, listed_points

_APART = 0.045
"""Labels stand at least this share of the chart from each other."""


def _labels(rows: list[Data], listed: set[str], knee: DesignEntry | None) -> list[Data]:
    """The knee and the ends come first, and then as many of the listed points as have room."""
    found: list[Data] = []
    wanted = [row for row in rows if row["name"] in listed and None not in (row["x"], row["y"])]
    for row in sorted(wanted, key=lambda row: (not knee or row["name"] != knee.name, row not in (rows[0], rows[-1]))):
        if all(max(abs(row[f"{f}_place"] - other[f"{f}_place"]) for f in "xy") > _APART for other in found):
            is_knee = knee is not None and row["name"] == knee.name
            found.append(row | {"text": row["name"].removeprefix("point ") + " (knee)" * is_knee, "knee": is_knee})
    return found


def _chart(answer: Solved, entries: list[DesignEntry], labels: dict[str, str], legend: Legend) -> Any:
    rows: list[Data] = [
        {"row": row, "name": e.name, "design": legend.describe(e.design)[:200]} for row, e in enumerate(entries)
    ]
    own = [e for e in answer.named_designs or () if all(e.metrics.get(label) for label in labels.values())]
    named: list[Data] = [{"text": e.name} | {field: e.metrics[label] for field, label in labels.items()} for e in own]
    channels, lines, heading = {}, [], f"{title(labels['y'])} against {in_words(labels['x'])}, along the front"
    heading += f" ({len(entries):,} of its {len(answer.designs):,} points)" * (len(entries) < len(answer.designs))
    for (field, label), channel in zip(labels.items(), (alt.X, alt.Y), strict=True):
        values = [e.metrics[label] for e in entries]
        limits = [*filter(None, limits_on(label, entries[0].requirements, legend))]
        if (log := is_logarithmic(label, values, legend)) and 0 in values:
            edge = min(filter(None, values), default=1.0) / 10
            values, heading = [value or edge for value in values], f"{heading} (0 is drawn at the edge)"
        shown = [value for value in [*values, *limits, *(each[field] for each in named)] if value is not None] or [0.0]
        places = _shares_of_axis([value or min(shown) for value in values], shown, log)
        for row, value, place, entry in zip(rows, values, places, entries, strict=True):
            row |= {field: value, f"{field}_place": place, f"{field}_text": legend.figure(label, entry.metrics)}
        axis = quantity(channel, field, legend.axis(label), shown, log)
        channels[field] = axis if log else axis.scale(domain=[min(shown), max(shown)], padding=24)
        lines += [layer for limit in limits for layer in limit_line(field, limit, f"limit {number(limit)}")]
    listed, knee = listed_points(answer, legend)
    texts = _labels(rows, {e.name for e in listed}, knee)
    pick = alt.selection_point(name="pick", fields=["row"], empty=False, on="click", toggle=False)
    tooltip = [*tips("name", "design"), *(alt.Tooltip(f"{f}_text:N", title=title(x)) for f, x in labels.items())]
    chart = alt.Chart(alt.NamedData("front")).encode(**channels)  # the rows come last, since Altair copies a layer's
    points = chart.mark_circle(size=70 if len(rows) < 200 else 18, color=COLOURS[0], opacity=0.8, cursor="pointer")
    beside = {"align": "left", "dx": 7, "dy": -8, "color": INK}
    layers = [
        base([row for row in texts if row["knee"]]).mark_point(size=220, color=INK).encode(**channels),
        base(texts).mark_text(**beside).encode(text="text:N", **channels),
        base(named).mark_point(shape="diamond", size=110, filled=True, color=COLOURS[1]).encode(**channels),
        base(named).mark_text(**beside).encode(text="text:N", **channels),
    ]
    ring = chart.mark_point(size=260, color=COLOURS[1], strokeWidth=2.5).transform_filter(pick)
    layers = [layer for layer in layers if layer.data["values"]]
    whole = finished([*lines, ring, *layers, points.encode(tooltip=tooltip).add_params(pick)], heading, 340)
    whole.datasets = {"front": [{key: own for key, own in row.items() if "_place" not in key} for row in rows]}
    return whole


def _shares_of_axis(values: list[float], shown: list[float], log: bool) -> list[float]:
    scale: Any = math.log if log and min(shown) > 0 else float
    low, span = scale(min(shown)), scale(max(shown)) - scale(min(shown))
    return [(scale(value) - low) / (span or 1.0) for value in values]


def front(answer: Solved, legend: Legend) -> Charts:
    """The first probability, or else the last objective, against each other one."""
    entries, labels = (
        drawn_points(answer.designs),
        [*dict.fromkeys(legend.failure_side(each.metric) for each in answer.objectives)],
    )
    upright = next((label for label in labels if legend.of(label)["unit"] == "probability"), labels[-1])
    for place, across in enumerate(label for label in labels if label != upright):
        yield (
            Figure(Chart.FRONT, across if place else None),
            _chart(answer, entries, {"x": across, "y": upright}, legend),
        )
