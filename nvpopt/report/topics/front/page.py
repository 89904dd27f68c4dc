"""The sections about a front."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil

from ....answers.commands import Solved
from ....answers.records import DesignEntry
from ...formatting.blocks import Block, Chart, Explorer, Figure, Page, Section, Table, Text, asked_labels, thinned
from ...formatting.numbers import NOTHING, Legend
from ...formatting.titles import in_words, title
from ..designs import page as designs
from ..ensembles import page as ensembles
from .points import LISTED, knee_row
from .standing import named_sections, standing_blocks

_LARGE_FRONT = 200
_LINES_OF_POINTS, _FEWEST_POINTS, _MOST_NAMED = 20, 3, 3
_BESIDE_FIGURES, _IN_A_LINE = 50, 90
"""How many characters of a design fit beside its figures, and in a line below them, at 100 columns."""


def _table(shown: list[DesignEntry], knee: str | None, labels: list[str], legend: Legend) -> Table:
    names = [entry.name.removeprefix("point ") + (" (knee)" if entry.name == knee else "") for entry in shown]
    columns = [("Point", names)]
    for label in labels:
        columns.append((f">{title(label)}", legend.apart(label, [entry.metrics for entry in shown])))
        if legend.of(label)["unit"] == "probability" and ensembles.held_out_figure(shown[0], label, legend):
            held_out = [ensembles.held_out_figure(entry, label, legend) or NOTHING for entry in shown]
            columns.append((">Held out", held_out))
    if shown[0].held_out:
        columns.append(("Beats the best version", [ensembles.single_verdict(entry) for entry in shown]))
    columns.append(("Design", [legend.brief(entry.design) for entry in shown]))

    header, cells = zip(*columns, strict=True)
    return Table(header, list(zip(*cells, strict=True)))


def _points_on_a_screen(entries: Sequence[DesignEntry], legend: Legend) -> int:
    longest = max(len(legend.brief(entry.design)) for entry in thinned(entries, LISTED))
    lines_each = 1 if longest <= _BESIDE_FIGURES else 1 + ceil(longest / _IN_A_LINE)
    return max(_LINES_OF_POINTS // lines_each, _FEWEST_POINTS)


def _notes(answer: Solved, legend: Legend) -> Iterator[Block]:
    """What holds for the whole front, and how the study's own designs stand beside it."""
    entries = answer.designs
    limits = [f"{in_words(limit.metric)} {designs.limit_of(limit, legend)}" for limit in entries[0].requirements]
    if limits:
        yield Text(f"Every point has {' and '.join(limits)}.")
    if len(entries) > _LARGE_FRONT and not answer.resolution:
        yield Text("Most neighbours differ little. For few points, found sooner, add 'resolution: 5%'.")
    today_first = sorted(answer.named_designs or (), key=lambda entry: entry.name != "today")
    yield from standing_blocks(answer, legend, today_first[:_MOST_NAMED])
    yield from designs.whole_figure_blocks(entries[:2], legend)


def front_sections(answer: Solved, legend: Legend) -> Page:
    entries = answer.designs
    labels = asked_labels(answer)
    row = knee_row(answer, legend)
    knee = None if row is None else entries[row].name
    shown = thinned(entries, _points_on_a_screen(entries, legend), keep=row)

    if notes := list(_notes(answer, legend)):
        yield Section("", notes)
    yield Section("Explore", [Explorer()])

    blocks: list[Block] = [_table(shown, knee, labels, legend)]
    if knee:
        blocks.append(Text("The knee is where the front bends most: beyond it, each gain takes a greater sacrifice."))
    if len(shown) < len(entries):
        where = "The JSON has all, and with --out so have designs.csv and the report."
        blocks.append(Text(f"These are {len(shown)} of the points. {where}"))
    yield Section("The front", blocks, repeats_explorer=True)

    # Whatever the explorer is set to, this chart has the whole front, with the limits and the longer table's numbers.
    listed = thinned(entries, LISTED, keep=row)
    longer_table = [_table(listed, knee, labels, legend)] if len(listed) > len(shown) else []
    yield Section("More of the front", [Figure(Chart.FRONT), *longer_table], is_detail=True)
    yield from named_sections(answer, legend)

    if legend.structure:
        diagrams = list(designs.diagrams(entries[-1].design, legend))
        yield Section(f"The structure, with {entries[-1].name}", diagrams, is_detail=True)
