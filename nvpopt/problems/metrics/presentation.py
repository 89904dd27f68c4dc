"""What analyses and reports need to know about a metric. They ask its definition, and name no metric themselves."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, IntEnum, StrEnum, auto
from typing import Literal, NamedTuple


class Failure(IntEnum):
    """What a probability is the chance of. Where an analysis may choose, it takes the first that the study has."""

    REQUEST = auto()
    """A request gets no right answer in time, for whatever reason."""
    OUTAGE = auto()
    MISSION = auto()
    RUN = auto()
    """One run is wrong, with no regard to time or to outages."""


class When(IntEnum):
    """How a chance that may change with time becomes one figure. Again the first is preferred."""

    OVERALL = auto()
    """The mean over the horizon, or the one value of a chance that has no course in time."""
    WORST = auto()
    END = auto()


class CurveKind(StrEnum):
    """The curves that can be computed, in the order of the report. The values are public names."""

    SERVICE = "service"
    AVAILABILITY = "availability"
    EXECUTION_TIME = "execution_time"
    MISSION = "mission_reliability"
    BAD_RUN = "unacceptable_probability"


class Curve(NamedTuple):
    """The course in time behind a metric, and the words on its chart."""

    kind: CurveKind
    heading: str
    axis: str
    limited_by: str | None = None
    """The metric whose limits are drawn across the chart, if that is another."""


class Play(IntEnum):
    """What the simulator can play out. The values seed its random numbers, so they must never change."""

    TASK = 0
    OUTAGES = 1
    RUNS = 2
    LANES = 3
    SERVICE = 4
    ATTRITION = 5
    OUTAGE_RATE = 6
    TRIPS = 8


class Birnbaum(NamedTuple):
    """How `sensitivity` takes the importance of a part for a metric."""

    resolution: float
    """The share of the figure below which a difference is lost in rounding or in quadrature."""
    lane_unit: Literal["availability", "transient_probability"] | None = None
    """With lanes: the column that says how the unit under a version fails in this figure."""


class Role(Enum):
    """A place that one metric alone fills, in a table or a sentence about a topic."""

    PRICE = auto()
    SIZE = auto()
    """These two place each single version on the chart of price and accuracy."""
    PFD = auto()
    PFH = auto()
    TRIPS = auto()
    TOLERANCE = auto()
    """These four describe a safety function."""
    BY_CATEGORY = auto()
    """The chance that is split over the categories of the run profile."""
    NOT_RIGHT = auto()
    WRONG = auto()
    UNDECIDED = auto()
    RISK = auto()
    """These four are shares of the recorded tests. The risk is the share wrong among those decided."""
    IF_INDEPENDENT = auto()
    """The share not right that independent versions would give."""


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """A metric needs none of this: without it, it is listed under its name, and no analysis singles it out.

    Where a probability has two names, all but the titles is said of its failure side.
    """

    title: str = ""
    """For the middle of a sentence. By default it is the name, with spaces."""
    complement_title: str = ""
    role: Role | None = None

    failure: Failure | None = None
    top_event: When | None = None
    """Set if the figure is the chance that some blocks are down together, so that it has cut sets and a fault tree."""
    all_sources: bool = False
    """It counts every source of failure, so answers say how much of it each source and each part causes."""
    wider: str | None = None
    """The metric that answers the same question by all sources."""
    multiple_of: str | None = None
    """The probability of which it is a multiple, as the downtime is of the mean unavailability."""
    narrow_part: str | None = None
    """For a sum: the one term that reads failures, and so the one to name where sources are left out."""
    part_of_total: bool = False
    """It is a term of the total cost."""
    upper_bound_of: str | None = None
    """The observed share of which it is the confidence bound."""
    infinite_if_defined: str | None = None
    """JSON has null for both infinite and undefined. This metric has a value just where the null means infinite."""

    curve: Curve | None = None
    play: Play | None = None
    """What is simulated for a design that has this metric."""
    birnbaum: Birnbaum | None = None
    headline: bool = False
    """`sensitivity` reports it for a study that asks for nothing."""

    uses_keys: tuple[str, ...] = ()
    """Keys of the study that are called unused unless one of the metrics that list them is available."""
    missed_if_absent: bool = False
    """If only some cells keep it from being available, a warning names the first."""
