"""The charts of a sweep: a line over one setting, and maps over more."""

from __future__ import annotations

from typing import Any

import altair as alt

from ....answers.commands import InvalidPoint, SolvedPoint, Sweep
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
_LONGEST_TOOLTIP = 200

_ROOM_FOR_VALUES = 8, 12
_ROOM_FOR_LABELS = 16, 24
"""The most cells across and down at which each cell of a map can show its value, and its design's label."""


def _distinct(rows: list[Data], field: str) -> list[Any]:
    return list(dict.fromkeys(row[field] for row in rows))


def _with_design(rows: list[Data]) -> list[Data]:
    return [row for row in rows if row["y"] is not None]


def _sweep_line(rows: list[Data], path: str, goal: str, legend: Legend) -> Any:
    settings = [row["x"] for row in rows]
    if all(isinstance(value, int | float) for value in settings):
        x = quantity(alt.X, "x", path, settings)
    else:
        x = alt.X("first:N", sort=None, title=path)

    solved = _with_design(rows)
    y = quantity(alt.Y, "y", legend.axis(goal), [row["y"] for row in solved])
    if len(_distinct(solved, "series")) <= len(COLOURS):
        marks = series("best design", [row["series"] for row in solved], "shape")
    else:
        marks = series(None, [])

    tooltip = tips("first", "value", "series", "design")
    chart = base(solved).encode(x=x, y=y)
    layers = [
        chart.mark_line(color="#bbbbbb"),
        chart.mark_point(filled=True, size=70, opacity=1).encode(tooltip=tooltip, **marks),
    ]
    heading = f"The best {in_words(goal)} at each point"
    unsolved = [row for row in rows if row["y"] is None]
    if unsolved:
        crosses = base(unsolved).mark_text(text="✕", y=6, color=INK, fontSize=14)
        layers.append(crosses.encode(x=x, tooltip=tooltip))
        heading += " (✕: no design)"
    return finished(layers, heading)


def _map_axes(rows: list[Data], paths: list[str]) -> Data:
    across = alt.Scale(domain=_distinct(rows, "first"))
    upwards = alt.Scale(domain=_distinct(rows, "second")[::-1])
    x = alt.X("first:O", title=paths[0], scale=across, axis=alt.Axis(labelOverlap=True, labelAngle=0))
    y = alt.Y("second:O", title=paths[1], scale=upwards, axis=alt.Axis(labelOverlap=True))
    return {"x": x, "y": y}


def _fits(rows: list[Data], room: tuple[int, int]) -> bool:
    most_across, most_down = room
    return len(_distinct(rows, "first")) <= most_across and len(_distinct(rows, "second")) <= most_down


def _shade(label: str) -> str:
    """A colour for a design, whose label is such as D3; and grey for a status."""
    design_number = label[1:]
    if not design_number.isdigit():
        return "#eeeeee"
    return COLOURS[int(design_number) % 7 - 1]


def _cell_text(row: Data, with_value: bool) -> str:
    if row["y"] is None:
        return "✕"
    return f"{row['series']}\n{row['short']}" if with_value else row["series"]


def _sweep_map(rows: list[Data], paths: list[str], heading: str) -> Any:
    axes = _map_axes(rows, paths)
    labels = _distinct(rows, "series")
    fill = alt.Color("series:N", scale=alt.Scale(domain=labels, range=[*map(_shade, labels)]), legend=None)
    tooltip = tips("first", "second", "series", "value", "design")
    cells = base(rows).mark_rect(opacity=0.45, stroke="white").encode(color=fill, tooltip=tooltip, **axes)

    labelled = rows
    if not _fits(rows, _ROOM_FOR_LABELS):
        first_cell_of = {row["series"]: row for row in reversed(rows)}
        labelled = list(first_cell_of.values())
    with_values = _fits(rows, _ROOM_FOR_VALUES)
    texts = [row | {"text": _cell_text(row, with_values)} for row in labelled]
    marks = base(texts).mark_text(color=INK, lineBreak="\n", dy=-6 if with_values else 0, fontSize=10)

    height = max(100, min(38 * len(_distinct(rows, "second")), 460))
    return finished([cells, marks.encode(text="text:N", **axes)], heading, height)


def _sweep_values(rows: list[Data], paths: list[str], goal: str, legend: Legend) -> Any:
    """For a map that is too fine to hold its numbers."""
    shade = alt.Color("y:Q", title=legend.axis(goal), scale=alt.Scale(scheme="blues"))
    cells = base(_with_design(rows)).mark_rect()
    cells = cells.encode(color=shade, tooltip=tips("first", "second", "value"), **_map_axes(rows, paths))
    return finished([cells], f"The best {in_words(goal)} at each point", 300)


def _row(run: SolvedPoint | InvalidPoint, label: str, goal: str, legend: Legend) -> Data:
    """One point, with the texts that the charts show of it."""
    settings = list(run.settings.values())
    if run.designs:
        best = run.designs[0]
        y = best.metrics.get(goal)
        value = legend.figure(goal, best.metrics)
        design = legend.brief(best.design)
    else:
        y = None
        value = run.status
        design = run.reason or ""
    return {
        "x": settings[0],
        "y": y,
        "series": label,
        "first": setting(settings[0]),
        "second": setting(settings[1] if len(settings) > 1 else settings[0]),
        "short": number(y, 4, complement=1),
        "value": value,
        "design": design[:_LONGEST_TOOLTIP],
    }


def sweep(answer: Sweep, legend: Legend) -> Charts:
    """A map shows the first two settings. There is one for each value of any further ones."""
    if len(answer.objectives) > 1:
        yield from overlaid_fronts(answer, legend)
        return
    paths = list(answer.vary)
    goal = legend.failure_side(answer.objectives[0].metric)

    rows_at: dict[str, list[Data]] = {}
    for run, label in zip(answer.runs, run_labels(answer.runs), strict=True):
        further_settings = list(zip(paths, run.settings.values(), strict=True))[2:]
        further = ", ".join(f"{path} = {setting(value)}" for path, value in further_settings)
        rows_at.setdefault(further, []).append(_row(run, label, goal, legend))

    for further, rows in list(rows_at.items())[:_MOST_MAPS]:
        if len(paths) == 1:
            yield Figure(Chart.SWEEP, None), _sweep_line(rows, paths[0], goal, legend)
            continue
        heading = f"The best design at each point, and its {legend.axis(goal)} (✕: none)"
        subject_of_values = goal
        if further:
            heading += f", for {further}"
            subject_of_values += f", {further}"
        yield Figure(Chart.SWEEP, further or None), _sweep_map(rows, paths, heading)
        if _with_design(rows) and not _fits(rows, _ROOM_FOR_VALUES):
            yield Figure(Chart.SWEEP, subject_of_values), _sweep_values(rows, paths, goal, legend)
