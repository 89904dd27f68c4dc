"""The records that answers are made of. Their fields are the keys of the JSON, which docs/results.md describes.

A field whose default is None is left out of the JSON while it is None. Any other field is always written.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import isfinite
from typing import Any, dataclass_transform

import numpy as np

from ..problems.designs.layout import DesignData
from ..study.account import Unread

Number = float | None
"""None stands for a value that is undefined or infinite."""
Limit = int | float | str
"""A limit as it was written: text, if a float cannot hold all its digits."""
Data = dict[str, Any]
"""Plain data whose keys are the user's or a fit's own."""


def strict(data: Any) -> Any:
    """Data as strict JSON holds it: plain numbers and lists, with None for infinity and NaN."""
    if isinstance(data, float):
        return float(data) if isfinite(data) else None
    if type(data) in (int, str):
        return data
    if isinstance(data, dict):
        return {key: strict(value) for key, value in data.items()}
    if isinstance(data, np.ndarray | np.generic):
        return strict(data.tolist())
    if isinstance(data, list | tuple):
        return [strict(item) for item in data]
    return data


@dataclass_transform(kw_only_default=True)
class Record:
    """A dataclass that holds only what JSON can, so that a saved answer reads back as it was."""

    def __init_subclass__(cls) -> None:
        dataclass(kw_only=True)(cls)

    def __post_init__(self) -> None:
        vars(self).update(strict(vars(self)))


class UnreadInput(Record):
    """Something that the study states, and that the answer does not rest on."""

    kind: str
    place: str
    subject: str
    problem: str
    remedy: str

    @classmethod
    def of(cls, note: Unread) -> UnreadInput:
        place = str(note.place)
        return cls(kind=note.kind, place=place, subject=note.subject, problem=note.problem, remedy=note.remedy)

    @property
    def text(self) -> str:
        return f"{self.place}: {self.problem} {self.remedy}"


class ColumnAsRead(Record):
    column: str | None
    """None if nothing reads it."""
    header: str
    unit: str
    values: list[str]
    """The first few, in that unit."""
    ignored: bool


class TableAsRead(Record):
    table: str
    place: str
    rows: int
    columns: list[ColumnAsRead]


class Objective(Record):
    metric: str
    sense: str


class StatedLimit(Record):
    metric: str
    operator: str
    limit: Limit


class CheckedRequirement(StatedLimit):
    value: Number
    met: bool
    margin: Number


class ObservedTests(Record):
    module: str | None
    tests: int
    failures: int
    observed: float
    upper: float
    independent: float
    p_value: float


class CategoryShare(Record):
    module: str | None
    category: str
    share_of_runs: float
    run_failure_probability: float
    share_of_failures: float


class Causes(Record):
    """The share of a figure that would go if each never failed."""

    sources: dict[str, float]
    parts: dict[str, float]


class WholeFigure(Record):
    """The figure by all sources, where it is far worse than a narrower one that was asked for."""

    narrow: str
    metric: str
    value: float
    ratio: Number


class CutSet(Record):
    """Blocks that take the system down by failing together, and of which none can be spared."""

    blocks: list[str]
    probability: float
    share: float


class BlockImportance(Record):
    block: str
    probability: float
    birnbaum: Number
    fussell_vesely: Number


class WeakSpots(Record):
    """How the blocks of a structure bring about one figure."""

    metric: str
    cut_sets: list[CutSet]
    single_points_of_failure: list[str]
    importance: list[BlockImportance]


class SafetyPart(Record):
    """A module or a fixed part of a safety function."""

    name: str | None
    share: Number
    """Of PFDavg: what would go if it never failed."""
    architecture: str | None = None
    hardware_fault_tolerance: int | None = None


class PartTests(Record):
    """How a part with hidden failures is tested in a design. A coverage is a share of all its hidden failures."""

    name: str
    test_interval: Number
    test_coverage: float
    partial_test_interval: Number
    partial_test_coverage: float
    overhaul_interval: Number


class SafetyFunction(Record):
    """A design in the terms of IEC 61508. The band is that of its random failures alone; 0 is below SIL 1."""

    pfd_avg: float
    risk_reduction_factor: Number
    band: int
    parts: list[SafetyPart]
    fault_tolerance_asked: int | None = None
    """Of each module in series, by IEC 61511 in that band."""
    tests: list[PartTests] | None = None


class Comparison(Record):
    """A paired test of a design against the best single version, on the tests where just one of the two errs."""

    metric: str
    version: str
    only_design: int
    only_version: int
    p_value: float
    verdict: str
    """better, worse, or unclear at the 5% level."""


class HeldOut(Record):
    """How often the chosen design fails on recorded tests that took no part in the choice."""

    module: str | None
    folds: int
    failures: int
    tests: int
    estimate: float
    low: float
    high: float
    misses: list[str] | None = None
    """The requirements that the estimate does not meet."""
    metrics: dict[str, Number] | None = None
    against_single: list[Comparison] | None = None


class Member(Record):
    """One version of an ensemble: its accuracy alone, the share of items that reach it, and the metrics without it."""

    version: str
    alone: float
    called: Number
    without: dict[str, Number] | None


class Ensemble(Record):
    module: str | None
    members: list[Member]
    against_single: list[Comparison]
    best_single: dict[str, Number] | None = None
    """The metrics of the version that it is set against."""


class UnderUncertainty(Record):
    """The share of the samples in which a design meets all requirements, and its 95% interval."""

    samples: int
    share: float
    low: float
    high: float


class Extras(Record):
    """What analyses add to the record of a design. Each is None until one has something to say."""

    observed: list[ObservedTests] | None = None
    categories: list[CategoryShare] | None = None
    causes: dict[str, Causes] | None = None
    whole_system: list[WholeFigure] | None = None
    structure: WeakSpots | None = None
    safety: SafetyFunction | None = None
    ensemble: list[Ensemble] | None = None
    held_out: list[HeldOut] | None = None
    under_uncertainty: UnderUncertainty | None = None
    beaten_by: list[str] | None = None
    """Of a named design: those of the answer's designs that are at least as good in every objective."""
    same_as: str | None = None
    broken_rules: list[str] | None = None
    outside_choose: bool | None = None


