"""The page of `alternatives`: what else would do, in groups that use the same parts, and what each part is worth."""

from __future__ import annotations

from collections import defaultdict

from ....answers.commands import Alternatives
from ....answers.labels import label_of
from ....answers.records import Data, DesignEntry
from ....problems.designs.layout import DesignData
from ....study.errors import listed
from ...formatting.blocks import Block, Explorer, Lead, Page, Section, Table, Text
from ...formatting.numbers import NOTHING, Legend, number, percent, plural
from ...formatting.titles import in_words, title
from ..designs.page import whole_figure_blocks
from ..front.standing import standing_blocks
from ..solve.page import held_out_remark, solve_page

_MOST_GROUPS, _MOST_PARTS = 20, 60
Groups = dict[tuple[str, ...], list[DesignEntry]]


def _parts(design: DesignData) -> tuple[str, ...]:
    modules = design.get("modules", {None: design})
    return tuple(
        label_of(name, part) for name, module in modules.items() for part in [*module["versions"], *module["hardware"]]
    )


def _groups(answer: Alternatives) -> Groups:
    groups: Groups = defaultdict(list)
    for entry in answer.designs:
        groups[_parts(entry.design)].append(entry)
    return groups


def _lead(answer: Alternatives, legend: Legend) -> Lead:
    best, label = answer.designs[0], answer.objectives[0].metric
    count = len(answer.designs)
    reference = "the optimum" if answer.status == "optimal" else "the best found"
    near = f"within {number(100 * answer.within)}% of {reference} in {in_words(legend.failure_side(label))}"
    if answer.complete and count == 1:
        text = f"No other design that meets the requirements is {near}. This is proved."
    elif answer.complete:
        text = f"{count:,} designs meet the requirements and are {near}. It is proved that there are no more."
    elif answer.more:
        text = f"More than {plural(count, 'design')} are {near}. Raise --most, or lower --within, to see all."
    else:
        why = "The search was cut short" if answer.stopped else "This search does not list all of them"
        text = f"Found {plural(count, 'design')} {near}. {why}, so there may be more."
    text += f" The best is {legend.describe(best.design)}, with {in_words(label)} {legend.figure(label, best.metrics)}."
    return Lead(text + held_out_remark(answer), "Proved complete" if answer.complete else "Not complete")


def _behind(value: float | None, best: float | None) -> str:
    if value is None or not best or value == best:
        return NOTHING
    return percent((value - best) / abs(best), "+")


def _group_blocks(answer: Alternatives, legend: Legend) -> list[Block]:
    groups = _groups(answer)
    label = legend.failure_side(answer.objectives[0].metric)
    common = [part for part in next(iter(groups)) if all(part in parts for parts in groups)]
    leaders = [entries[0] for entries in groups.values()][:_MOST_GROUPS]
    figures = legend.apart(label, [entry.metrics for entry in leaders])

    rows = []
    for entries, figure in zip(groups.values(), figures, strict=False):
        behind = _behind(entries[0].metrics[label], leaders[0].metrics[label])
        rows.append([f"{len(entries):,}", figure, behind, legend.brief(entries[0].design, leaders[0].design)])
    blocks: list[Block] = [
        Text(f"All of these designs use {listed(common, 30)}." if common else "No part is in all of these designs."),
        Table([">Designs", f">{title(label)}", ">Change", "The best of the group"], rows),
    ]
    if len(groups) < len(answer.designs):
        blocks.append(Text("The designs of a group differ only in their copies, votes and maintenance."))
    if len(groups) > len(rows):
        blocks.append(Text(f"These are {len(rows)} of {len(groups):,} groups. The JSON has every design."))
    return blocks


def _price(part: Data, side: str, answer: Alternatives, legend: Legend) -> str:
    value, status = part[side], part[f"{side}_status"]
    if status in ("infeasible", "unknown"):
        return "no design" if status == "infeasible" else "none found"
    label = answer.objectives[0].metric
    best = answer.designs[0].metrics[label]
    text = legend.show(label, value)
    # Of a probability near 1, the difference would be a share of the wrong side.
    if value != best and legend.failure_side(label) == label:
        text += f" ({_behind(value, best)})"
    return text if status == "optimal" else f"{text}, not proved"


def _part_blocks(answer: Alternatives, legend: Legend) -> list[Block]:
    rows = [
        [name, _price(part, "with", answer, legend), _price(part, "without", answer, legend)]
        for name, part in list(answer.parts.items())[:_MOST_PARTS]
    ]
    words = in_words(answer.objectives[0].metric)
    blocks: list[Block] = [
        Text(f"The best {words} of any design that meets the requirements, however far from the optimum."),
        Table(["Part", ">With it", ">Without it"], rows),
    ]
    if len(rows) < len(answer.parts):
        blocks.append(Text(f"These are {len(rows)} of {len(answer.parts):,} parts. The JSON has all."))
    return blocks


def alternatives_page(answer: Alternatives, legend: Legend) -> Page:
    if not answer.designs:
        yield from solve_page(answer, legend)
        return
    wider_figures = whole_figure_blocks(answer.designs[:1], legend)
    yield Section("", [_lead(answer, legend), *wider_figures, *standing_blocks(answer, legend)])
    if len(answer.designs) > 1:
        yield Section("Explore", [Explorer()])
        yield Section("Designs that use the same parts", _group_blocks(answer, legend))
    yield Section("With and without each part", _part_blocks(answer, legend))
