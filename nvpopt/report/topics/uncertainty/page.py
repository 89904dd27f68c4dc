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

_MOST_INPUTS = 8


def varying_metrics(entries: Sequence[SampledDesign], legend: Legend) -> list[str]:
    """The metrics that the samples move, with each probability once, on its failure side."""
    return [
        label
        for label in entries[0].intervals
        if legend.failure_side(label) == label
        and any(e.intervals[label].low != e.intervals[label].high for e in entries)
    ]


def in_order(answer: Uncertainty, legend: Legend) -> list[SampledDesign]:
    """From the best value of the objective, at the stated inputs, to the worst."""
    goal = answer.objectives[0]
    side = legend.failure_side(goal.metric)
    sign = 1 if (goal.sense == "minimize") == (side == goal.metric) else -1
    return sorted(answer.designs, key=lambda e: (e.metrics.get(side) is None, sign * (e.metrics.get(side) or 0.0)))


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
        number = f"design {[e.name for e in entries].index(entry.name) + 1}"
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
    if not (found := answer.influence):
        return
    labels, paths = ([*dict.fromkeys(getattr(each, field) for each in found)] for field in ("metric", "input"))
    values = {(each.input, each.metric): each.correlation for each in found}
    rows = [
        [f"`{path}`", *(f"{round(values[path, x], 2) + 0.0:+.2f}" for x in labels[:4])] for path in paths[:_MOST_INPUTS]
    ]
    note = (
        f"Each is the rank correlation of an input with a figure of '{found[0].design}': near ±1 that input decides "
        "it. "
        f"With {answer.samples:,} samples, anything within ±{2 / answer.samples**0.5:.2f} may be chance."
    )
    yield Section(
        "Which inputs matter most", [Table(["Input", *(f">{title(x)}" for x in labels[:4])], rows), Text(note)]
    )


def uncertainty_page(answer: Uncertainty, legend: Legend) -> Page:
    entries, goal = in_order(answer, legend), answer.objectives[0].metric
    labels = [goal]
    if goal != SPEND and entries[0].metrics.get(SPEND):
        labels.append(SPEND)
    rows = [
        [
            str(number),
            *(legend.figure(label, e.metrics) for label in labels),
            _meets(e),
            f"{e.probability_best:.0%}",
            legend.show(goal, e.expected_regret),
            f"{legend.brief(e.design, answer.designs[0].design)} ({_role(e)})",
        ]
        for number, e in enumerate(entries, 1)
    ]
    header = [">No.", *(f">{title(x)}" for x in labels), ">Meets all (95% interval)", ">Wins", ">Regret", "Design"]
    note = (
        "A design wins a sample if none of these that meets the requirements is better. Its regret is how far its "
        f"{in_words(goal)} falls short of the winner's, on average over the samples in which it meets them."
    )
    blocks: list[Block] = [Table(header, rows), Text(note)]
    varying = varying_metrics(entries, legend)
    if fixed := [x for x in entries[0].intervals if legend.failure_side(x) == x and x not in varying]:
        blocks.append(Text(f"The same in at least 90% of the samples: {listed([*map(in_words, fixed)], 20)}."))
    yield Section("", [Lead(_lead(answer, entries, legend)), *blocks, Figure(Chart.FEASIBILITY)])
    yield from _influence(answer)
    for label in varying:
        spreads = [
            [legend.show(label, getattr(e.intervals[label], k)) for k in ("mean", "low", "median", "high")]
            for e in entries
        ]
        rows = [
            [str(n), legend.figure(label, e.metrics), *own]
            for n, (e, own) in enumerate(zip(entries, spreads, strict=True), 1)
        ]
        table = Table([">No.", ">As stated", ">Mean", ">5%", ">Median", ">95%"], rows)
        yield Section(f"{title(label)} over the samples", [table, Figure(Chart.INTERVALS, label)])
