"""Open-PSA's common-cause groups, expanded into basic events as the standard says.

Each member has the same chance Q to fail. A model shares that out among independent events: one for the member alone,
and one for each set of members that fail together. An event of k of the n members has the chance Q·share(k).
"""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal, localcontext
from itertools import combinations
from math import comb, prod

from .. import limits
from ..errors import suggestion
from ..files.elements import Element
from .event_values import Cells, EventValues

_FIRST_LEVEL = {"beta-factor": 2, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}
_SUM_TOLERANCE = Decimal("1e-4")
"""Phi factors are shares of 1, and are written with a few digits."""


def _only(group: Element, tag: str) -> Element:
    parts = [child for child in group.children if child.tag == tag]
    if len(parts) != 1:
        raise group.refusal(f"the group '{group.attribute('name')}' needs one <{tag}>, and has {len(parts)}. Mend it.")
    return parts[0]


def _factors(group: Element, model: str, size: int, values: EventValues) -> dict[int, Decimal]:
    """By level, which is a number of members. One that is not stated follows the last."""
    holders = [group, *(child for child in group.children if child.tag == "factors")]
    stated = [child for holder in holders for child in holder.children if child.tag == "factor"]
    first = size if model == "beta-factor" else _FIRST_LEVEL[model]

    factors: dict[int, Decimal] = {}
    level = first - 1
    for factor in stated:
        text = factor.attributes.get("level", str(level + 1)).strip()
        level = int(text) if text.isascii() and text.isdigit() and len(text) < 10 else 0
        if not first <= level <= size or level in factors:
            levels = f"the level {size}" if first == size else f"each level from {first} to {size} at most once"
            raise factor.refusal(f"this <factor> has the level '{text}', and a {model} group of {size} takes {levels}.")
        factors[level] = values.share(factor, group.attribute("name"))

    missing = [level for level in range(first, max(factors, default=first) + 1) if level not in factors]
    if missing:
        raise group.refusal(f"the group '{group.attribute('name')}' has no <factor> for level {missing[0]}. Add it.")
    return factors


def _shares(group: Element, model: str, size: int, factors: dict[int, Decimal]) -> dict[int, Decimal]:
    """For each number k of members: the share of Q that one event of so many has."""
    if model == "beta-factor":
        return {1: 1 - factors[size], size: factors[size]}
    if model == "phi-factor":
        whole = sum(factors.values(), Decimal(0))
        if abs(whole - 1) > _SUM_TOLERANCE:
            raise group.refusal(f"the phi factors sum to {whole:.6g}, and must sum to 1. Mend them.")
        return factors

    # The others give the share of a member's failures that are of k members. It is in C(n − 1, k − 1) such events.
    levels = range(1, max(factors) + 1)
    if model == "MGL":
        reaches = {k: prod((factors[level] for level in range(2, k + 1)), start=Decimal(1)) for k in levels}
        of_member = {k: reaches[k] * (1 - factors.get(k + 1, 0)) for k in levels}
    else:
        total = sum(k * factors[k] for k in levels)
        if not total:
            raise group.refusal("the alpha factors are all 0. Give the share of the events of each size.")
        of_member = {k: k * factors[k] / total for k in levels}
    return {k: share / comb(size - 1, k - 1) for k, share in of_member.items()}


class CcfGroup:
    """`members` are the names under which the study knows them."""

    def __init__(self, group: Element, members: list[str], values: EventValues) -> None:
        self.name = group.attribute("name")
        self.members = members
        model = group.attribute("model")
        if model not in _FIRST_LEVEL:
            raise group.refusal(f"the model '{model}' is unknown. {suggestion(model, _FIRST_LEVEL)}")
        if len(members) < 2:
            raise group.refusal(f"the group '{self.name}' has one member. Add the others, or define it as an event.")

        self._total = values.distribution(_only(group, "distribution"), self.name)
        shares = _shares(group, model, len(members), _factors(group, model, len(members), values))
        self._shares = {k: share for k, share in shares.items() if share or k == 1}
        events = sum(comb(len(members), k) for k in self._shares if k > 1)
        if events > limits.GROUP_EVENTS:
            raise group.refusal(
                f"the {len(members)} members of '{self.name}' share {events:,} events, and the limit is "
                f"{limits.GROUP_EVENTS:,}. Use fewer levels, or the beta-factor model."
            )

    def _parts(self, name: str, size: int) -> dict[str, Cells]:
        """The fixed parts that must all fail for one event."""
        share = self._shares[size]
        with localcontext(prec=limits.DIGITS):
            if "availability" in self._total:
                return {name: {"availability": 1 - share * (1 - self._total["availability"])}}
            # No rate gives a share of a law over time. But the law does, together with a constant chance of that share.
            return {f"{name} in time": self._total, f"{name} by share": {"availability": 1 - share}}

    def own_event(self, member: str) -> dict[str, Cells]:
        return self._parts(member, 1)

    def shared_events(self, member: str) -> Iterator[dict[str, Cells]]:
        """Those that the member is in. Each has the same name for all of its members."""
        others = [other for other in self.members if other != member]
        for size in sorted(self._shares.keys() - {1}):
            for partners in combinations(others, size - 1):
                together = [name for name in self.members if name == member or name in partners]
                which = "all" if size == len(self.members) else " & ".join(together)
                yield self._parts(f"{self.name} ({which})", size)
