"""What a kind of failure must say about itself. A new kind is one file here, and one entry in `table.KINDS`.

The kinds of one part are independent, and the part is good only if none has struck. No metric reads a column of
failure data: each asks the kinds. The methods that they ask are abstract, so a kind cannot be made until it has
answered for every metric. Where it has no answer, its `lacks` gives a `refusal`, and the metric is not offered.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from ...evaluators.base import Array, Chance
from ...problems.metrics.needs import Lack
from ...problems.system import Subsystem
from ...study.catalogue.modules import Catalogue
from .law import Law
from .upkeep import Upkeep

Row = Any
"""A row of the table of versions, of hardware or of fixed parts."""
Expression = Any
"""A probability in a fault tree: a number, a parameter's name, or a tuple of an Open-PSA operation and its inputs."""


class Question(Enum):
    """What a metric asks about the parts."""

    RUN = auto()
    """Is one run right, outages aside?"""
    AVAILABILITY = auto()
    """Is the part up at a time?"""
    SERVICE = auto()
    """Both of these."""
    OUTAGE_RATE = auto()
    """How often does it go down?"""
    MISSION = auto()
    """Does it last a mission without repair?"""
    SURVIVORS = auto()
    """Asked besides MISSION where the order of failures matters. The exposure is then taken as a constant rate."""
    TRIPS = auto()
    """How often does it trip without cause?"""


class Trips(NamedTuple):
    rate: float
    restore_rate: float


class FailureKind(ABC):
    """One way in which a part can fail."""

    name: ClassVar[str]
    """As the causes of failure show it. Kinds with the same name are one cause, and a table may mix them."""
    sources: ClassVar[Mapping[str, str | None]]
    """The tables whose rows can fail in this way. Each has the key of `SOURCES` by which a metric leaves that out."""

    @abstractmethod
    def is_stated(self, row: Row) -> bool:
        """Whether the row says that it can fail in this way."""

    @abstractmethod
    def switched_off(self) -> Mapping[str, Any]:
        """The cells with which a row never fails in this way."""

    @abstractmethod
    def lacks(self, table: Table, question: Question) -> Iterator[Lack]:
        """The data that is missing for a question, or the `refusal` of one that this kind cannot answer."""

    @abstractmethod
    def present(self, table: Table) -> Chance | None:
        """For each row, a constant chance to be up. None if this kind has no such effect."""

    @abstractmethod
    def right(self, table: Table) -> Chance | None:
        """For each row, the chance that one run is right while the part is up. None if this kind spoils no run."""

    @abstractmethod
    def law(self, row: Row, upkeep: Upkeep) -> Law | None:
        """How the row goes down and comes up over time: its curve, its rate and its tests. None if it stays up."""

    @abstractmethod
    def steady_rate(self, row: Row) -> float | None:
        """How often a unit fails whose chance to be up is constant. None if it states no such rate."""

    @abstractmethod
    def exposure(self, row: Row, duration: float) -> float:
        """The cumulative hazard: −log of the chance to last so long without repair."""

    @abstractmethod
    def events(self, table: Table, index: int, upkeep: Upkeep, question: Question, time: str) -> dict[str, Expression]:
        """The basic events of one copy in a fault tree, by label. A mission's tree has the `mean_rate` already."""

    @abstractmethod
    def failover_rate(self, row: Row) -> float:
        """How often this failure makes others take over. One that does not show at once never does."""

    def mean_rate(self, row: Row, time: str) -> Expression:
        """For a mission's fault tree: the exposure until `time`, over that time. By default the rate is constant."""
        return self.exposure(row, 1.0)

    def exposure_until(self, row: Row, times: Array) -> Array:
        """The exposure at each of many times. By default the rate is constant."""
        return self.exposure(row, 1.0) * times

    def trips(self, row: Row) -> Trips | None:
        """Most failures stop a part from acting. These make it act without cause."""
        return None

    def occurs_in(self, table: Table) -> bool:
        return any(self.is_stated(row) for row in table.rows)

    def stands_in_for_rates(self, table: Table) -> bool:
        """Whether the table has an availability by this kind alone, with no hazard_rate or repair_rate."""
        return False

    def refusal(self, table: Table, reason: str) -> Iterator[Lack]:
        """For `lacks`: the rows that fail in this way, for a metric that cannot count that."""
        for index, row in enumerate(table.rows):
            if self.is_stated(row):
                yield Lack(table.place(index), f"{row.name} without {self.name}, since {reason}.")


class ConstantChance(FailureKind):
    """A failure whose chance is the same at all times. So it has no curve, no rate, and no exposure."""

    def law(self, row: Row, upkeep: Upkeep) -> None:
        return None

    def steady_rate(self, row: Row) -> None:
        return None

    def exposure(self, row: Row, duration: float) -> float:
        return 0.0

    def failover_rate(self, row: Row) -> float:
        return 0.0


class Outage(FailureKind):
    """A failure that strikes at some time, and lasts until it is repaired. Its `law` says all about it."""

    def present(self, table: Table) -> None:
        return None

    def right(self, table: Table) -> None:
        return None

    def steady_rate(self, row: Row) -> None:
        return None


class Table:
    """The rows of one table, as a kind of failure sees them."""

    def __init__(self, catalogue: Catalogue, subsystem: Subsystem | None, kinds: Sequence[FailureKind]) -> None:
        """The fixed parts belong to no `subsystem`."""
        self.catalogue = catalogue
        self.name = catalogue.kind
        self.rows = catalogue.rows
        self.subsystem = subsystem
        self.kinds = [kind for kind in kinds if self.name in kind.sources]

    def place(self, index: int | None = None) -> str:
        return str(self.catalogue.place(index))

    def laws(self, row: Row, maintenance: int = 1) -> tuple[Law, ...]:
        """The independent processes that take the row down."""
        upkeep = Upkeep.of(row, maintenance)
        laws = [kind.law(row, upkeep) for kind in self.kinds]
        return tuple(law for law in laws if law is not None)

    @cached_property
    def has_outages(self) -> bool:
        """Whether the chance of some row to be up changes over time."""
        return any(self.laws(row) for row in self.rows)

    @cached_property
    def right_by_kind(self) -> dict[FailureKind, Chance]:
        """What each kind that bears on single runs says about the rows."""
        chances = {kind: kind.right(self) for kind in self.kinds}
        return {kind: chance for kind, chance in chances.items() if chance is not None}

    def has_cause(self, row: Row, name: str) -> bool:
        """Whether the row states any of the kinds that go by that name."""
        return any(kind.is_stated(row) for kind in self.kinds if kind.name == name)
