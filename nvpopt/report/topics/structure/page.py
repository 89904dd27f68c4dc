"""The section on where a structure is weak."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....answers.commands import Exported
from ....answers.records import DesignEntry, WeakSpots
from ....study.errors import listed
from ...formatting.blocks import Block, Lead, Page, Section, Table, Text
from ...formatting.numbers import Legend, number, percent
from ...formatting.titles import in_words

_MOST_DESIGNS, _MOST_ROWS, _MAIN_CUT_SETS = 3, 12, 3


def weakest_spots(entry: DesignEntry) -> str:
    """The single points of failure and the likeliest cut sets, if the design has a structure."""
    if not entry.structure:
        return ""
    alone = entry.structure.single_points_of_failure
    text = f"Single points of failure: {listed(alone, 8)}." if alone else "No block is a single point of failure."
    likeliest = [f"{' + '.join(cut.blocks)} ({percent(cut.share)})" for cut in entry.structure.cut_sets]
    if likeliest:
        text += f" The likeliest ways to fail: {'; '.join(likeliest[:_MAIN_CUT_SETS])}."
    return text


def _blocks(entry: DesignEntry, weak_spots: WeakSpots, legend: Legend) -> Iterator[Block]:
    metric = weak_spots.metric
    text = f"In '{entry.name}', the {in_words(metric)} is {legend.figure(metric, entry.metrics)}. "
    single_points = weak_spots.single_points_of_failure
    if single_points:
        text += f"Single points of failure: {listed(single_points, 20)}. The system fails with any one of these."
    else:
        text += "No block is a single point of failure."
    yield Text(text)

    rows = [
        [" + ".join(cut_set.blocks), number(cut_set.probability, 3), percent(cut_set.share)]
        for cut_set in weak_spots.cut_sets
    ]
    yield Table(["Minimal cut set", ">Probability", ">Share"], rows)
    rows = [
        [
            importance.block,
            number(importance.probability, 3),
            number(importance.birnbaum, 3),
            percent(importance.fussell_vesely),
        ]
        for importance in weak_spots.importance[:_MOST_ROWS]
    ]
    yield Table(["Block", ">Fails with", ">Birnbaum", ">Fussell-Vesely"], rows)
    if len(rows) < len(weak_spots.importance):
        yield Text(f"These are the first {len(rows)} of {len(weak_spots.importance):,} blocks. All are in the JSON.")


def weak_spot_sections(entries: Sequence[DesignEntry], legend: Legend) -> Page:
    blocks: list[Block] = []
    for entry in entries[:_MOST_DESIGNS]:
        if entry.structure:
            blocks += _blocks(entry, entry.structure, legend)
    if blocks:
        note = (
            "A minimal cut set is a smallest group of blocks whose failing together takes the system down. Its "
            "probability counts what shared parts do to weaken those blocks. Several can "
            "occur at once, so their shares may sum to more than 100%. Birnbaum importance is how much likelier the "
            "system fails with the block down than with it up. Fussell-Vesely importance is the share of the figure "
            "that would go if the block never failed."
        )
        yield Section("Weak spots of the structure", [*blocks, Text(note)], is_detail=True)


def export_page(answer: Exported, legend: Legend) -> Page:
    (entry,) = answer.designs
    text = (
        f"The fault tree is that of '{entry.name}': {legend.describe(entry.design)}. Its top event is "
        f"{answer.top_event}, and another tool should find {answer.probability:.6g} for it."
    )
    yield Section("", [Lead(text)])
