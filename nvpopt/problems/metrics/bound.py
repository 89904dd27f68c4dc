"""What a bound is: how a model tells the solvers the best that an unfinished design can still become.

A proof decides the rows of a catalogue one by one. A *node* is a design with its first rows decided, and it stands for
all of its *completions*. If even the best of those misses a requirement, or loses to a design in hand, the node is
dropped unseen. docs/architecture.md works one such bound by hand.

A model need not know how the search works. It names *cases*: simplified scenarios, such as one run or one instant, in
which each version is just good or bad with a known chance. The solver tabulates how few versions can be bad in each,
and the model turns those *tails* into a lower bound on its metric.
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
        counts, maintenance, units, _ = columns(subsystem.module, designs)
        # einsum adds in one order whatever the size of the batch, so a design's sum is always the same to the last bit.
        total = np.einsum("dr,r->d", counts, self.versions)
        if len(self.hardware):
            total = total + np.einsum("dr,r->d", units, self.hardware)
        if self.teams.any():
            total = total + np.einsum("dr,dr,r->d", counts, maintenance, self.teams)
        return total


def added_up(prices: Callable[[Subsystem], Prices], batch: Batch) -> Array:
    """The sum over the rows of each design of one module."""
    return prices(batch.subsystem).of(batch.subsystem, batch.designs)


class Load(NamedTuple):
    """A demand on the capacities of the good versions, in whole steps."""

    capacities: Array
    """For each row."""
    missed: Array
    """For each sum of those from 0: the share of the demand that it misses. Any higher sum misses none."""


class Cases(NamedTuple):
    """Simplified scenarios, in each of which a version is good or bad, independently of the others."""

    versions: Chance
    """Rows × maintenance levels × cases. The middle axis may have length 1.

    The two sides need not sum to 1, as with geometric means. A tail is a sum of their products in any case.
    """
    weights: Array | None = None
    """Each case's share, where the metric is a mean over them."""
    tails: Literal["vote", "up to the vote", "all"] = "vote"
    """Which numbers of bad versions the bound asks about. The vote is lost with n − m + 1 of them."""
    spared: Chance | None = None
    """With common cause: no shock strikes all copies of the row. `versions` then holds the chances short of that."""
    mixture: Array | None = None
    """Alternatives × cases. If given, `versions` has each case once for each alternative, such as a state of the
    fixed parts, and a tail is their sum with these weights."""
    in_series: Chance | None = None
    """For each case, in a system of one module: its fate hangs on the module; and it fails even so."""
    load: Load | None = None
    """If given, the bound may ask for `Outlook.falls_short`."""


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
    """What is decided in some nodes. All of them will have n versions and the vote m."""

    batch: Batch
    """The versions and units chosen so far."""
    n: int
    m: int
    free_slots: Array
    """How many versions each node still lacks."""
    open_row: int
    """The first row of the versions table that is not decided yet."""
    open_unit_row: int

    def open_copies(self) -> Array:
        """The rows that are not decided, each once for every copy that could still be taken."""
        high = self.batch.subsystem.space.software.high
        rows = np.arange(self.open_row, len(high))
        return np.repeat(rows, np.minimum(high[rows], self.free_slots.max(initial=0)))

    def filled(self, demerit: Array) -> Array:
        """Slots × nodes: the rows of the chosen versions, and then the open rows of the least demerit."""
        on_offer = self.open_copies()
        best_first = on_offer[np.argsort(demerit[on_offer], kind="stable")]
        # A node that the open rows cannot fill has no completion, so any row will do for it.
        best_first = np.append(best_first, [demerit.argmin()] * self.n)
        chosen_count = self.n - self.free_slots
        members = best_first[np.maximum(np.arange(self.n)[:, None] - chosen_count, 0)]
        chosen = self.batch.members
        members[: len(chosen)] = np.where(chosen >= 0, chosen, members[: len(chosen)])
        return members


class Outlook(ABC):
    """What the solver knows about all completions of some nodes. Each answer has a row for each node.

    A chance of failure that it gives is never more than that of any completion.
    """

    subsystem: Subsystem
    count: int
    n: int
    m: int

    @abstractmethod
    def tail(self, cases: CasesOf, bad: int | None = None) -> Array:
        """Nodes × cases: P(at least so many versions are bad). By default, so many that the vote is lost."""

    @abstractmethod
    def mean_tail(self, cases: CasesOf) -> Array:
        """P(the vote is lost), averaged over the cases by their weights."""

    @abstractmethod
    def falls_short(self, cases: CasesOf) -> Array:
        """Nodes × cases: P(the capacities of the good versions miss the load of the cases)."""

    @abstractmethod
    def no_unit(self, pool: PoolOf) -> Array:
        """P(no unit of the pool is up). It is 0 for designs with no shared hardware."""

    @abstractmethod
    def too_slow(self, pool: PoolOf, needed: Array) -> Array:
        """P(the speed of the units that are up is at most `needed`), which is nodes × cases."""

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

    Each option of each module gets *features*: numbers that do add over the modules, and that never lower the bound
    by growing. A number that helps, such as a chance to be up, is negated.

    Values are on the bound's `scale`: −log(1 − p) of a failure probability p, p itself, or plain.
    """

    scale: Literal["hazard", "share", "plain"]
    features: list[Array]
    """For each module, options × features. NaN marks an option on which the metric is undefined."""
    decisive = False
    """The lower bound of a whole design's features is its value."""

    @abstractmethod
    def lower_bound(self, summed: Array) -> Array:
        """The least value of designs whose summed features are at least these."""

    @abstractmethod
    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        """Linear bounds that hold while the summed features lie from `low` to `high`."""


class StructureBound(NamedTuple):
    """A bound for a chance of failure that follows the structure. In each case the blocks fail independently."""

    modules: list[Chance]
    """For each module, options × cases."""
    fixed: Chance
    """Parts × cases."""
    weights: Array
    """Cases × means. The metric is at least the largest of these means of the system's chance to fail."""
    risks: list[Array]
    """For each module, options × figures. The bound holds if an option stands in for one that is nowhere lower."""
    decisive: bool
    """Such a replacement never makes the metric itself worse."""


class ModuleOptions:
    """The options of each module. Bounds that build the same features from them share those."""

    def __init__(self, batches: list[Batch]) -> None:
        self.batches = batches
        self.system = batches[0].system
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
    """The best that each node can reach, besides the sum: for a probability, the least chance of the bad outcome.

    NaN says that the metric is undefined on the whole node.
    """
    cases: tuple[CasesOf, ...] = ()
    """The cases that `in_module` asks about."""
    pools: tuple[PoolOf, ...] = ()
    in_series: Callable[[ModuleOptions], SeriesBound] | None = None
    """For a metric whose `across` is joint. It too leaves out the sum.

    A probability that declares one must never be better for modules in series than for any one of them alone, unless
    it denies `limits_each_module`.
    """
    limits_each_module: bool = True
    """A limit on the system's figure may be asked of each module alone. Failover from a shared part denies that."""
    on_structure: Callable[[ModuleOptions], StructureBound] | None = None
    """A further term, where the modules are not in series."""
    cut: Callable[[Batch, ModuleOptions], list[Array]] | None = None
    """For a worst case over time: each option's hazard at the time at which one design is worst. MILP needs it."""
    sees_module_alone: bool = False
    """`in_module` knows nothing of what lies around the module, such as a backup that a structure puts beside it."""

    @property
    def is_sum(self) -> bool:
        """The sum is the metric's very value, so a solver need not score it."""
        return self.prices is not None and self.in_module is None
