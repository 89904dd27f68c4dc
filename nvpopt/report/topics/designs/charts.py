"""Charts of designs: their costs, their causes of failure, their curves, and the price of nines."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import altair as alt

from ....answers.commands import Solved
from ....answers.records import CheckedRequirement, Data, DesignEntry
from ...formatting.chart_parts import COLOURS, Charts, base, finished, limit_line, limits_on, quantity, series, tips
from ...formatting.numbers import Legend, number, percent
from ...formatting.titles import in_words, title
from .page import COSTS, cause_title, explained_labels, rule

# For each curve: its title, its axis, the side that is drawn, and the metric whose limits apply.
_CURVES = {
    "service": (
        "The chance that a request fails, over time",
        "chance of failure",
        "complement",
        "max_service_unreliability",
    ),
    "availability": (
        "The chance that the system is down, over time",
        "unavailability",
        "complement",
        "max_unavailability",
    ),
    "execution_time": (
        "The chance that a run has no right answer yet, as it goes on",
        "chance of no right answer",
        "complement",
        "deadline_unreliability",
    ),
    "mission_reliability": (
        "The chance that some run has failed, over the mission",
        "mission unreliability",
        "complement",
        "mission_unreliability",
    ),
    "unacceptable_probability": (
        "The chance that one run gives a bad result, over the mission",
        "chance of a bad run",
        "value",
        "final_unacceptable_probability",
    ),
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
    rows = [
        {"part": f"{e.name}: " * (len(entries) > 1) + in_words(name), "cost": value, "text": legend.show(name, value)}
        for e in entries[:6]
        for name in COSTS
        if (value := e.metrics.get(name))
    ]
    if len(rows) > min(len(entries), 6):
        scale = alt.Scale(domainMax=1.5 * max(row["cost"] for row in rows))
        x = alt.X(
            "cost:Q",
            title=f"cost ({legend.currency.strip()})" if legend.currency else "cost",
            scale=scale,
            axis=alt.Axis(tickCount=5),
        )
        bars = base(rows).encode(x=x, y=alt.Y("part:N", sort=None, title=None))
        layers = [bars.mark_bar(color=COLOURS[0]), _figures_on(bars, "cost")]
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
                scale=alt.Scale(domain=[0, 1.25], nice=False),
                axis=alt.Axis(format="%", values=[0, 0.25, 0.5, 0.75, 1]),
            )
            bars = base(rows).encode(x=x, y=alt.Y("cause:N", sort=None, title=None))
            colour = alt.Color("series:N", scale=alt.Scale(domain=["source", "part"]), legend=None)
            layers = [bars.mark_bar().encode(color=colour), _figures_on(bars, "share")]
            yield (
                f"causes:{label}" if number_ else "causes",
                finished(
                    layers,
                    f"{cause_title(entry, label)} of '{entry.name}': what would go with each cause",
                    22 * len(rows),
                ),
            )


def _curve(kind: str, found: list[Data], requirements: list[CheckedRequirement], details: Data, legend: Legend) -> Any:
    heading, axis, side, metric = _CURVES[kind]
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
    return finished(layers, heading + " (a selection of its steps)" * any("thinned" in curve for curve in found))


def curves(details: Data, requirements: list[CheckedRequirement], legend: Legend) -> Charts:
    for kind in _CURVES:
        if found := [curve for curve in details.get("curves", ()) if curve["curve"] == kind][:8]:
            yield kind, _curve(kind, found, requirements, details, legend)


def nines(answer: Solved, legend: Legend) -> Charts:
    steps = answer.nines or []
    rows: list[Data] = [
        {"rule": rule(step, legend), "value": step.value or 0.0, "design": legend.brief(step.design)[:200]}
        | {"text": legend.show(step.objective, step.value) if step.design else "out of reach"}
        | ({"text": "none found"} if step.status == "unknown" else {})
        for step in steps
    ]
    if any(row["value"] > 0 for row in rows):
        scale = alt.Scale(domainMax=1.6 * max(row["value"] for row in rows))
        x = alt.X("value:Q", title=legend.axis(steps[0].objective), scale=scale, axis=alt.Axis(tickCount=5))
        bars = base(rows).encode(x=x, y=alt.Y("rule:N", sort=None, title=None), tooltip=tips("rule", "design"))
        layers = [bars.mark_bar(color=COLOURS[0]), _figures_on(bars, "value")]
        yield "nines", finished(layers, f"{title(steps[0].objective)} of the best design at each limit", 24 * len(rows))
