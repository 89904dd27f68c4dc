"""What a way of deciding must say about a module. A new way is one file here, and one entry in `decisions.DECISIONS`.

A decision turns the chances of a module's copies into the module's. The fold does the rest: it has already settled
the fixed parts, and says in `lost` which copies they have taken down.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.survivors import Chain
from ...problems.metrics.batch import Batch
from ...problems.system import Subsystem
from .fixed_states import Lost
from .scenario import RatedScenario, Scenario

Gate = Callable[[str, Sequence[str], int], str]
"""Adds a gate to a fault tree, and gives its name. It takes a label, the inputs, and how many of them must fail."""


class Survivors(NamedTuple):
    """The states that some designs can pass through in a mission, as their parts fail for good.

    Each state of the chain ends with an entry for each mortal fixed part, which is 1 while that is alive.
    """

    chain: Chain
    rates: Array
    """The rates that the chain's moves name × designs, for each mission."""
    batch: Batch
    """Each design as it is in the first state, then each in the second, and so on."""
    lost: Lost
    """The copies of those that are still voted on, but have failed."""


class Decision(ABC):
    """One way in which a module gets its answer from its copies."""

    name: ClassVar[str]
    """As a refusal names it."""
    copies_are_independent: ClassVar[bool]
    """Given the shocks and the fixed parts, whether a copy is good does not depend on the others, and the module
    fails if fewer than m are. The bounds within a module presume that, and say nothing where it does not hold."""
    is_plain_vote: ClassVar[bool]
    """Any m good copies are enough. Execution times, the profile and recorded outcomes are refused unless they are."""
    reconfigures: ClassVar[bool]
    """A failure in a mission changes which copies vote. Then the order of failures matters, and not just the end."""

    @abstractmethod
    def applies_to(self, subsystem: Subsystem) -> bool:
        """Whether the study asks for this decision in a module."""

    @abstractmethod
    def works(self, batch: Batch, scenario: Scenario, lost: Lost | None) -> Chance:
        """Designs × cases: the module gives a right answer, however late."""

    @abstractmethod
    def outages(self, batch: Batch, rated: RatedScenario, lost: Lost | None) -> Array:
        """3 × designs × times: the chances to be up and down, and the rate of going down by its own parts."""

    @abstractmethod
    def trip_rate(self, batch: Batch) -> Array:
        """For each design: how often it trips without cause."""

    @abstractmethod
    def fault_tolerance(self, batch: Batch) -> Array:
        """For each design: the most versions that can fail, whichever they are, with the module still up."""

    @abstractmethod
    def fault_tree(self, batch: Batch, gate: Gate, versions: list[list[str]], units: list[str]) -> list[str]:
        """The gates of one design, any of which fails the module. Each version is bad by any event of its list."""

    @abstractmethod
    def survivors(self, batch: Batch, fixed_exposures: Array) -> Survivors:
        """For designs of one layout; see `mission.py`. `fixed_exposures` is mortal fixed parts × designs."""

    def units_are_apart(self, subsystem: Subsystem) -> bool:
        """Whether the units are a pool that is independent of all else, and the same at all times.

        The software is then followed over time without them, and joined with each pool afterwards; see `pool.py`.
        """
        return False

    def slots_in_mission(self, batch: Batch) -> Array:
        """Slots × designs: the rows of the versions, in the order that `survivors` gives them."""
        return batch.members

    def spares_lone_version(self, subsystem: Subsystem) -> bool:
        """Whether a version that runs alone escapes the faults that are common to all versions."""
        return False

    def stays_as_designed(self, subsystem: Subsystem, n: int) -> float:
        """At least this is the chance that a design of n versions is never reconfigured in a mission."""
        return 0.0 if self.reconfigures else 1.0


def outages_in_series(first: Array, second: Array) -> Array:
    """Two independent blocks of up, down and the rate of outages. A failure counts only while the other is up."""
    first_up, first_down, first_rate = first
    second_up, second_down, second_rate = second
    up = first_up * second_up
    down = first_down + first_up * second_down
    return np.array([up, down, first_rate * second_up + first_up * second_rate])
