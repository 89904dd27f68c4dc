"""The page of `breakeven`."""

from __future__ import annotations

from ....answers.commands import Breakeven
from ...formatting.blocks import Chart, Figure, Lead, Page, Section, Table, Text
from ...formatting.numbers import NOTHING, Legend, number
from ...formatting.titles import title


def breakeven_page(answer: Breakeven, legend: Legend) -> Page:
    points, goal = answer.breakpoints, answer.objectives[0].metric
    span = f"As {answer.path} goes from {number(answer.low)} to {number(answer.high)}"
    where = ", ".join(number(point.value) for point in points)
    text = (
        f"{span}, the best design changes at {where}." if points else f"{span}, no change of the best design is found."
    )
    edges = [answer.low, *(point.value for point in points), answer.high]
    chosen = [answer.first, *(point.above for point in points)]
    starts = [NOTHING, *(legend.figure(goal, p.above_metrics) if p.above_metrics else NOTHING for p in points)]
    rows = [
        [number(low), number(high), start, legend.brief(design)]
        for low, high, start, design in zip(edges, edges[1:], starts, chosen, strict=False)
    ]
    note = f"The study was solved at {answer.points} values and on both sides of each change. A design that is best "
    note += "only between two of those values, with the same design at both, would be missed; see --points."
    table = Table([">From", ">To", f">{title(goal)} at the change", "Best design"], rows)
    yield Section("", [Lead(text, "" if answer.proved else "Not proved"), table, Text(note), Figure(Chart.BREAKEVEN)])
