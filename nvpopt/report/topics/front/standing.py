"""Why each of the study's named designs is not the answer, in a sentence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....answers.commands import Solved
from ....answers.records import DesignEntry
from ....study.errors import listed
from ...formatting.blocks import Block, Page, Section, Text, asked_labels
from ...formatting.numbers import Legend, percent, plural
from ...formatting.titles import in_words
from ..designs.comparison import named_blocks
from ..designs.page import limit_of

_MOST_EXPLAINED = 20


def _faults(entry: DesignEntry, legend: Legend) -> list[str]:
    """What keeps a design out of the search, however good it is."""
    faults = []
    for requirement in entry.requirements:
        if not requirement.met:
            value = legend.figure(requirement.metric, entry.metrics)
            faults.append(f"misses {in_words(requirement.metric)} {limit_of(requirement, legend)}, with {value}")
    faults += [f"breaks the rule '{rule}'" for rule in entry.broken_rules or ()]
    if entry.outside_choose:
        faults.append("is not one that the study allows, by its 'choose', min_count or max_count")
    if not entry.feasible and not faults:
        faults.append("has no value for an objective")
    return faults


def _against_the_best(entry: DesignEntry, best: DesignEntry, label: str, legend: Legend) -> str:
    side = legend.failure_side(label)
    value, optimum = entry.metrics.get(side), best.metrics.get(side)
    if value == optimum:
        return f"ties with the answer in {in_words(label)}"
    if value is None or optimum is None:
        return f"has a worse {in_words(label)}"
    share = f" ({percent((value - optimum) / abs(optimum), '+')})" if optimum else ""
    if legend.of(side)["unit"] == "cost" and value > optimum:
        return f"costs {legend.show(side, value - optimum)} more{share}"
    own_text, best_text = legend.apart(side, [entry.metrics, best.metrics])
    return f"its {in_words(side)} is {own_text} against {best_text}{share}"


def _beaten(entry: DesignEntry, answer: Solved, legend: Legend) -> str:
    """For a design that the search could have returned."""
    rivals = entry.beaten_by or []
    if len(answer.objectives) == 1:
        comparison = _against_the_best(entry, answer.designs[0], answer.objectives[0].metric, legend)
        return f"meets the requirements, {'and' if comparison.startswith('ties') else 'but'} {comparison}"
    if len(rivals) == 1:
        return f"is matched or beaten in every objective by {rivals[0]}"
    return f"is matched or beaten in every objective by {plural(len(rivals), 'point')}: {listed(rivals, 5)}"


def _verdict(entry: DesignEntry, answer: Solved, legend: Legend) -> str:
    if entry.same_as and len(answer.objectives) > 1:
        return f"is on the front, as {entry.same_as}"
    if faults := _faults(entry, legend):
        return "; it ".join(faults)
    if answer.robust:
        return "meets the requirements at the stated inputs, but the search judges by the samples of the uncertain ones"
    if entry.beaten_by:
        return _beaten(entry, answer, legend)
    if answer.own_constraints:
        return "meets the requirements, but was not checked against the constraints added to the Pyomo model"
    return "meets the requirements, and none of the designs here is as good in every objective"


def standing_blocks(answer: Solved, legend: Legend, entries: Sequence[DesignEntry] | None = None) -> Iterator[Block]:
    """Of these entries, or of all the named designs."""
    if entries is None:
        entries = answer.named_designs or ()
    # Results of earlier releases do not say how their named designs stand.
    named = [entry for entry in entries if entry.beaten_by is not None]
    for entry in named[:_MOST_EXPLAINED]:
        if entry.same_as != "best":  # The comparison with the optimum says that.
            yield Text(f"'{entry.name}' {_verdict(entry, answer, legend)}.")
    if len(named) > _MOST_EXPLAINED:
        yield Text(f"The JSON has the other {plural(len(named) - _MOST_EXPLAINED, 'named design')}.")


def named_sections(answer: Solved, legend: Legend) -> Page:
    if answer.named_designs:
        blocks = [*named_blocks(answer, asked_labels(answer), legend), *standing_blocks(answer, legend)]
        yield Section("The study's own designs", blocks, is_detail=True)
