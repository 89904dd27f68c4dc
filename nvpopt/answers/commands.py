"""The answer of each command."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import field
from typing import Any, Literal

from ..problems.designs.layout import DesignData
from ..problems.problem import Problem
from ..solvers.run import Status
from ..study.account import Unread
from ..study.schema.spec import FORMAT
from .records import (
    Breakpoint,
    Data,
    DesignEntry,
    Elasticity,
    Explanation,
    HeldOut,
    Importance,
    Influence,
    Nine,
    Number,
    Objective,
    Record,
    RequirementPrice,
    Robust,
    SampledDesign,
    SimulatedDesign,
    TableAsRead,
    UnreadInput,
)


class Answer(Record):
    format: int = FORMAT
    command: str = ""
    name: str | None
    warnings: list[str]
    caveats: list[str] | None = None
    """The warnings that belong beside the answer itself."""
    unread: list[UnreadInput] = field(default_factory=list)
    """The warnings that come before the answer. Each `Unread` among the warnings is entered here."""

    def __post_init__(self) -> None:
        notes = [note for note in dict.fromkeys(self.warnings) if isinstance(note, Unread)]
        self.unread = [*self.unread, *map(UnreadInput.of, notes)]
        self.caveats = list(dict.fromkeys(self.caveats or ())) or None
        warnings = [*(entry.text for entry in self.unread), *self.warnings, *(self.caveats or ())]
        self.warnings = [str(warning) for warning in dict.fromkeys(warnings)]
        super().__post_init__()


class Solved(Answer):
    command: str = "solve"
    status: Status
    solver: str
    space_size: int | None
    evaluations: int
    seconds: float
    bound: Number
    gap: Number
    objectives: list[Objective]
    designs: Sequence[DesignEntry]
    why_solver: str | None
    stopped: str | None
    seed: int
    explanation: Explanation | None = None
    own_constraints: bool | None = None
    robust: Robust | None = None
    cross_validation: list[HeldOut] | None = None
    nines: list[Nine] | None = None
    named_designs: list[DesignEntry] | None = None
    resolution: dict[str, float] | None = None
    covered: bool | None = None
    """With a resolution: it is proved that one of the designs matches every feasible design within those shares."""
    selected_from: int | None = None
    """The size of the whole front, if `designs` is only a selection from it."""


class Alternatives(Solved):
    """`status`, `bound` and `gap` are about the best design."""

    command: str = "alternatives"
    within: float
    complete: bool
    more: bool = False
    """Further designs are known to be within that share, beyond the most that were asked for."""
    parts: dict[str, Data]
    """`with` and `without` are the best objective, and each has its status."""


class Evaluated(Answer):
    command: str = "evaluate"
    designs: Sequence[DesignEntry]


class Exported(Answer):
    command: str = "export"
    designs: Sequence[DesignEntry]
    top_event: str
    probability: float
    tree: str


class Checked(Answer):
    command: str = "check"
    space_size: int | None
    modules: list[str]
    objectives: list[Objective]
    requirements: list[str]
    named_designs: list[str]
    solver: str
    why_solver: str
    metrics: list[str]
    tables: list[TableAsRead] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
    """How headers, sheets and layouts were taken."""


class Analysis(Answer):
    seed: int
    stopped: str | None = None


class Simulation(Analysis):
    command: str = "simulate"
    samples: int
    confidence: float
    designs: Sequence[SimulatedDesign]


class SweepPoint(Record):
    settings: Data
    reason: str | None
    changed: bool = False


class SolvedPoint(Solved, SweepPoint):
    pass


class InvalidPoint(SweepPoint):
    status: Literal["invalid"]
    designs: list[DesignEntry]
    warnings: list[str]


class Sweep(Analysis):
    command: str = "sweep"
    objectives: list[Objective]
    vary: dict[str, list[Any]]
    runs: list[SolvedPoint | InvalidPoint]


class Breakeven(Analysis):
    command: str = "breakeven"
    objectives: list[Objective]
    path: str
    low: float
    high: float
    points: int
    proved: bool
    first: DesignData | None
    breakpoints: list[Breakpoint]


class Sensitivity(Analysis):
    command: str = "sensitivity"
    objectives: list[Objective]
    designs: Sequence[DesignEntry]
    elasticities: list[Elasticity]
    importance: list[Importance]
    requirements: list[RequirementPrice]


class Uncertainty(Analysis):
    command: str = "uncertainty"
    samples: int
    method: str
    uncertain: list[str]
    objectives: list[Objective]
    designs: Sequence[SampledDesign]
    influence: list[Influence] | None = None


class Fit(Answer):
    """The keys of each fit are the parameters of its model."""

    source: str
    fits: list[Data]
    study: Data


class FailuresFit(Fit):
    command: str = "fit failures"


class ProfileFit(Fit):
    command: str = "fit profile"


class CoincidencesFit(Fit):
    command: str = "fit coincidences"
    versions: int
    tests: int
    counts: list[int]
    expected_counts: list[float]
    independence: Data | None = None
    correlations: list[Data] | None = None


_KINDS = Solved, Evaluated, Exported, Checked, Simulation, Sweep, Breakeven, Sensitivity, Uncertainty, Alternatives
ANSWERS: dict[str, type[Answer]] = {kind.command: kind for kind in (*_KINDS, FailuresFit, ProfileFit, CoincidencesFit)}


def objectives_of(problem: Problem) -> list[Objective]:
    return [
        Objective(metric=c.measure.label, sense="minimize" if c.sign > 0 else "maximize") for c in problem.objectives
    ]


def printable(size: int) -> int | None:
    """Python refuses to write or read a whole number of more than 4,300 digits."""
    return size if size < 10**4000 else None
