"""A study as an optimisation problem: a matrix of designs in, a matrix of scores out."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..evaluators.base import Array, pieces
from ..study.errors import InputError, Place
from ..study.schema.fields import Requirement
from ..study.study import CheckedStudy
from .designs.layout import spans
from .designs.space import Space
from .metrics.batch import Batch
from .metrics.criterion import TINY, WORST_SHORTFALL, Criterion, slack
from .metrics.definition import Measure, Registry
from .metrics.measures import Measures, value_of
from .metrics.metric import shown_side
from .metrics.rules import rule_criteria
from .system import System

SPEND = "total_cost"
"""What is minimised if the study names no objective. Its sum over rows breaks every tie."""

_BATCH_DESIGNS = 2**16
_BATCH_CELLS = 2**23
"""A batch holds no more designs, and no more numbers, than these, so that its working arrays fit in memory."""


def _objective(metrics: Measures, label: str, sign: int, earlier: list[Criterion], place: Place) -> Criterion:
    measure = metrics.require(label, place)
    if any(objective.measure == measure for objective in earlier):
        raise InputError(f"{place}: {label} is an objective twice. Keep one.")
    return Criterion(measure, sign)


def constraint_of(metrics: Measures, requirement: Requirement, place: Place) -> Criterion:
    label = requirement.metric
    measure = metrics.require(label, place)
    if measure.metric.probability and not 0 <= requirement.limit <= 1:
        raise InputError(f"{place}: {label} is a probability, so its limit lies from 0 to 1. For a percentage, add %.")
    if requirement.dimension not in ("none", measure.metric.unit):
        examples = {"time": "a time, such as 30 ms", "rate": "a rate, such as 0.1 /y"}
        wanted = examples.get(measure.metric.unit, "a plain number")
        raise InputError(f"{place}: {label} is no {requirement.dimension}, so its limit cannot be one. Write {wanted}.")
    criterion = Criterion.of(measure, requirement)
    return replace(criterion, limit=criterion.limit + float(slack(_given_back(metrics.system, measure.name))))


def _given_back(system: System, name: str) -> float:
    """How much of a resource the fixed parts give back. A total that cancels has the rounding of its larger terms."""
    if name not in system.spec.resources or not len(system.fixed):
        return 0.0
    amounts = system.fixed.table.column(name)
    return float(-amounts[amounts < 0].sum())


def _stated_criteria(metrics: Measures) -> tuple[list[Criterion], list[Criterion]]:
    """The study's objectives and its requirements. The mistakes in all of them are raised together."""
    spec = metrics.system.spec
    document = metrics.system.study.document
    errors: list[str] = []

    objectives: list[Criterion] = []
    for key, labels, sign in (("minimize", spec.minimize, 1), ("maximize", spec.maximize, -1)):
        for index, label in enumerate(labels):
            try:
                objectives.append(_objective(metrics, label, sign, objectives, document.place(key, index)))
            except InputError as error:
                errors += error.messages

    constraints = []
    for index, requirement in enumerate(spec.subject_to):
        try:
            constraints.append(constraint_of(metrics, requirement, document.place("subject_to", index)))
        except InputError as error:
            errors += error.messages

    if errors:
        raise InputError(*errors)
    return objectives, constraints


def _stated_resolution(study: CheckedStudy, labels: list[str]) -> list[float]:
    """A share for each of the objectives with these labels."""
    stated, place = study.spec.resolution, study.document.place("resolution")
    if not isinstance(stated, dict):
        stated = dict.fromkeys(labels, stated)
    for label in stated:
        if label not in labels:
            raise InputError(f"{place}: resolution names {label}, which is no objective. Name {' or '.join(labels)}.")
    if any(stated.values()) and study.spec.confidence is not None:
        raise InputError(f"{place}: a robust design has no resolution. Remove it, or remove 'confidence'.")
    return [stated.get(label, 0.0) for label in labels]


Implied = Callable[[System], Iterable[Criterion]]
"""Gives the rules that the models add to those of a study."""


