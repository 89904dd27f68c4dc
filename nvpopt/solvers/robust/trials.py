"""Trying designs on samples of the uncertain inputs. Each sample is a study of its own, with its own limits."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.batch import Batch
from ...problems.metrics.measures import is_computed, value_of
from ...problems.problem import Problem
from ...running.workers import Workers
from ..bounds.sums import Sums

_SAMPLES_PER_TASK = 4


class Samples(Protocol):
    def __len__(self) -> int: ...

    def problem(self, index: int, keep: bool = False) -> Problem:
        """The study with one sample's values. If it is kept, its caches serve later calls."""


class Tally(NamedTuple):
    """For each design, sums over some samples."""

    misses: Array
    """The samples in which it misses a requirement."""
    total: Array
    """Of the objective's score or, for a probability, of the chance that is to be low. NaN if it is undefined."""
    complement: Array
    """For a probability, of the opposite chance. Otherwise the number of samples."""
    rest: Array
    """Of what `total` has beyond its sum over rows. No sample lowers it."""

    @classmethod
    def empty(cls, design_count: int) -> Tally:
        return cls(*np.zeros((4, design_count)))

    def plus(self, other: Tally) -> Tally:
        return Tally(*np.add(self, other))

    def expected_score(self) -> Array:
        """It is the chance that is averaged, and not its odds."""
        with np.errstate(divide="ignore"):
            return self.total / self.complement


def tallies(samples: Samples, designs: Array, indices: range, workers: Workers) -> Iterator[tuple[int, Tally]]:
    """The tally of a few samples at a time, in order; each with the index of the sample that follows them."""
    groups = [indices[first : first + _SAMPLES_PER_TASK] for first in range(0, len(indices), _SAMPLES_PER_TASK)]
    results = workers.map(_tally_of_group, samples, [(designs, group) for group in groups], len(groups))
    return zip((group.stop for group in groups), results, strict=True)


def tally_of_all(samples: Samples, designs: Array, count: int, workers: Workers) -> Tally:
    """Over the first `count` samples."""
    tally = Tally.empty(len(designs))
    for _, part in tallies(samples, designs, range(count), workers):
        tally = tally.plus(part)
    return tally


def _tally_of_group(samples: Samples, task: tuple[Array, range]) -> Tally:
    designs, indices = task
    tally = Tally.empty(len(designs))
    for index in indices:
        tally = tally.plus(_trial(samples.problem(index, keep=True).with_objective(), designs))
    return tally


def _trial(problem: Problem, designs: Array) -> Tally:
    (objective,) = problem.objectives
    batch = problem.metrics.batch(designs, [criterion.measure for criterion in problem.criteria])
    value = value_of(batch, objective.measure)
    misses = ~_meets_requirements(problem, batch)

    if isinstance(value, Chance):
        to_be_low, opposite = (value.bad, value.good) if objective.natural else (value.good, value.bad)
        return Tally(misses, to_be_low, opposite, to_be_low)
    score = objective.sign * value
    sums = Sums(problem.variant([objective], [])).lower_bounds(designs)[:, 0]
    rest = np.where(np.isfinite(sums), score - sums, 0.0)
    return Tally(misses, score, np.ones(len(designs)), rest)


def _meets_requirements(problem: Problem, batch: Batch) -> Array:
    """The quickest requirements go first. A design that has missed one is not scored on the others."""
    meets = np.ones(len(batch), dtype=bool)
    for requirement in sorted(problem.constraints, key=lambda criterion: criterion.model.effort):
        if meets.all() or is_computed(batch, requirement.measure):
            meets &= requirement.score(value_of(batch, requirement.measure)) <= requirement.limit
        elif meets.any():
            meets[meets] = problem.scores(batch.designs[meets], [requirement])[:, 0] <= requirement.limit
    return meets
