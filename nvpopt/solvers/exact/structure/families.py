"""Options that a search on a structure need not tell apart at first.

With two resources, a module has hundreds of options that no other beats in both. But few of them are the most reliable
for what they cost in a mix of the two. Each of those *heads* a family of options that are no more reliable, and no
cheaper in the mix. A family has its head's chances and the least of its members' features, so its bounds hold for each
member. The search settles on families first, and looks at the members only where a system of families still matters.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....evaluators.base import Array, Chance


class Families(NamedTuple):
    """One module's *entries*: first each family, and then each option, in the order of the families."""

    features: Array
    chances: Chance
    options: Array
    """For each entry, its row in the table of options."""
    starts: Array
    """The entry of each family's first member, and then the number of entries."""

    @classmethod
    def of(cls, head_of_option: Array, features: Array, chances: Chance) -> Families:
        members = np.argsort(head_of_option, kind="stable")
        heads, first_members = np.unique(head_of_option[members], return_index=True)
        least_features = np.minimum.reduceat(features[members], first_members)
        options = np.append(heads, members)
        starts = len(heads) + np.append(first_members, len(members))
        return cls(np.vstack([least_features, features[members]]), chances.take(options), options, starts)

    @property
    def size(self) -> int:
        """The number of families."""
        return len(self.starts) - 1

    def members(self, families: Array) -> tuple[Array, Array]:
        """For each member of each of these families: the family's position in `families`, and the member's entry."""
        sizes = np.diff(self.starts)[families]
        positions = np.repeat(np.arange(len(families)), sizes)
        place_in_family = np.arange(len(positions)) - (np.cumsum(sizes) - sizes)[positions]
        return positions, self.starts[families][positions] + place_in_family
