"""The charts of a sweep: a line over one setting, and maps over more."""

from __future__ import annotations

from typing import Any

import altair as alt

from ....answers.commands import Sweep
from ....answers.records import Data
from ...formatting.blocks import Chart, Figure
from ...formatting.chart_parts import (
    COLOURS,
    INK,
    Charts,
    base,
    finished,
    quantity,
    series,
    tips,
)
from ...formatting.numbers import Legend, number
from ...formatting.titles import in_words
from ..designs.page import setting
from .fronts import overlaid_fronts
from .page import run_labels

_MOST_MAPS = 6


def _sweep_line(rows: list[Data], path: str, goal: str, legend: Legend) -> Any:
    numeric = all(isinstance(row["x"], int | float) for row in rows)
    x = quantity(alt.X, "x", path, [row["x"] for row in rows]) if numeric else alt.X("first:N", sort=None, title=path)
    found, lost = [row for row in rows if row["y"] is not None], [row for row in rows if row["y"] is None]
    y = quantity(alt.Y, "y", legend.axis(goal), [row["y"] for row in found])
    chart, tooltip = base(found).encode(x=x, y=y), tips("first", "value", "series", "design")
    marks = series("best design", [row["series"] for row in found], "shape")
    marks = marks if len({row["series"] for row in found}) <= len(COLOURS) else series(None, [])
    layers = [
        chart.mark_line(color="#bbbbbb"),
        chart.mark_point(filled=True, size=70, opacity=1).encode(tooltip=tooltip, **marks),
    ]
    layers += [base(lost).mark_text(text="✕", y=6, color=INK, fontSize=14).encode(x=x, tooltip=tooltip)] * bool(lost)
    return finished(layers, f"The best {in_words(goal)} at each point" + " (✕: no design)" * bool(lost))


def _map_axes(rows: list[Data], paths: list[str]) -> Data:
    across, down = (list(dict.fromkeys(row[field] for row in rows)) for field in ("first", "second"))
    x = alt.X("first:O", title=paths[0], scale=alt.Scale(domain=across), axis=alt.Axis(labelOverlap=True, labelAngle=0))
    y = alt.Y("second:O", title=paths[1], scale=alt.Scale(domain=down[::-1]), axis=alt.Axis(labelOverlap=True))
    return {"x": x, "y": y}


def _has_room(rows: list[Data]) -> bool:
    return len({row["first"] for row in rows}) <= 8 and len({row["second"] for row in rows}) <= 12


def _sweep_map(rows: list[Data], paths: list[str], heading: str) -> Any:
    (across, down), (x, y) = (
        ({row[field] for row in rows} for field in ("first", "second")),
        _map_axes(rows, paths).values(),
    )
    cells = base(rows).encode(x=x, y=y, tooltip=tips("first", "second", "series", "value", "design"))
    names = list(dict.fromkeys(row["series"] for row in rows))
    shades = [COLOURS[int(name[1:]) % 7 - 1] if name[1:].isdigit() else "#eeeeee" for name in names]
    fill = alt.Color("series:N", scale=alt.Scale(domain=names, range=shades), legend=None)
    layers = [cells.mark_rect(opacity=0.45, stroke="white").encode(color=fill)]
    small = len(across) <= 16 and len(down) <= 24
    labelled = rows if small else list({row["series"]: row for row in rows[::-1]}.values())
    roomy = _has_room(rows)
    texts = [
        row | {"text": "✕" if row["y"] is None else row["series"] + f"\n{row['short']}" * roomy} for row in labelled
    ]
    marks = base(texts).mark_text(color=INK, lineBreak="\n", dy=-6 * roomy, fontSize=10)
    return finished([*layers, marks.encode(x=x, y=y, text="text:N")], heading, max(100, min(38 * len(down), 460)))


def _sweep_values(rows: list[Data], paths: list[str], goal: str, legend: Legend) -> Any:
    """For a map that is too fine to hold its numbers."""
    found = [row for row in rows if row["y"] is not None]
    shade = alt.Color("y:Q", title=legend.axis(goal), scale=alt.Scale(scheme="blues"))
    cells = (
        base(found).mark_rect().encode(color=shade, **_map_axes(rows, paths), tooltip=tips("first", "second", "value"))
    )
    return finished([cells], f"The best {in_words(goal)} at each point", 300)


def sweep(answer: Sweep, legend: Legend) -> Charts:
    if len(answer.objectives) > 1:
        yield from overlaid_fronts(answer, legend)
        return
    paths, goal = list(answer.vary), legend.failure_side(answer.objectives[0].metric)
    slices: dict[str, list[Data]] = {}
    for run, label in zip(answer.runs, run_labels(answer.runs), strict=True):
        values, best = list(run.settings.values()), next(iter(run.designs), None)
        row = {"x": values[0], "y": best and best.metrics.get(goal), "series": label}
        row |= {"first": setting(values[0]), "second": setting(values[:2][-1])}
        row["short"] = number(row["y"], 4, complement=1)
        row["value"] = legend.figure(goal, best.metrics) if best else run.status
        row["design"] = (legend.brief(best.design) if best else run.reason or "")[:200]
        rest = ", ".join(f"{path} = {setting(value)}" for path, value in zip(paths[2:], values[2:], strict=True))
        slices.setdefault(rest, []).append(row)
    for rest, rows in list(slices.items())[:_MOST_MAPS]:
        heading = f"The best design at each point, and its {legend.axis(goal)} (✕: none)" + f", for {rest}" * bool(rest)
        chart = _sweep_line(rows, paths[0], goal, legend) if len(paths) == 1 else _sweep_map(rows, paths, heading)
        yield Figure(Chart.SWEEP, rest or None), chart
        if len(paths) > 1 and not _has_room(rows) and any(row["y"] is not None for row in rows):
            yield Figure(Chart.SWEEP, f"{goal}{f', {rest}' * bool(rest)}"), _sweep_values(rows, paths, goal, legend)
