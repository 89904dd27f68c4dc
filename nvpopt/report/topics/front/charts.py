"""The charts of a front, for paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np

from ....analysis.explore.scales import Scale, column, edge_for_zero, scales_of
from ....answers.commands import Solved
from ....answers.records import Data, DesignEntry
from ....evaluators.base import Array
from ...formatting.blocks import Chart, Figure, thinned
from ...formatting.chart_parts import COLOURS, INK, Charts, base, finished, limit_line, limits_on, quantity, tips
from ...formatting.numbers import Legend, number
from ...formatting.titles import in_words, title
from .points import LISTED, knee_row

_WIDTH, _HEIGHT, _PADDING = 600, 340, 24
_LETTER, _LINE = 7.5, 15
"""The pixels that a label takes, with room to spare."""
_PLACES = [("left", 7, -8), ("right", -7, 9), ("left", 7, 9), ("right", -7, -8)]
"""Where a label may stand: its alignment, and the pixels to the right of its point and below it."""


@dataclass(frozen=True)
class Axis:
    """An axis that has room for some designs, and for the limits on its metric."""

    label: str
    words: str
    channel: Any
    is_logarithmic: bool
    zero: float
    """Where a value of 0 is drawn."""
    limits: list[float]

    @classmethod
    def of(
        cls,
        field: str,
        scale: Scale,
        front: Sequence[DesignEntry],
        others: Sequence[DesignEntry],
        legend: Legend,
        with_limits: bool = False,
    ) -> Axis:
        """The `front` alone decides between a log and a linear scale, as it does for the weights."""
        label = scale.label
        logarithmic = scale.is_logarithmic(column(front, label))
        requirements = front[0].requirements if with_limits else []
        limits = [limit for limit in limits_on(label, requirements, legend) if limit]
        values = np.concatenate([column(front, label), column(others, label), limits])
        values = values[np.isfinite(values)]
        zero = edge_for_zero(values) if logarithmic else 0.0
        shown = np.where(values == 0, zero, values).tolist() or [0.0]

        logarithmic = logarithmic and min(shown) > 0
        words = legend.axis(label)
        if zero and (values == 0).any():
            words += f" (0 is drawn at {number(zero, 3)})"
        channel = quantity({"x": alt.X, "y": alt.Y}[field], field, words, shown, logarithmic)
        if not logarithmic:
            channel = channel.scale(domain=[min(shown), max(shown)], padding=_PADDING, nice=False, zero=False)
        return cls(label, words, channel, logarithmic, zero, limits)

    def position(self, entry: DesignEntry) -> float | None:
        value = entry.metrics.get(self.label)
        return self.zero if value == 0 else value

    def pixels(self, positions: Sequence[float], length: int) -> Array:
        """How far along an axis of this length the positions lie."""
        domain = self.channel.to_dict(validate=False)["scale"]["domain"]
        if self.is_logarithmic:
            return np.interp(np.log(positions), np.log(domain), [0, length])
        return np.interp(positions, domain, [_PADDING, length - _PADDING])


def axis_pairs(scales: Sequence[Scale]) -> list[tuple[Scale, Scale]]:
    """Across and upright: the first probability, or else the last objective, against each other one."""
    upright = next((scale for scale in scales if scale.is_probability), scales[-1])
    return [(across, upright) for across in scales if across.label != upright.label] or [(upright, upright)]


def _with_room(important: list[Data], others: list[Data], across: Axis, upright: Axis) -> list[Data]:
    """The labels that cover none of those before them. An important one may move around its point to find room."""
    labels = [*important, *others]
    xs = across.pixels([label["x"] for label in labels], _WIDTH)
    ys = _HEIGHT - upright.pixels([label["y"] for label in labels], _HEIGHT)
    kept: list[Data] = []
    taken: list[tuple[float, float, float]] = []
    for rank, (label, x, y) in enumerate(zip(labels, xs, ys, strict=True)):
        width = _LETTER * len(label["text"])
        for align, dx, dy in _PLACES if rank < len(important) else _PLACES[:1]:
            left = x + dx if align == "left" else x + dx - width
            if not any(
                start < left + width and left < end and abs(line - y - dy) < _LINE for start, end, line in taken
            ):
                taken.append((left, left + width, y + dy))
                kept.append(label | {"align": align, "dx": dx, "dy": dy})
                break
    return kept


def _chart(answer: Solved, scales: tuple[Scale, Scale], legend: Legend) -> Any:
    knee = knee_row(answer, legend)
    entries = thinned(answer.designs, keep=knee)
    named = answer.named_designs or []
    across = Axis.of("x", scales[0], answer.designs, named, legend, with_limits=True)
    upright = Axis.of("y", scales[1], answer.designs, named, legend, with_limits=True)
    channels = {"x": across.channel, "y": upright.channel}

    def placed(designs: Sequence[DesignEntry], suffix: str = "") -> list[Data]:
        rows = [
            {
                "x": across.position(entry),
                "y": upright.position(entry),
                "text": entry.name.removeprefix("point ") + suffix,
            }
            for entry in designs
        ]
        return [row for row in rows if row["x"] is not None and row["y"] is not None]

    knees = [] if knee is None else placed([answer.designs[knee]], " (knee)")
    ends = [entries[0], entries[-1]]
    labels = _with_room([*placed(named), *knees], placed([*ends, *thinned(entries, LISTED)]), across, upright)
    beside = {key: alt.ExprRef(f"datum.{key}") for key in ("align", "dx", "dy")}
    marks = [
        (knees, base(knees).mark_point(size=220, color=INK)),
        (placed(named), base(placed(named)).mark_point(shape="diamond", size=110, filled=True, color=COLOURS[1])),
        (labels, base(labels).mark_text(color=INK, **beside).encode(text="text:N")),
    ]
    layers = [chart.encode(**channels) for rows, chart in marks if rows]
    tooltip = tips("name", "design")
    for field, axis in (("x", across), ("y", upright)):
        tooltip.append(alt.Tooltip(f"{field}_text:N", title=title(axis.label)))
        for limit in axis.limits:
            layers += limit_line(field, limit, f"limit {number(limit)}")

    heading = f"{title(upright.label)} against {in_words(across.label)}, along the front"
    whole = answer.selected_from or len(answer.designs)
    if len(entries) < whole:
        heading += f" ({len(entries):,} of its {whole:,} points)"

    # The rows are added last, since Altair would copy them with each layer.
    points = alt.Chart(alt.NamedData("front")).mark_circle(size=70 if len(entries) < 200 else 18, color=COLOURS[0])
    chart = finished([points.encode(tooltip=tooltip, **channels), *layers], heading, _HEIGHT)
    chart.datasets = {"front": [point_row(entry, across, upright, legend) for entry in entries]}
    return chart


def point_row(entry: DesignEntry, across: Axis, upright: Axis, legend: Legend) -> Data:
    return {
        "name": entry.name,
        "design": legend.describe(entry.design)[:200],
        "x": across.position(entry),
        "y": upright.position(entry),
        "x_text": legend.figure(across.label, entry.metrics),
        "y_text": legend.figure(upright.label, entry.metrics),
    }


def front(answer: Solved, legend: Legend) -> Charts:
    for place, pair in enumerate(axis_pairs(scales_of(answer.objectives, legend.metrics))):
        yield Figure(Chart.FRONT, pair[0].label if place else None), _chart(answer, pair, legend)
