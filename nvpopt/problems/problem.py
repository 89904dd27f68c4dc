"""A study as an optimisation problem: a matrix of designs in, a matrix of keys out."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ..evaluators.base import Array, pieces
from ..study.errors import InputError
from ..study.study import CheckedStudy
from .designs.layout import spans
from .designs.space import Space
from .metrics.batch import Batch
from .metrics.criterion import Criterion
from .metrics.definition import Measure, Registry
from .metrics.measures import Measures, value_of
from .metrics.metric import shown_side
from .metrics.rules import rule_criteria
from .system import System

SPEND = "total_cost"
"""What is minimised if the study names no objective. Its sum over rows breaks every tie."""


def _stated_criteria(metrics: Measures) -> tuple[list[Criterion], list[Criterion]]:
    spec, place = metrics.system.spec, metrics.system.study.document.place
    objectives: list[Criterion] = []
    constraints, errors = [], list[str]()
    for key, sign in (("minimize", 1), ("maximize", -1), ("subject_to", 0)):
        for index, item in enumerate(getattr(spec, key)):
            here = place(key, index)
            try:
                measure = metrics.require(item if sign else item.metric, here)
            except InputError as error:
                errors += error.messages
                continue
            if sign and any(other.measure == measure for other in objectives):
                errors.append(f"{here}: {item} is an objective twice. Keep one.")
            elif sign:
                objectives.append(Criterion(measure, sign))
            elif measure.metric.probability and not 0 <= item.limit <= 1:
                errors.append(
                    f"{here}: {item.metric} is a probability, so its limit lies from 0 to 1. For a percentage, add %."
                )
            elif item.timed and measure.metric.unit != "time":
                errors.append(f"{here}: {item.metric} is no time, so its limit takes no unit. Write a plain number.")
            else:
                constraints.append(Criterion.of(measure, item))
    if errors:
        raise InputError(*errors)
    return objectives, constraints


class Problem:
    """What is asked of a system's designs. A design is a row of integers; see `layout`."""

    def __init__(self, study: CheckedStudy, registry: Registry) -> None:
        self.study, self.system = study, System(study)
        self.rules = list(rule_criteria(self.system))
        self.metrics = Measures(
            self.system, registry | {rule.measure.name: rule.measure.definition for rule in self.rules}
        )
        self.module: int | None = None
        """Set if the designs are those of one module on its own."""
        self.subsystems = self.system.subsystems
        self.objectives, requirements = _stated_criteria(self.metrics)
        self.constraints = [*requirements, *self.rules]

    def variant(
        self, objectives: Sequence[Criterion], constraints: Sequence[Criterion], module: int | None = None
    ) -> Problem:
        """Another question about the same designs or, if `module` is given, about that module's. Caches are shared."""
        other = copy.copy(self)
        other.objectives, other.constraints = list(objectives), list(constraints)
        asked = {criterion.measure.name: criterion.measure.definition for criterion in other.criteria}
        if asked.keys() - self.metrics.registry.keys():  # a solver may ask about a metric of its own making
            other.metrics = Measures(self.system, asked | self.metrics.registry)
        if module is not None:
            other.module, other.subsystems = module, [self.system.subsystems[module]]
            vars(other).pop("space", None)
        return other

    def with_objective(self) -> Problem:
        """A study that names no objective asks for the cheapest design."""
        if self.objectives:
            return self
        return self.variant([Criterion(self.metrics.require(SPEND, self.study.document.place()), 1)], self.constraints)

    @cached_property
    def space(self) -> Space:
        return Space([subsystem.space for subsystem in self.subsystems])

    @property
    def size(self) -> int:
        return self.space.size

    @property
    def criteria(self) -> list[Criterion]:
        return [*self.objectives, *self.constraints]

    def batches(self, designs: Array, measures: Sequence[Measure]) -> Iterator[tuple[slice, Batch]]:
        """The designs in batches that fit in memory, each with its positions."""
        for rows in pieces(len(designs), min(2**16, 2**23 // designs.shape[1])):
            yield rows, self.metrics.batch(designs[rows], measures, self.module)

    def scores(self, designs: Array, criteria: Sequence[Criterion]) -> Array:
        """Designs × criteria. NaN marks an undefined metric."""
        keys = np.empty((len(designs), len(criteria)))
        for rows, batch in self.batches(designs, [criterion.measure for criterion in criteria]):
            for column, criterion in enumerate(criteria):
                keys[rows, column] = criterion.score(value_of(batch, criterion.measure))
        return keys

    def values(self, designs: Array, measures: Sequence[Measure]) -> dict[str, Array]:
        """Each measure's numbers, by its label."""
        values = {measure.label: np.empty(len(designs)) for measure in measures}
        for rows, batch in self.batches(designs, measures):
            for measure in measures:
                values[measure.label][rows] = shown_side(measure.metric, measure.name, value_of(batch, measure))
        return values

    def spend(self, designs: Array) -> Array:
        """The cost of building and maintaining each design, by which ties are broken."""
        prices = self.metrics.definition(SPEND, whole=False).bound.prices
        assert prices is not None
        modules = zip(self.subsystems, spans([subsystem.module for subsystem in self.subsystems]), strict=True)
        return np.sum([prices(subsystem).of(subsystem, designs[:, span]) for subsystem, span in modules], axis=0)

    def violation(self, keys: Array) -> Array:
        """The summed shortfalls, from the keys of `criteria`. It is 0 for a feasible design."""
        first = len(self.objectives)
        total = 1e3 * np.any(np.isnan(keys[:, :first]), axis=1)
        for column, criterion in enumerate(self.constraints, first):
            missed = keys[:, column] > criterion.limit
            total = total + np.maximum(criterion.shortfall(keys[:, column]), 1e-300 * missed)
        return total
