"""Charts of designs: their costs, their curves, the front, and the price of nines."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import altair as alt

from ..answers.commands import Solved
from ..answers.records import CheckedRequirement, Data, DesignEntry
from .blocks import drawn_points
from .chart_parts import COLOURS, INK, Charts, base, finished, limit_line, limits_on, quantity, series, tips
from .design_pages import COSTS, explained_labels, rule
from .numbers import Legend, number, percent

# For each curve: its title, its axis, the side that is drawn, and the metric whose limits apply.
_CURVES = {
    "service": ("Service over the operating cycle", "P(a request fails)", "complement", "max_service_unreliability"),
    "availability": ("Availability over the operating cycle", "1 − A(t)", "complement", "max_unavailability"),
    "execution_time": (
        "The execution time against the deadline",
        "P(no right answer yet)",
        "complement",
        "deadline_unreliability",
    ),
    "mission_reliability": ("Mission reliability", "P(some run has failed)", "complement", "mission_unreliability"),
    "unacceptable_probability": (
        "An unacceptable result of one run",
        "Q(t)",
        "value",
        "final_unacceptable_probability",
    ),
}


def costs(entries: Sequence[DesignEntry], legend: Legend) -> Charts:
    rows = [
        {"part": f"{e.name}: " * (len(entries) > 1) + name, "cost": value, "text": legend.show(name, value)}
        for e in entries[:6]
        for name in COSTS
        if (value := e.metrics.get(name))
    ]
    if len(rows) > min(len(entries), 6):
        scale = alt.Scale(domainMax=1.18 * max(row["cost"] for row in rows))
        x = alt.X("cost:Q", scale=scale, axis=alt.Axis(tickCount=5))
        bars = base(rows).encode(x=x, y=alt.Y("part:N", sort=None, title=None))
        layers = [bars.mark_bar(color=COLOURS[0]), bars.mark_text(align="left", dx=4).encode(text="text:N")]
        yield "costs", finished(layers, "Where the money goes", 26 * len(rows))


def causes(entry: DesignEntry) -> Charts:
    for number_, label in enumerate(explained_labels(entry)):
        found = (entry.causes or {})[label]
        rows = [
            {"cause": f"{kind}: {name}", "share": share, "series": kind, "text": percent(share)}
            for kind, shares in (("source", found.sources), ("part", found.parts))
            for name, share in list(shares.items())[:10]
            if share >= 1e-3
        ]
        if rows:
            x = alt.X(
                "share:Q",
                title="share that would go",
                scale=alt.Scale(domain=[0, 1.12]),
                axis=alt.Axis(format="%", values=[0, 0.25, 0.5, 0.75, 1]),
            )
            bars = base(rows).encode(x=x, y=alt.Y("cause:N", sort=None, title=None))
            colour = alt.Color("series:N", scale=alt.Scale(domain=["source", "part"]), legend=None)
            layers = [bars.mark_bar().encode(color=colour), bars.mark_text(align="left", dx=4).encode(text="text:N")]
            yield (
                f"causes:{label}" if number_ else "causes",
                finished(layers, f"Causes of {label} in '{entry.name}'", 22 * len(rows)),
            )


def _curve(kind: str, found: list[Data], requirements: list[CheckedRequirement], details: Data, legend: Legend) -> Any:
    title, axis, side, metric = _CURVES[kind]
    deadline = details.get("deadline") if kind == "execution_time" else None
    end = max(deadline or 0.0, *(curve["time"][-1] for curve in found))
    factor, unit = legend.handy_unit(end)
    rows = []
    for curve in found:
        points = list(zip(curve["time"], curve[side], strict=True))
        points = [(0.0, 1.0), *points, (1.05 * end, points[-1][1])] if kind == "execution_time" else points
        name = curve["name"] + f", {curve['module']}" * bool(curve["module"])
        rows += [
            {"x": t * factor, "y": y, "series": name, "time": number(t * factor, 4), "value": number(y, 4)}
            for t, y in points
        ]
    owners = {f"{curve['module']}.{metric}" for curve in found} | {metric}
    limits = [limit for label in sorted(owners) for limit in limits_on(label, requirements, legend)]
    peaks = [max(row["y"] for row in own) for _, own in groupby(rows, lambda row: row["series"])]
    positive = [value for value in [*peaks, *limits] if value > 0]
    if log := bool(positive) and (kind == "execution_time" or max(positive) > 30 * min(positive)):
        least = min(positive) / 300 if kind != "execution_time" else min(row["y"] for row in rows if row["y"] > 0) / 10
        rows = [row | {"y": max(row["y"], least)} for row in rows if row["y"] >= least or kind == "execution_time"]
    values = [*(row["y"] for row in rows), *limits, *([] if log else [0.0, 1.08 * max(positive, default=1.0)])]
    y = quantity(alt.Y, "y", axis, values, log)
    y = y if log else y.scale(domain=[0, max(values)])
    x = quantity(alt.X, "x", f"time ({unit})" if unit else "time", [0.0, end * factor], log=False)
    chart = base(rows).encode(x=x, y=y)
    shape = "step-after" if kind == "execution_time" else "linear"
    layers = [
        chart.mark_line(interpolate=shape).encode(**series(None, [row["series"] for row in rows])),
        chart.mark_point(opacity=0, size=150).encode(tooltip=tips("series", "time", "value")),
        *(layer for limit in limits for layer in limit_line("y", limit, f"limit {number(limit)}")),
        *(limit_line("x", deadline * factor, "deadline") if deadline else ()),
    ]
    return finished(layers, title + " (a selection of its steps)" * any("thinned" in curve for curve in found))


def curves(details: Data, requirements: list[CheckedRequirement], legend: Legend) -> Charts:
    for kind in _CURVES:
        if found := [curve for curve in details.get("curves", ()) if curve["curve"] == kind][:8]:
            yield kind, _curve(kind, found, requirements, details, legend)


def front(answer: Solved, legend: Legend) -> Charts:
    """The first probability, or else the last objective, against each other one."""
    entries = drawn_points(answer.designs)
    selection = f" ({len(entries):,} of its {len(answer.designs):,} points)" * (len(entries) < len(answer.designs))
    labels = [*dict.fromkeys(legend.failure_side(each.metric) for each in answer.objectives)]
    upright = next((label for label in labels if legend.of(label)["unit"] == "probability"), labels[-1])
    for number_, across in enumerate(label for label in labels if label != upright):
        rows = [
            {"row": row, "name": e.name, "design": legend.describe(e.design)[:200]} for row, e in enumerate(entries)
        ]
        channels, lines, title = {}, [], f"The Pareto front: {upright} against {across}{selection}"
        for field, label, channel in (("x", across, alt.X), ("y", upright, alt.Y)):
            values, limits = (
                [e.metrics[label] for e in entries],
                limits_on(label, entries[0].requirements, legend),
            )
            positive = [value for value in values if value] or [1.0]
            log = legend.of(label)["unit"] == "probability" or max(positive) > 100 * min(positive) > 0
            if log and 0 in values:
                values, title = [value or min(positive) / 10 for value in values], f"{title} (0 is drawn at the edge)"
            for row, value, entry in zip(rows, values, entries, strict=True):
                row |= {field: value, f"{field}_text": legend.figure(label, entry.metrics)}
            shown = [value for value in [*values, *filter(None, limits)] if value is not None] or [0.0]
            axis = quantity(channel, field, legend.axis(label), shown, log)
            channels[field] = axis if log else axis.scale(domain=[min(shown), max(shown)], padding=12)
            lines += [layer for x in filter(None, limits) for layer in limit_line(field, x, f"limit {number(x)}")]
        pick = alt.selection_point(name="pick", fields=["row"], empty=False, on="click", toggle=False)
        tooltip = [
            *tips("name", "design"),
            alt.Tooltip("x_text:N", title=across),
            alt.Tooltip("y_text:N", title=upright),
        ]
        source = alt.Chart(alt.NamedData("front"))  # the rows come last, since Altair copies a layer's at each step
        chart = source.encode(**channels)
        size = 70 if len(rows) < 200 else 18
        points = chart.mark_circle(size=size, color=COLOURS[0], opacity=0.8, cursor="pointer").encode(tooltip=tooltip)
        ring = chart.mark_point(size=260, color=COLOURS[1], strokeWidth=2.5).transform_filter(pick)
        caption = source.mark_text(align="right", baseline="top", x="width", y=2, limit=420, color=INK)
        layers = [*lines, ring, points.add_params(pick), caption.encode(text="design:N").transform_filter(pick)]
        whole = finished([layers[-2], *layers[:-2], layers[-1]], title, 340)
        whole.datasets = {"front": rows}
        yield f"front:{across}" if number_ else "front", whole


def nines(answer: Solved, legend: Legend) -> Charts:
    steps = answer.nines or []
    rows: list[Data] = [
        {"rule": rule(step, legend), "value": step.value or 0.0, "design": legend.brief(step.design)[:200]}
        | {"text": legend.show(step.objective, step.value) if step.design else "out of reach"}
        | ({"text": "none found in time"} if step.status == "unknown" else {})
        for step in steps
    ]
    if any(row["value"] > 0 for row in rows):
        scale = alt.Scale(domainMax=1.2 * max(row["value"] for row in rows))
        x = alt.X("value:Q", title=steps[0].objective, scale=scale, axis=alt.Axis(tickCount=5))
        bars = base(rows).encode(x=x, y=alt.Y("rule:N", sort=None, title=None), tooltip=tips("rule", "design"))
        layers = [bars.mark_bar(color=COLOURS[0]), bars.mark_text(align="left", dx=4).encode(text="text:N")]
        yield "nines", finished(layers, "The best design at each limit", 24 * len(rows))