class _Scored(Record):
    name: str
    feasible: bool
    design: DesignData
    metrics: dict[str, Any]
    requirements: list[CheckedRequirement]


class DesignEntry(Extras, _Scored):
    """A design with its metrics. The fields of the last base come first in the JSON."""


class Simulated(Record):
    estimate: Number
    low: Number
    high: Number
    analytic: Number
    events: Number
    verdict: str


class Estimates(Record):
    simulated: dict[str, Simulated]


class SimulatedDesign(Estimates, DesignEntry):
    pass


class Spread(Record):
    """A metric over the samples. `low` and `high` are the 5% and 95% points."""

    mean: Number
    low: Number
    median: Number
    high: Number


class OverSamples(Record):
    """How one design fares over the samples of the uncertain inputs."""

    probability_feasible: float
    probability_feasible_low: float
    probability_feasible_high: float
    probability_best: float
    expected_regret: Number
    intervals: dict[str, Spread]


class SampledDesign(OverSamples, DesignEntry):
    pass


class Influence(Record):
    """Spearman's rank correlation, over the samples, of an uncertain input with a metric of one design."""

    design: str
    metric: str
    input: str
    correlation: float


class Resolved(Record):
    """The optimum under other requirements, and by how much its objective differs."""

    status: str
    objective: str
    value: Number
    design: DesignData | None
    change: Number


class Nine(Resolved, StatedLimit):
    step: int


class RequirementPrice(Resolved):
    requirement: str
    action: str
    limit: Limit | None


class Reach(Record):
    """How far one requirement can be met."""

    requirement: str
    metric: str
    best_alone: Number
    best_with_others: Number
    proved: bool


class ShortModule(Record):
    """A module of which no design can carry every level of demand."""

    module: str | None
    most_capacity: float
    demand: float
    """The lowest level that is above it."""
    share: float
    """That of the time in which the demand is so high, or higher."""


class Explanation(Record):
    conflicts: list[list[str]]
    requirements: list[Reach]
    nearest: DesignEntry | None
    short_of_demand: list[ShortModule] | None = None


class SampleShares(Record):
    """The share of samples in which a design meets all requirements: of those searched, and of fresh ones."""

    share: float | None = None
    fresh_share: float | None = None
    fresh_low: float | None = None
    fresh_high: float | None = None


class NearestRobust(SampleShares, DesignEntry):
    pass


class Robust(SampleShares):
    confidence: float
    samples: int
    expected_objective: Number = None
    nearest: NearestRobust | None = None


class Breakpoint(Record):
    value: int | float
    below: DesignData | None
    above: DesignData | None
    below_metrics: dict[str, Any] | None
    above_metrics: dict[str, Any] | None


class Elasticity(Record):
    metric: str
    input: str
    value: Number
    elasticity: Number
    small_side_elasticity: Number
    metric_complemented: bool
    input_complemented: bool
    change_at_minus_10: Number
    change_at_plus_10: Number
    smooth: bool
    rank: int = 0


class Importance(Record):
    metric: str
    module: str | None
    table: str
    part: str
    importance: Number
