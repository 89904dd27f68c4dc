"""Charts of recorded tests: which versions err together, and price against accuracy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import altair as alt

from ....answers.labels import NOT_RIGHT, metric_for
from ....answers.records import Data, DesignEntry
from ....models.metrics import per_call
from ....problems.metrics.presentation import Role
from ...formatting.blocks import Chart, Figure, thinned
from ...formatting.chart_parts import INK, Charts, base, finished, quantity, series, tips
from ...formatting.numbers import Legend, percent

_MOST_LABELS = 12


def _matrix(matrix: Data, title: str) -> Any:
    names = matrix["versions"]
    rows = [
        {"first": a, "second": b, "tests": int(n)}
        for a, counts in zip(names, matrix["counts"], strict=True)
        for b, n in zip(names, counts, strict=True)
        if n
    ]
    scale, top = alt.Scale(domain=names), max((row["tests"] for row in rows), default=1)
    cells = base(rows).encode(x=alt.X("first:N", scale=scale, title=None), y=alt.Y("second:N", scale=scale, title=None))
    shade = alt.Color("tests:Q", scale=alt.Scale(type="log", scheme="blues", domain=[1, max(top, 2)]))
    layers = [cells.mark_rect().encode(color=shade, tooltip=tips("first", "second", "tests"))]
    if len(names) <= 14:
        dark = alt.when(alt.datum.tests > max(top, 2) ** 0.6).then(alt.value("white")).otherwise(alt.value(INK))
        layers.append(cells.mark_text(fontSize=10).encode(text="tests:Q", color=dark))
    part = f" ({len(names)} of {matrix['of']} versions)" if len(names) < matrix["of"] else ""
    height = max(120, min(30 * len(names), 480))
    return finished(layers, title + part, height)


def errors_together(details: Data) -> Charts:
    for kind, title in (
        (Chart.COFAILURES, "Tests on which two versions both failed"),
        (Chart.SAME_WRONG, "Items on which two versions gave the same wrong answer, which can deceive a vote"),
    ):
        if details.get(kind):
            yield Figure(kind), _matrix(details[kind], title)


def price_and_accuracy(entries: Sequence[DesignEntry], details: Data, legend: Legend) -> Charts:
    singles = details.get("singles")
    if not singles or not entries:
        return
    # The first of these that some version has stands for its price. The last is never 0.
    size = metric_for(Role.SIZE)
    prices = [name for name in singles[0]["metrics"] if name.endswith(per_call.SUFFIX)]
    prices += [metric_for(Role.PRICE), size]
    price = next(name for name in prices if any(single["metrics"][name] for single in singles))

    def point(name: str, kind: str, cost: float, failures: float) -> Data:
        return {"name": name, "series": kind, "x": cost, "y": 1 - failures, "right": percent(1 - failures)}

    rows = [
        point(single["name"], "single version", single["metrics"][price], single["metrics"][NOT_RIGHT])
        for single in singles
    ]
    for entry in thinned(entries):
        name = f"{entry.name}: {legend.describe(entry.design)}"[:200]
        rows.append(point(name, "design", entry.metrics[price], entry.metrics[NOT_RIGHT]))
        rows += [
            point(name, "design, held out", entry.metrics[price], held_out.estimate)
            for held_out in entry.held_out or ()
        ]
    x = quantity(alt.X, "x", legend.axis(price), [row["x"] for row in rows])
    y = alt.Y("y:Q", title="share of items answered rightly", scale=alt.Scale(zero=False), axis=alt.Axis(format="%"))
    marks = series(None, [row["series"] for row in rows], "shape")
    best_first = sorted(rows[: len(singles)], key=lambda row: -row["y"])
    named = best_first[:1] if price == size else best_first[:_MOST_LABELS]  # By size, all stand in one column.
    layers = [
        base(rows).mark_point(size=55).encode(x=x, y=y, tooltip=tips("name", "series", "right"), **marks),
        base(named).mark_text(align="left", dx=7, dy=5, color=INK, fontSize=10).encode(x=x, y=y, text="name:N"),
    ]
    yield (
        Figure(Chart.ENSEMBLE),
        finished(layers, "What accuracy costs, for the designs and for each version alone", 320),
    )
