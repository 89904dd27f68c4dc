"""Options that a search on a structure need not tell apart at first.

With two resources, a module has hundreds of options that no other beats in both. But few of them are the most reliable
for what they cost in a mix of the two. Each of those *heads* a family of options that are no more reliable, and no
cheaper in the mix. The search settles on families first, and looks at the members only where a system of families
still matters.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import clock
from ...evaluators.base import Array, Chance


def heads_of(money: Array, risks: Array) -> Array:
    """For each option, the one that heads its family: the dearest head that is nowhere higher."""
    overall = risks.sum(axis=1)
    order, heads = np.lexsort([overall, money]), np.empty(len(money), dtype=np.intp)
    if risks.shape[1] == 1:
        is_head = np.append(True, overall[order[1:]] < np.minimum.accumulate(overall[order[:-1]]))
        heads[order] = order[np.maximum.accumulate(is_head * np.arange(len(order)))]
        return heads
    heads[:] = -1
    telling = risks[:, :: -(-risks.shape[1] // 4)]
    for place, option in enumerate(order.tolist()):
        if heads[option] < 0:
            clock.check()
            later = order[place:]
            later = later[(overall[later] >= overall[option]) & (telling[later] >= telling[option]).all(axis=1)]
            heads[later[(risks[later] >= risks[option]).all(axis=1)]] = option
    return heads


class Families(NamedTuple):
    """One module's entries: first each family, and then each option, in the order of the families."""

    features: Array
    """A family has the least of its members'."""
    chances: Chance
    """A family has its head's."""
    options: Array
    """The row of the option table, for each entry."""
    starts: Array
    """The entry of each family's first member, and then the number of entries."""

    @classmethod
    def of(cls, heads: Array, features: Array, chances: Chance) -> Families:
        members = np.argsort(heads, kind="stable")
        distinct, starts = np.unique(heads[members], return_index=True)
        options = np.append(distinct, members)
        least = np.minimum.reduceat(features[members], starts)
        return cls(
            np.vstack([least, features[members]]),
            chances.take(options),
            options,
            len(starts) + np.append(starts, len(members)),
        )

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def members(self, families: Array) -> tuple[Array, Array]:
        """For each member of each of these families: its place in `families`, and its entry."""
        sizes = np.diff(self.starts)[families]
        places = np.repeat(np.arange(len(families)), sizes)
        return places, np.arange(len(places)) + (self.starts[families] - np.cumsum(sizes) + sizes)[places]
