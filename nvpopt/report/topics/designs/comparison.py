"""The answer beside the study's own designs: what to change, what that costs, and what it gains."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from ....answers.commands import Solved
from ....answers.records import DesignEntry, UnderUncertainty
from ....problems.designs.layout import DesignData
from ....problems.problem import SPEND
from ....study.errors import listed
from ...formatting.blocks import Block, Caveat, Table, Text
from ...formatting.numbers import NOTHING, Legend, number, percent
from ...formatting.titles import key, title
from .page import limit_of, requirement_notes, rule, verdict

_MOST_CHANGES = 8
_MOST_NAMED = 4

_OFTEN_ENOUGH = 0.9
"""A design that meets the requirements in fewer of the samples gets a caveat."""

_LEAST_FACTOR = 1.5
"""A smaller change reads better as a percentage."""


def _surplus(design: DesignData, other: DesignData) -> list[str]:
    """The parts that a module's design has beyond those of the other."""
    parts = []
    for table in ("versions", "hardware"):
        for name, count in design[table].items():
            more = count - other[table].get(name, 0)
            if more > 0:
                parts.append(f"{more}×{name}" if more > 1 else name)
    return parts


def _in_module(old: DesignData, new: DesignData, module: str | None, legend: Legend) -> Iterator[str]:
    added = _surplus(new, old)
    if added:
        yield f"add {listed(added, 10)}"
    dropped = _surplus(old, new)
    if dropped:
        yield f"drop {listed(dropped, 10)}"

    naming = legend.naming
    for name, level in new["maintenance"].items():
        if level != old["maintenance"].get(name, 1):
            yield f"{name}: {naming.upkeep(module, name, level) or 'maintenance ×1'}"
    has_vote = naming.shows_vote(old, module) or naming.shows_vote(new, module)
    if new["versions"] and has_vote and naming.vote(old) != naming.vote(new):
        yield f"vote {naming.vote(new)}"


def changes(old: DesignData, new: DesignData, legend: Legend) -> str:
    if "modules" not in new:
        return "; ".join(_in_module(old, new, None, legend))
    sentences: list[str] = []
    for name, module in new["modules"].items():
        steps = "; ".join(_in_module(old["modules"][name], module, name, legend))
        if steps:
            sentences.append(f"{'In' if sentences else 'in'} {name}, {steps}")
    if len(sentences) > _MOST_CHANGES:
        sentences[_MOST_CHANGES:] = [f"And {len(sentences) - _MOST_CHANGES} more modules change"]
    return ". ".join(sentences)


def _change(label: str, new: DesignEntry, old: DesignEntry, legend: Legend) -> str:
    """An amount changes by a difference. A probability changes by a factor, which is that of its failure side."""
    side = legend.failure_side(label)
    after = new.metrics.get(side)
    before = old.metrics.get(side)
    if after is None or before is None:
        return NOTHING
    if after == before:
        return "none"

    is_amount = legend.of(label)["unit"] in ("cost", "count")
    if is_amount or min(after, before) <= 0:
        difference = legend.show(label, new.metrics[label] - old.metrics[label], complement=1, sign="+")
        return difference.replace("%", " points") if legend.is_percentage(label) else difference

    is_better = (after < before) == legend.of(side).get("lower_is_better", True)
    direction = "better" if is_better else "worse"
    factor = max(after, before) / min(after, before)
    if factor < _LEAST_FACTOR:
        return f"{percent(abs(after / before - 1))} {direction}"
    digits = 2 if factor < 10 else 3
    return f"{number(factor, digits)}× {direction}"


def _cell(label: str, entry: DesignEntry, legend: Legend) -> str:
    text = legend.figure(label, entry.metrics)
    if any(requirement.metric == label and not requirement.met for requirement in entry.requirements):
        text += " MISSED"
    return text


def baseline(answer: Solved) -> DesignEntry | None:
    """The named design that the optimum is set against: 'today', or else the first. It is never the optimum itself."""
    others = [entry for entry in answer.named_designs or () if entry.design != answer.designs[0].design]
    return min(others, key=lambda entry: entry.name != "today", default=None)


def change_blocks(answer: Solved, legend: Legend) -> Iterator[Block]:
    """For a study with one objective and a design."""
    best = answer.designs[0]
    for entry in answer.named_designs or ():
        if entry.design == best.design:
            yield Text(f"The design '{entry.name}' is this one already.")
            break
    before = baseline(answer)
    if before is None:
        return
    steps = changes(before.design, best.design, legend)
    if steps:
        yield Text(f"From '{before.name}': {steps}.")


def comparison_blocks(
    answer: Solved, before: DesignEntry, legend: Legend, missed_held_out: Collection[str]
) -> Iterator[Block]:
    """The cost, the objective and the requirements, before and after."""
    best = answer.designs[0]

    def figures(label: str, was_met: bool = True) -> list[str]:
        earlier = legend.figure(label, before.metrics) + ("" if was_met else " MISSED")
        return [earlier, legend.figure(label, best.metrics), _change(label, best, before, legend)]

    labels = [answer.objectives[0].metric]
    if best.metrics.get(SPEND) and SPEND not in labels:
        labels.insert(0, SPEND)
    limited = {requirement.metric for requirement in best.requirements}
    rows = [[title(label), *figures(label), "", ""] for label in labels if label not in limited]
    for now, then in zip(best.requirements, before.requirements, strict=True):
        standing = [percent(now.margin, "+"), verdict(now, missed_held_out)]
        rows.append([rule(now, legend), *figures(now.metric, then.met), *standing])
    margin = ">Margin" if limited else ""
    yield Table(["", f">{before.name}", ">This design", ">Change", margin, ""], rows)
    yield from requirement_notes([best], legend)


def named_blocks(answer: Solved, labels: Sequence[str], legend: Legend) -> Iterator[Block]:
    """The study's own designs, side by side."""
    if not answer.named_designs:
        return
    entries = answer.named_designs[:_MOST_NAMED]
    limits = {requirement.metric: f" {limit_of(requirement, legend)}" for requirement in entries[0].requirements}
    rows = []
    for label in labels:
        heading = f"{title(label)}{limits.get(label, '')} {key(label)}"
        rows.append([heading, *(_cell(label, entry, legend) for entry in entries)])
    yield Table(["", *(f">{entry.name}" for entry in entries)], rows)


def share_with_interval(share: float, low: float, high: float) -> str:
    """To whole percents, rounded so that the interval only widens and that a miss is never hidden."""
    shown = min(round(100 * share), 99) if share < 1 else 100
    return f"{shown}% ({int(100 * low)} to {100 - int(100 * (1 - high))}%)"


def uncertainty_block(tried: UnderUncertainty) -> Block:
    share = share_with_interval(tried.share, tried.low, tried.high)
    text = f"The design meets all requirements in {share} of {tried.samples:,} samples of the study's uncertain inputs."
    if tried.share >= _OFTEN_ENOUGH:
        return Text(text)
    return Caveat(f"{text} For a design that does so in 95%, add 'confidence: 0.95'.")
