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
_OFTEN_ENOUGH = 0.9


def _in_module(old: DesignData, new: DesignData, module: str | None, legend: Legend) -> Iterator[str]:
    for verb, more, fewer in (("add", new, old), ("drop", old, new)):
        counts = [
            (name, n - fewer[table].get(name, 0))
            for table in ("versions", "hardware")
            for name, n in more[table].items()
        ]
        if parts := [f"{n}×{name}" if n > 1 else name for name, n in counts if n > 0]:
            yield f"{verb} {listed(parts, 10)}"
    for name, level in new["maintenance"].items():
        if level != old["maintenance"].get(name, 1):
            yield f"{name}: {legend.naming.upkeep(module, name, level) or 'maintenance ×1'}"
    if legend.naming.vote(old) != legend.naming.vote(new) and module not in legend.naming.without_voter:
        yield f"vote {legend.naming.vote(new)}"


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
    side, unit = legend.failure_side(label), legend.of(label)["unit"]
    after, before = new.metrics.get(side), old.metrics.get(side)
    if after is None or before is None:
        return NOTHING
    if after == before:
        return "none"
    if unit in ("cost", "count") or min(after, before) <= 0:
        difference = legend.show(label, new.metrics[label] - old.metrics[label], complement=1, sign="+")
        return difference.replace("%", " points") if legend.is_percentage(label) else difference
    better = (after < before) == legend.of(side).get("lower_is_better", True)
    ratio = max(after, before) / min(after, before)
    amount = f"{number(ratio, 2 if ratio < 10 else 3)}×" if ratio >= 1.5 else percent(abs(after / before - 1))
    return f"{amount} {'better' if better else 'worse'}"


def _cell(label: str, entry: DesignEntry, legend: Legend) -> str:
    missed = any(each.metric == label and not each.met for each in entry.requirements)
    return legend.figure(label, entry.metrics) + " MISSED" * missed


def baseline(answer: Solved) -> DesignEntry | None:
    """The named design that the optimum is set against: 'today', or else the first. It is never the optimum itself."""
    others = [entry for entry in answer.named_designs or () if entry.design != answer.designs[0].design]
    return min(others, key=lambda entry: entry.name != "today", default=None)


def change_blocks(answer: Solved, legend: Legend) -> Iterator[Block]:
    """For a study with one objective and a design."""
    best, before = answer.designs[0], baseline(answer)
    for entry in answer.named_designs or ():
        if entry.design == best.design:
            yield Text(f"The design '{entry.name}' is this one already.")
            break
    steps = changes(before.design, best.design, legend) if before else ""
    if before and steps:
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
    if own := answer.named_designs:
        limits = {each.metric: f" {limit_of(each, legend)}" for each in own[0].requirements}
        rows = [[f"{title(x)}{limits.get(x, '')} {key(x)}", *(_cell(x, e, legend) for e in own[:4])] for x in labels]
        yield Table(["", *(f">{entry.name}" for entry in own[:4])], rows)


def share_with_interval(share: float, low: float, high: float) -> str:
    """To whole percents, rounded so that the interval only widens and that a miss is never hidden."""
    shown = min(round(100 * share), 99) if share < 1 else 100
    return f"{shown}% ({int(100 * low)} to {100 - int(100 * (1 - high))}%)"


def uncertainty_block(found: UnderUncertainty) -> Block:
    share = share_with_interval(found.share, found.low, found.high)
    text = f"The design meets all requirements in {share} of {found.samples:,} samples of the study's uncertain inputs."
    advice = " For a design that does so in 95%, add 'confidence: 0.95'."
    return Text(text) if found.share >= _OFTEN_ENOUGH else Caveat(text + advice)
