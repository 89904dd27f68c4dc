"""What a bound is: how a model tells the solvers the best that an unfinished design can still become.

A proof decides the rows of a catalogue one by one. A *branch* is a design with its first rows decided, and it stands
for every way to finish it. If even the best of those misses a requirement, or loses to a design in hand, the whole
branch is dropped unseen. docs/architecture.md works one such bound by hand.

A model need not know how the search works. It names *channels*: simplified situations, such as one run or one instant,
in which each version is just good or bad with a known chance. The solver tabulates how few versions can be bad in
each, and the model turns those *tails* into a floor under its metric.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance
from ..designs.layout import columns
from ..system import Subsystem
from .batch import Batch

ROUNDING = 1 - 1e-13
"""Allows for a bound and its value being summed in different orders."""
QUADRATURE = 1 - 1e-6
"""Allows for the error of figures that are integrals or maxima over time."""
MOST_HAZARD = 745.0
"""−log of a reliability that rounds to 0."""


def either(first: Any, second: Any) -> Array:
    """The chance that at least one of two independent things goes wrong."""
    return first + (1 - np.minimum(first, 1.0)) * second


class Prices(NamedTuple):
    """The part of a metric that is a sum: so much for each version, each step of its maintenance, and each unit."""

    versions: Array
    teams: Array
    hardware: Array

    def of(self, subsystem: Subsystem, designs: Array) -> Array:
        counts, levels, units, _ = columns(subsystem.module, designs)
        total = np.einsum("dr,r->d", counts, self.versions)
        if len(self.hardware):
            total = total + np.einsum("dr,r->d", units, self.hardware)
        return total + np.einsum("dr,dr,r->d", counts, levels, self.teams) if self.teams.any() else total


def added_up(prices: Callable[[Subsystem], Prices], batch: Batch) -> Array:
    """The sum over the rows of each design of one module."""
    return prices(batch.subsystem).of(batch.subsystem, batch.designs)


class Cases(NamedTuple):
    """Situations in each of which a version is good or bad, independently of the others."""

    versions: Chance
    """Rows × maintenance levels × channels. The middle axis may have length 1."""
    weights: Array | None = None
    """Each channel's share, where the metric is a mean over them."""
    tails: Literal["vote", "up to the vote", "all"] = "vote"
    """Which numbers of bad versions the floor asks about. The vote is lost with n − m + 1 of them."""
    spared: Chance | None = None
    """With common cause: no shock strikes all copies of the row. `versions` then holds the chances short of that."""
    mixture: Array | None = None
    """Alternatives × channels. If given, `versions` has each channel once for each alternative, such as a state of the
    fixed parts, and a tail is their sum with these weights."""
    in_series: Chance | None = None
    """For each channel, in a system of one module: its fate hangs on the module; and it fails even so."""


class Pool(NamedTuple):
    """The hardware units of a module, each of which is up or down."""

    units: Chance
    speeds: Array | None = None
    most_speed: float = 0.0
    """No task needs more than this to be on time, so higher speeds need not be told apart."""
    spared: Chance | None = None
    """As for `Cases`."""


CasesOf = Callable[[Subsystem], Cases]
PoolOf = Callable[[Subsystem, int], Pool]
"""It is also given n, the number of versions."""


class Unfinished(NamedTuple):
    """What is decided in some branches. All of them will have n versions and the vote m."""

    batch: Batch
    """The versions and units chosen so far."""
    n: int
    m: int
    free_slots: Array
    """How many versions each branch still lacks."""
    open_row: int
    """The first row of the versions table that is not decided yet."""
    open_unit_row: int

    def open_copies(self) -> Array:
        """The rows that are not decided, each once for every copy that could still be taken."""
        high = self.batch.subsystem.space.software.high
        rows = np.arange(self.open_row, len(high))
        return np.repeat(rows, np.minimum(high[rows], self.free_slots.max(initial=0)))

    def filled(self, demerit: Array) -> Array:
        """Slots × branches: the rows of the chosen versions, and then the open rows of the least demerit."""
        rows, chosen = self.open_copies(), self.batch.members
        best = np.append(rows[np.argsort(demerit[rows], kind="stable")], [demerit.argmin()] * self.n)
        members = best[np.maximum(np.arange(self.n)[:, None] - (self.n - self.free_slots), 0)]
        members[: len(chosen)] = np.where(chosen >= 0, chosen, members[: len(chosen)])
        return members


