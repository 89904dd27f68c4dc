"""The sections about a front."""

from __future__ import annotations

from ....answers.commands import Solved
from ....answers.records import DesignEntry
from ...formatting.blocks import Block, Chart, Explorer, Figure, Page, Section, Table, Text, asked_labels, thinned
from ...formatting.numbers import NOTHING, Legend
from ...formatting.titles import in_words, title
from ..designs import comparison
from ..designs import page as designs
from ..ensembles import page as ensembles
from .points import LISTED, knee_row
from .standing import standing_blocks

_LARGE_FRONT = 200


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


def front_sections(answer: Solved, legend: Legend) -> Page:
    entries = answer.designs
    labels = asked_labels(answer)
    row = knee_row(answer, legend)
    knee = None if row is None else entries[row].name
    shown = thinned(entries, LISTED, keep=row)

    yield Section("Explore", [Explorer()])

    # Whatever the explorer is set to, this chart has the whole front, with the limits and the table's numbers.
    blocks: list[Block] = [Figure(Chart.FRONT), _table(shown, knee, labels, legend)]
    if knee:
        blocks.append(Text("The knee is where the front bends most: beyond it, each gain takes a greater sacrifice."))
    if len(shown) < len(entries):
        where = "All are in the JSON, and with --out in designs.csv and in the report's explorer."
        blocks.append(Text(f"These are {len(shown)} of the points. {where}"))
    if len(entries) > _LARGE_FRONT and not answer.resolution:
        blocks.append(Text("Most neighbours differ little. For few points, found sooner, add 'resolution: 5%'."))
    if rules := [f"{in_words(each.metric)} {designs.limit_of(each, legend)}" for each in entries[0].requirements]:
        blocks.append(Text(f"Every point has {' and '.join(rules)}."))
    blocks += comparison.named_blocks(answer, labels, legend)
    blocks += standing_blocks(answer, legend)
    blocks += designs.whole_figure_blocks(entries[:2], legend)
    yield Section("The front", blocks)

    if legend.structure:
        diagrams = list(designs.diagrams(entries[-1].design, legend))
        yield Section(f"The structure, with {entries[-1].name}", diagrams, is_detail=True)
