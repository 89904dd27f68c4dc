"""What a model hands to the rest of the package: each metric with its function, its needs and its bound."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...evaluators.base import Chance
from ..system import Subsystem, System
from .batch import Batch
from .bound import Bound
from .metric import Metric
from .needs import Lack
from .presentation import Presentation
from .sharing import Reads

Function = Callable[[Batch], Any]
"""Gives a value for each design; or, if it computes several metrics, a mapping from their names to such values."""


@dataclass(frozen=True, eq=False)
class Model:
    """What a group of metrics has in common."""

    name: str
    assumes: str
    """For the report."""
    effort: int
    """Solvers score the metrics of least effort first, since those may rule a design out."""
    reads: Reads = Reads.ALL
    """Designs that agree in these columns have the same values, which are computed once."""
    reads_vote: bool = True
    """Its figures are about a vote, so that a module for which they are asked has a voter."""
    over_time: bool = False
    """Scoring follows a curve, so that even a finished design is worth bounding first."""
    nonnegative: bool = True
    """No module can make up for another, so each must meet on its own a limit that the system must."""
    takes_left_out: bool = False
    """Its functions have an answer for a module that is left out. The others are never asked about one."""
    cautions: Callable[[Batch, bool], Iterable[str]] | None = None
    """The assumptions that one module's designs lean on. It is told whether an optimiser chose them."""

    @property
    def reads_hardware(self) -> bool:
        return Reads.HARDWARE in self.reads


PLUG_IN = Model(
    "plug-in",
    "Plug-in metrics are computed by their own code, which nvpopt does not check.",
    effort=100,
    reads_vote=False,
    nonnegative=False,
)


RULES = Model("rules", "", effort=0, reads_vote=False, nonnegative=False, takes_left_out=True)
"""Each rule is a hidden metric that counts its breaches, and a requirement on that."""


class Condition(NamedTuple):
    """A need that no key or column states alone."""

    words: str
    lacking: Callable[[Subsystem, bool], Iterable[Lack]]
    """What one module lacks. It is told whether the metric is the system's."""


@dataclass(frozen=True, eq=False)
class Definition:
    """The one declaration of a metric. Validation, scoring, the solvers, the warnings and the manual all read it."""

    metric: Metric
    function: Function
    model: Model
    bound: Bound = field(default_factory=Bound)
    conditions: tuple[Condition, ...] = ()
    adapt: Callable[[Definition, System, bool], Definition] | None = None
    """Where the rest depends on the study: the definition for its system or, if the flag is false, for one module."""
    driver: Model | None = None
    """The model that does the real work, if that is another: the cost of downtime takes an availability."""
    times_fixed: Chance | None = None
    """For a metric that multiplies over modules: the further factor of the fixed parts in series."""
    plus_fixed: float = 0.0
    """For one that adds over them, and is no sum over rows: what those parts add."""
    is_worst_of_modules: bool = False
    """The system's value is the worst of its modules'. So it meets a limit just if each of them does."""
    same_as: str | None = None
    """The metric for which it is another name."""
    shown_if: Callable[[System], bool] | None = None
    """Unless this holds, answers leave it out where the study does not ask for it."""
    nines: bool = False
    """It is no probability, and yet a factor of ten is a further nine."""
    added_later: bool = False
    """Release 1.0.0 did not have it, so a plug-in or a resource may bear its name."""
    presentation: Presentation = field(default_factory=Presentation)

    def for_each_module(self) -> Definition:
        """The metric in a study whose modules have it, but whose system has not."""
        return replace(self, metric=replace(self.metric, across="none"))

    @property
    def acts_as(self) -> Model:
        return self.driver or self.model

    @property
    def failure_name(self) -> str:
        """Of a probability's two names, that of the side on which it fails. Otherwise the only name."""
        if self.metric.complement and self.metric.better == "higher":
            return self.metric.complement
        return self.metric.name

    @property
    def is_plug_in(self) -> bool:
        return self.model.name == PLUG_IN.name


Registry = dict[str, Definition]


class Measure(NamedTuple):
    """A metric of the system, or of one module."""

    label: str
    """As the user writes it: `reliability` or `m1.reliability`."""
    name: str
    definition: Definition
    module: int | None = None

    @property
    def metric(self) -> Metric:
        return self.definition.metric

    @property
    def presentation(self) -> Presentation:
        return self.definition.presentation

    @property
    def prefix(self) -> str:
        """What stands before the name in the label: `m1.` or nothing."""
        return self.label.removesuffix(self.name)

    @property
    def group(self) -> str:
        return self.definition.model.name

    @property
    def lower_is_better(self) -> bool:
        return (self.metric.better == "lower") == (self.name == self.metric.name)