class Outlook(ABC):
    """What the solver knows about every way to finish some branches. Each answer has a row for each branch.

    A chance of failure that it gives is never more than that of any finished design.
    """

    subsystem: Subsystem
    count: int
    n: int
    m: int

    @abstractmethod
    def tail(self, channels: CasesOf, bad: int | None = None) -> Array:
        """Branches × channels: P(at least so many versions are bad). By default, so many that the vote is lost."""

    @abstractmethod
    def mean_tail(self, channels: CasesOf) -> Array:
        """P(the vote is lost), averaged over the channels by their weights."""

    @abstractmethod
    def no_unit(self, pool: PoolOf) -> Array:
        """P(no unit of the pool is up). It is 0 for designs with no shared hardware."""

    @abstractmethod
    def too_slow(self, pool: PoolOf, needed: Array) -> Array:
        """P(the speed of the units that are up is at most `needed`), which is branches × cases."""

    @abstractmethod
    def top_speed(self, pool: PoolOf) -> Array:
        """The most speed that all units together can have."""

    @abstractmethod
    def of_chosen(self, function: Callable[[Unfinished], Array]) -> Array:
        """A function of what is decided already. It is computed once, however often the outlook is narrowed."""


class LinearBounds(NamedTuple):
    """Linear bounds: for every design, each entry of `weights @ features + offsets` is at most the value."""

    weights: Array
    offsets: Array


class SeriesBound(ABC):
    """A bound over modules in series, for a metric that neither adds nor multiplies over them.

    Each option of each module gets *features*: numbers that do add over the modules, and that never make the metric
    better by growing. Values are on the bound's `scale`: −log(1 − p) of a failure probability p, p itself, or plain.
    """

    scale: Literal["hazard", "share", "plain"]
    features: list[Array]
    """For each module, options × features. NaN marks an option on which the metric is undefined."""
    decisive = False
    """The floor of a whole design's features is its value."""

    @abstractmethod
    def lower_bound(self, summed: Array) -> Array:
        """The least value of designs whose summed features are at least these."""

    @abstractmethod
    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        """Linear bounds that hold while the summed features lie from `low` to `high`."""


class StructureBound(NamedTuple):
    """A bound for a chance of failure that follows the structure. In each channel the blocks fail independently."""

    modules: list[Chance]
    """For each module, options × channels."""
    fixed: Chance
    """Parts × channels."""
    weights: Array
    """Cases × means. The metric is at least the largest of these means of the system's chance to fail."""
    risks: list[Array]
    """For each module, options × figures. The bound holds if an option stands in for one that is nowhere lower."""
    decisive: bool
    """Such a replacement never makes the metric itself worse."""


class ModuleOptions:
    """The options of each module. Bounds that build the same features from them share those."""

    def __init__(self, batches: list[Batch]) -> None:
        self.batches, self.system = batches, batches[0].system
        self._built: dict[Any, Any] = {}

    def shared(self, build: Callable[[ModuleOptions], Any]) -> Any:
        if build not in self._built:
            self._built[build] = build(self)
        return self._built[build]


@dataclass(frozen=True)
class Bound:
    """All that the solvers know about a metric. With nothing declared, a proof scores every design."""

    prices: Callable[[Subsystem], Prices] | None = None
    """The part of the metric that is a sum over rows."""
    constant: float = 0.0
    """What is added to that sum, once."""
    in_module: Callable[[Outlook], Any] | None = None
    """The best that each branch can reach, besides the sum: for a probability, the least chance of the bad outcome.

    NaN says that the metric is undefined on the whole branch.
    """
    cases: tuple[CasesOf, ...] = ()
    """The channels that `floor` asks about."""
    pools: tuple[PoolOf, ...] = ()
    in_series: Callable[[ModuleOptions], SeriesBound] | None = None
    """For a metric whose `across` is joint. It too leaves out the sum."""
    on_structure: Callable[[ModuleOptions], StructureBound] | None = None
    """A further term, where the modules are not in series."""
    cut: Callable[[Batch, ModuleOptions], list[Array]] | None = None
    """For a worst case over time: each option's hazard at the time at which one design is worst. MILP needs it."""

    @property
    def is_sum(self) -> bool:
        return self.prices is not None and self.in_module is None
