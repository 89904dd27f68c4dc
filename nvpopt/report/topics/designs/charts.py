"""Charts of designs: their costs, their causes of failure, their curves, and the price of nines.

The bar charts would repeat a report's tables, so only `nvpopt.charts` gives them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import altair as alt

from ....answers.commands import Solved
from ....answers.labels import COST_TERMS, label_of
from ....answers.records import CheckedRequirement, Data, DesignEntry, Nine
from ....models.registry import BUILT_IN
from ....problems.metrics.presentation import CurveKind
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import (
    COLOURS,
    WIDE_RANGE,
    Charts,
    base,
    finished,
    limit_line,
    limits_on,
    quantity,
    row_names,
    series,
    tips,
)
from ...formatting.numbers import Legend, number, percent
from ...formatting.titles import in_words, title
from .causes import LEAST_SHARE, cause_title, explained_labels
from .page import rule

_MOST_DESIGNS, _MOST_CAUSES, _MOST_CURVES = 6, 10, 8
_CURVES = {
    definition.presentation.curve.kind: (definition, definition.presentation.curve)
    for definition in BUILT_IN.values()
    if definition.presentation.curve
}


def _figures_on(bars: Any, field: str) -> Any:
    """Each bar's text, after its end or, where a narrow screen would cut it off, inside."""
    end = f"scale('x', datum.{field})"
    inside = f"{end} > width / 2 && {end} + 7 * length(datum.text) > width"
    return bars.mark_text(
        align=alt.expr(f"{inside} ? 'right' : 'left'"),
        dx=alt.expr(f"{inside} ? -4 : 4"),
        color=alt.expr(f"{inside} ? 'white' : 'black'"),
    ).encode(text="text:N")


def costs(entries: Sequence[DesignEntry], legend: Legend) -> Charts:
    shown = entries[:_MOST_DESIGNS]
    rows = []
    for entry in shown:
        owner = f"{entry.name}: " if len(entries) > 1 else ""
        for name in COST_TERMS:
            cost = entry.metrics.get(name)
            if cost:
                rows.append({"part": owner + in_words(name), "cost": cost, "text": legend.show(name, cost)})
    if len(rows) <= len(shown):
        return  # One bar for each design would say no more than the table.
    x = alt.X(
        "cost:Q",
        title=f"cost ({legend.currency.strip()})" if legend.currency else "cost",
        scale=alt.Scale(domainMax=1.5 * max(row["cost"] for row in rows)),
        axis=alt.Axis(tickCount=5),
    )
    bars = base(rows).encode(x=x, y=row_names("part"))
    layers = [bars.mark_bar(color=COLOURS[0]), _figures_on(bars, "cost")]
    yield Figure(Chart.COSTS), finished(layers, "Where the money goes", 26 * len(rows))


def causes(entry: DesignEntry) -> Charts:
    for place, label in enumerate(explained_labels(entry)):
        explained = (entry.causes or {})[label]
        rows = [
            {"cause": f"{kind}: {name}", "share": share, "series": kind, "text": percent(share)}
            for kind, shares in (("source", explained.sources), ("part", explained.parts))
            for name, share in list(shares.items())[:_MOST_CAUSES]
            if share >= LEAST_SHARE
        ]
        if not rows:
            continue
        x = alt.X(
            "share:Q",
            title="share that would go",
            scale=alt.Scale(domain=[0, 1.25], nice=False),
            axis=alt.Axis(format="%", values=[0, 0.25, 0.5, 0.75, 1]),
        )
        bars = base(rows).encode(x=x, y=row_names("cause"))
        colour = alt.Color("series:N", scale=alt.Scale(domain=["source", "part"]), legend=None)
        layers = [bars.mark_bar().encode(color=colour), _figures_on(bars, "share")]
        heading = f"{cause_title(entry, label)} of '{entry.name}': what would go with each cause"
        yield Figure(Chart.CAUSES, label if place else None), finished(layers, heading, 22 * len(rows))


def _points(curve: Data, side: str, steps_until: float | None, time_factor: float) -> Iterator[Data]:
    """A step function starts at 1, and is drawn a little past its last step."""
    points = list(zip(curve["time"], curve[side], strict=True))
    if steps_until is not None:
        points = [(0.0, 1.0), *points, (1.05 * steps_until, points[-1][1])]
    name = f"{curve['name']}, {curve['module']}" if curve["module"] else curve["name"]
    for time, chance in points:
        x = time * time_factor
        yield {"x": x, "y": chance, "series": name, "time": number(x, 4), "value": number(chance, 4)}


