"""The points of a front that are listed and labelled, and its knee."""

from __future__ import annotations

import numpy as np

from ...answers.commands import Solved
from ...answers.records import DesignEntry
from ..formatting.blocks import drawn_points, spread
from ..formatting.numbers import Legend

_LISTED = 20


def is_logarithmic(label: str, values: list[float | None], legend: Legend) -> bool:
    """Whether an axis of the front has a log scale."""
    positive = [value for value in values if value] or [1.0]
    return legend.of(label)["unit"] == "probability" or max(positive) > 100 * min(positive) > 0


def _knee(answer: Solved, entries: list[DesignEntry], legend: Legend) -> int | None:
    """The point furthest from the line between the ends, on the scales of the chart."""
    total = np.zeros(len(entries))
    for each in answer.objectives:
        label = legend.failure_side(each.metric)
        values = [entry.metrics.get(label) for entry in entries]
        own = np.array(values, dtype=float)
        if is_logarithmic(label, values, legend):
            own = np.log(np.maximum(own, own[own > 0].min(initial=1.0) / 10))
        own *= 1 if (each.sense == "minimize") == (label == each.metric) else -1
        total += (own - own.min()) / max(np.ptp(own), 1e-300)
    row = int(total.argmin())
    return row if 0 < row < len(entries) - 1 and total[row] < min(total[0], total[-1]) - 0.02 else None


def listed_points(answer: Solved, legend: Legend) -> tuple[list[DesignEntry], DesignEntry | None]:
    entries = drawn_points(answer.designs)
    knee = _knee(answer, entries, legend)
    rows = sorted({*spread(len(entries), _LISTED), *([] if knee is None else [knee])})
    return [entries[row] for row in rows], None if knee is None else entries[knee]
