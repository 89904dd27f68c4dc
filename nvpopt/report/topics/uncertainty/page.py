"""The page of `uncertainty`."""

from __future__ import annotations

from collections.abc import Sequence

from ....answers.commands import Uncertainty
from ....answers.records import SampledDesign
from ....problems.problem import SPEND
from ....study.errors import listed
from ...formatting.blocks import Block, Chart, Figure, Lead, Page, Section, Table, Text
from ...formatting.numbers import Legend, plural
from ...formatting.titles import in_words, title
from ..designs.comparison import share_with_interval

_MOST_INPUTS, _MOST_METRICS = 8, 4


def varying_metrics(entries: Sequence[SampledDesign], legend: Legend) -> list[str]:
    """The metrics that the samples move, with each probability once, on its failure side."""
    return [
        label
        for label in entries[0].intervals
        if legend.failure_side(label) == label
        and any(entry.intervals[label].low != entry.intervals[label].high for entry in entries)
    ]


def in_order(answer: Uncertainty, legend: Legend) -> list[SampledDesign]:
    """From the best value of the objective, at the stated inputs, to the worst."""
    goal = answer.objectives[0]
    side = legend.failure_side(goal.metric)
    sign = 1 if (goal.sense == "minimize") == (side == goal.metric) else -1

    def undefined_last(entry: SampledDesign) -> tuple[bool, float]:
        value = entry.metrics.get(side)
        return value is None, sign * (value or 0.0)

    return sorted(answer.designs, key=undefined_last)


def _role(entry: SampledDesign) -> str:
    kind, _, place = entry.name.rpartition(" ")
    roles = {"rival": "optimum of a sample", "runner-up": "runner-up", "point": "on the front"}
    if kind in roles and place.isdigit():
        return roles[kind]
    return "optimum as stated" if entry.name == "best" else entry.name


def _meets(entry: SampledDesign) -> str:
    return share_with_interval(
        entry.probability_feasible, entry.probability_feasible_low, entry.probability_feasible_high
    )


def _lead(answer: Uncertainty, entries: list[SampledDesign], legend: Legend) -> str:
    first, goal = answer.designs[0], answer.objectives[0].metric

    def named(entry: SampledDesign) -> str:
        number = f"design {[other.name for other in entries].index(entry.name) + 1}"
        design = f"{number} below" if "modules" in entry.design else legend.describe(entry.design)
        return f"{design} ({in_words(goal)} {legend.figure(goal, entry.metrics)})"

    who = "The optimum at the stated inputs" if first.name == "best" else f"The design '{first.name}'"
    text = f"{who} is {named(first)}. It meets all requirements in {_meets(first)} of {answer.samples:,} samples of "
    text += f"{plural(len(answer.uncertain), 'uncertain input')}."
    safest = max(entries, key=lambda entry: entry.probability_feasible)
    if safest.probability_feasible > first.probability_feasible:
        text += f" The safest of those compared is {named(safest)}, with {_meets(safest)}."
    return text


def _influence(answer: Uncertainty) -> Page:
    influences = answer.influence
    if not influences:
        return
    labels = list(dict.fromkeys(influence.metric for influence in influences))[:_MOST_METRICS]
    paths = list(dict.fromkeys(influence.input for influence in influences))[:_MOST_INPUTS]
    # Adding 0.0 turns a rounded −0.0 into 0.0.
    cells = {(one.input, one.metric): f"{round(one.correlation, 2) + 0.0:+.2f}" for one in influences}
    rows = [[f"`{path}`", *(cells[path, label] for label in labels)] for path in paths]
    note = (
        f"Each is the rank correlation of an input with a figure of '{influences[0].design}': near ±1 that input "
        f"decides it. With {answer.samples:,} samples, anything within ±{2 / answer.samples**0.5:.2f} may be chance."
    )
    header = ["Input", *(f">{title(label)}" for label in labels)]
    yield Section("Which inputs matter most", [Table(header, rows), Text(note)])


def _spread_section(label: str, entries: list[SampledDesign], legend: Legend) -> Section:
    rows = []
    for number, entry in enumerate(entries, 1):
        spread = entry.intervals[label]
        cells = [legend.show(label, value) for value in (spread.mean, spread.low, spread.median, spread.high)]
        rows.append([str(number), legend.figure(label, entry.metrics), *cells])
    table = Table([">No.", ">As stated", ">Mean", ">5%", ">Median", ">95%"], rows)
    return Section(f"{title(label)} over the samples", [table, Figure(Chart.INTERVALS, label)], is_detail=True)


def uncertainty_page(answer: Uncertainty, legend: Legend) -> Page:
    entries, goal = in_order(answer, legend), answer.objectives[0].metric
    labels = [goal]
    if goal != SPEND and entries[0].metrics.get(SPEND):
        labels.append(SPEND)
    rows = [
        [
            str(number),
            *(legend.figure(label, entry.metrics) for label in labels),
            _meets(entry),
            f"{entry.probability_best:.0%}",
            legend.show(goal, entry.expected_regret),
            f"{legend.brief(entry.design, answer.designs[0].design)} ({_role(entry)})",
        ]
        for number, entry in enumerate(entries, 1)
    ]
    header = [
        ">No.",
        *(f">{title(label)}" for label in labels),
        ">Meets all (95% interval)",
        ">Wins",
        ">Regret",
        "Design",
    ]
    note = (
        "A design wins a sample if none of these that meets the requirements is better. Its regret is how far its "
        f"{in_words(goal)} falls short of the winner's, on average over the samples in which it meets them."
    )
    blocks: list[Block] = [Table(header, rows), Text(note)]
    varying = varying_metrics(entries, legend)
    fixed = [label for label in entries[0].intervals if legend.failure_side(label) == label and label not in varying]
    if fixed:
        blocks.append(Text(f"The same in at least 90% of the samples: {listed([*map(in_words, fixed)], 20)}."))
    yield Section("", [Lead(_lead(answer, entries, legend)), *blocks, Figure(Chart.FEASIBILITY)])
    yield from _influence(answer)
    for label in varying:
        yield _spread_section(label, entries, legend)