def _chance_axis(rows: list[Data], limits: list[float], title: str, has_steps: bool) -> tuple[list[Data], Any]:
    """The rows that can be drawn, and their axis. It is logarithmic for steps, or where the peaks lie far apart."""
    peaks = [max(row["y"] for row in curve) for _, curve in groupby(rows, lambda row: row["series"])]
    heights = [height for height in [*peaks, *limits] if height > 0]
    is_log = bool(heights) and (has_steps or max(heights) > WIDE_RANGE * min(heights))
    if not is_log:
        values = [*(row["y"] for row in rows), *limits, 0.0, 1.08 * max(heights, default=1.0)]
        return rows, quantity(alt.Y, "y", title, values, log=False).scale(domain=[0, max(values)])

    # A log axis has no 0. A last step down to 0 ends a decade lower, and a rise from 0 starts where it matters.
    if has_steps:
        bottom = min(row["y"] for row in rows if row["y"] > 0) / 10
        rows = [row | {"y": max(row["y"], bottom)} for row in rows]
    else:
        rows = [row for row in rows if row["y"] >= min(heights) / 300]
    return rows, quantity(alt.Y, "y", title, [*(row["y"] for row in rows), *limits], log=True)


def _curve_chart(
    kind: CurveKind, drawn: list[Data], requirements: list[CheckedRequirement], details: Data, legend: Legend
) -> Any:
    """The failure side of some curves of one kind, with the limits on it."""
    definition, wording = _CURVES[kind]
    has_steps = kind is CurveKind.EXECUTION_TIME
    deadline = details.get("deadline") if has_steps else None
    end = max(deadline or 0.0, *(curve["time"][-1] for curve in drawn))
    factor, unit = legend.handy_unit(end)
    side = "value" if kind is CurveKind.BAD_RUN else "complement"  # Only that curve is itself a chance of failure.
    rows = [row for curve in drawn for row in _points(curve, side, end if has_steps else None, factor)]

    limited = wording.limited_by or definition.failure_name
    labels = {limited} | {label_of(curve["module"], limited) for curve in drawn}
    limits = [limit for label in sorted(labels) for limit in limits_on(label, requirements, legend)]

    rows, y = _chance_axis(rows, limits, wording.axis, has_steps)
    x = quantity(alt.X, "x", f"time ({unit})" if unit else "time", [0.0, end * factor], log=False)
    chart = base(rows).encode(x=x, y=y)
    line = chart.mark_line(interpolate="step-after" if has_steps else "linear")
    layers = [
        line.encode(**series(None, [row["series"] for row in rows])),
        chart.mark_point(opacity=0, size=150).encode(tooltip=tips("series", "time", "value")),
    ]
    for limit in limits:
        layers += limit_line("y", limit, f"limit {number(limit)}")
    if deadline:
        layers += limit_line("x", deadline * factor, "deadline")
    heading = wording.heading
    if any("thinned" in curve for curve in drawn):
        heading += " (a selection of its steps)"
    return finished(layers, heading)


def curves(details: Data, requirements: list[CheckedRequirement], legend: Legend) -> Charts:
    for kind in CurveKind:
        drawn = [curve for curve in details.get("curves", ()) if curve["curve"] == kind]
        if drawn:
            yield Figure(kind), _curve_chart(kind, drawn[:_MOST_CURVES], requirements, details, legend)


def _price_in_words(step: Nine, legend: Legend) -> str:
    if step.status == "unknown":
        return "none found"
    return legend.show(step.objective, step.value) if step.design else "out of reach"


def nines(answer: Solved, legend: Legend) -> Charts:
    steps = answer.nines or []
    rows: list[Data] = [
        {
            "rule": rule(step, legend),
            "value": step.value or 0.0,
            "design": legend.brief(step.design)[:200],
            "text": _price_in_words(step, legend),
        }
        for step in steps
    ]
    if any(row["value"] > 0 for row in rows):
        scale = alt.Scale(domainMax=1.6 * max(row["value"] for row in rows))
        x = alt.X("value:Q", title=legend.axis(steps[0].objective), scale=scale, axis=alt.Axis(tickCount=5))
        bars = base(rows).encode(x=x, y=row_names("rule"), tooltip=tips("rule", "design"))
        layers = [bars.mark_bar(color=COLOURS[0]), _figures_on(bars, "value")]
        yield (
            Figure(Chart.NINES),
            finished(layers, f"{title(steps[0].objective)} of the best design at each limit", 24 * len(rows)),
        )