class Problem:
    """What is asked of a system's designs. A design is a row of integers; see `layout`."""

    def __init__(self, study: CheckedStudy, registry: Registry, implied: Implied | None = None) -> None:
        self.study = study
        self.system = System(study)
        self.subsystems = self.system.subsystems
        self.module: int | None = None
        """Set if the designs are those of one module on its own."""

        self.stated_rules = list(rule_criteria(self.system))
        self.rules = [*self.stated_rules, *(implied(self.system) if implied else ())]
        rule_metrics = {rule.measure.name: rule.measure.definition for rule in self.rules}
        self.metrics = Measures(self.system, registry | rule_metrics)

        self.objectives, requirements = _stated_criteria(self.metrics)
        self.constraints = [*requirements, *self.rules]
        self.resolution = _stated_resolution(study, [goal.measure.label for goal in self.objectives] or [SPEND])
        """For the study's own objectives. No search heeds it unless it is told to."""

    def variant(
        self, objectives: Sequence[Criterion], constraints: Sequence[Criterion], module: int | None = None
    ) -> Problem:
        """Another question about the same designs or, if `module` is given, about that module's. Caches are shared."""
        other = copy.copy(self)
        other.objectives = list(objectives)
        other.constraints = list(constraints)

        asked = {criterion.measure.name: criterion.measure.definition for criterion in other.criteria}
        if asked.keys() - self.metrics.registry.keys():  # a solver may ask about a metric of its own making
            other.metrics = Measures(self.system, asked | self.metrics.registry)

        if module is not None:
            other.module = module
            other.subsystems = [self.system.subsystems[module]]
            vars(other).pop("space", None)  # the copy has the whole system's in its cache
        return other

    def with_objective(self) -> Problem:
        """A study that names no objective asks for the cheapest design."""
        if self.objectives:
            return self
        cost = self.metrics.require(SPEND, self.study.document.place())
        return self.variant([Criterion(cost, sign=1)], self.constraints)

    @cached_property
    def space(self) -> Space:
        return Space([subsystem.space for subsystem in self.subsystems])

    @property
    def size(self) -> int:
        return self.space.size

    @property
    def criteria(self) -> list[Criterion]:
        """The objectives, and then the constraints."""
        return [*self.objectives, *self.constraints]

    @property
    def limits(self) -> Array:
        """The most that each criterion's score may be; and last the spend, which has no limit."""
        return np.array([*(criterion.limit for criterion in self.criteria), np.inf])

    def batches(
        self, designs: Array, measures: Sequence[Measure], uses_cache: bool = False
    ) -> Iterator[tuple[slice, Batch]]:
        """The designs in batches that fit in memory, each with its positions."""
        size = min(_BATCH_DESIGNS, _BATCH_CELLS // designs.shape[1])
        for rows in pieces(len(designs), size):
            batch = self.metrics.batch(designs[rows], measures, self.module)
            batch.uses_cache = uses_cache
            yield rows, batch

    def scores(self, designs: Array, criteria: Sequence[Criterion]) -> Array:
        """Designs × criteria, where lower is better; see `criterion`. NaN marks an undefined metric."""
        scores = np.empty((len(designs), len(criteria)))
        for rows, batch in self.batches(designs, [criterion.measure for criterion in criteria], uses_cache=True):
            for column, criterion in enumerate(criteria):
                scores[rows, column] = criterion.score(value_of(batch, criterion.measure))
        return scores

    def values(self, designs: Array, measures: Sequence[Measure], uses_cache: bool = False) -> dict[str, Array]:
        """Each measure's numbers, by its label."""
        values = {measure.label: np.empty(len(designs)) for measure in measures}
        for rows, batch in self.batches(designs, measures, uses_cache):
            for measure in measures:
                values[measure.label][rows] = shown_side(measure.metric, measure.name, value_of(batch, measure))
        return values

    def spend(self, designs: Array) -> Array:
        """The cost of building and maintaining each design, by which ties are broken."""
        prices = self.metrics.definition(SPEND, whole=False).bound.prices
        assert prices is not None
        modules = [subsystem.module for subsystem in self.subsystems]
        by_module = [
            prices(subsystem).of(subsystem, designs[:, span])
            for subsystem, span in zip(self.subsystems, spans(modules), strict=True)
        ]
        return np.sum(by_module, axis=0)

    def violation(self, scores: Array) -> Array:
        """Each design's summed shortfalls, from its scores on `criteria`. It is 0 just if the design is feasible."""
        first_constraint = len(self.objectives)
        has_undefined_objective = np.isnan(scores[:, :first_constraint]).any(axis=1)
        total = np.where(has_undefined_objective, WORST_SHORTFALL, 0.0)

        for column, constraint in enumerate(self.constraints, first_constraint):
            # A miss must count, even if its shortfall is rounded to 0.
            is_missed = scores[:, column] > constraint.limit
            total = total + np.maximum(constraint.shortfall(scores[:, column]), TINY * is_missed)
        return total
