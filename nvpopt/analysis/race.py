"""Designs race through the samples. One drops out when it has missed the requirements too often, or cannot win."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import clock
from ..evaluators.base import Array, Chance
from ..problems.designs.layout import DTYPE
from ..problems.metrics.bound import Prices
from ..problems.metrics.criterion import slack
from ..problems.metrics.measures import is_computed, value_of
from ..problems.problem import Problem
from ..running.runner import Runner
from ..solvers.archive import Archive, Held
from ..solvers.linear import Linear
from ..solvers.start import guesses
from .uncertainty.sampling import Samples

FEW = 32


def _tally(samples: Samples, item: tuple[Array, range]) -> Array:
    """Sums over some samples, by design: the misses, the objective's two sides, and its excess over the floor."""
    designs, indices = item
    total = np.zeros((4, len(designs)))
    for index in indices:
        problem = samples.problem(index, keep=True).with_objective()
        (goal,), holding = problem.objectives, np.ones(len(designs), dtype=bool)
        batch = problem.metrics.batch(designs, [criterion.measure for criterion in problem.criteria])
        value = value_of(batch, goal.measure)
        for criterion in sorted(problem.constraints, key=lambda each: each.model.effort):
            if holding.all() or is_computed(batch, criterion.measure):
                holding &= criterion.score(value_of(batch, criterion.measure)) <= criterion.limit
            elif holding.any():
                holding[holding] = problem.scores(designs[holding], [criterion])[:, 0] <= criterion.limit
        total[0] += ~holding
        if isinstance(value, Chance):
            total[1:] += [value.bad, value.good, value.bad] if goal.natural else [value.good, value.bad, value.good]
        else:
            floor = Linear(problem).floor(designs)[:, 0]
            total[1] += goal.sign * value
            total[3] += np.where(np.isfinite(floor), goal.sign * value - floor, 0.0)
    return total


@dataclass
class Race:
    problem: Problem
    samples: Samples
    runner: Runner
    allowed: int
    """The most samples in which a design may miss the requirements."""
    evaluations: int = 0
    nearest: list[Any] = field(default_factory=lambda: [2.0, None])
    """The least share of misses among the designs that dropped out, and that design."""

    def __post_init__(self) -> None:
        self.probability = self.problem.objectives[0].measure.metric.probability
        self.archive = Archive([0], 1, self.problem.space.spans[-1].stop, 2)
        self.linear = Linear(self.problem)
        self.misses: dict[bytes, float] = {}
        self.under_way: tuple[Array, Array, int] | None = None
        """The designs that got furthest without finishing: with their totals, and the number of samples in those."""

    def average_prices(self) -> None:
        """Costs are linear, so the floor at the mean prices is the mean of the floors."""
        every = []
        for index in range(len(self.samples)):
            self.check("prices", index, len(self.samples))
            each = Linear(self.samples.problem(index, keep=True).with_objective())
            every.append((each.constant, each.prices))
        self.linear.constant = np.mean([constant for constant, _ in every], axis=0)
        modules = zip(*(prices for _, prices in every), strict=True)
        self.linear.prices = [Prices(*(np.mean(side, axis=0) for side in zip(*own, strict=True))) for own in modules]

    def check(self, doing: str, done: float, total: float | None) -> None:
        if self.runner.options.progress:
            self.runner.options.progress(doing, done, total)
        clock.check()

    def leader(self) -> Array:
        """The best design or, while there is none, the one that came nearest."""
        if len(self.archive):
            return self.archive.held.designs
        return np.array([self.nearest[1]], dtype=DTYPE) if self.nearest[1] else guesses(self.problem)[:1]

    def floor(self, designs: Array) -> Array:
        return np.zeros(len(designs)) if self.probability else self.linear.floor(designs)[:, 0]

    def beaten(self, floor: Array) -> Array:
        return floor - 1e3 * slack(floor) > self.archive.cutoff

    def tally(self, designs: Array, totals: Array, start: int, stop: int, samples: Samples | None = None) -> Array:
        """The totals, with the samples from `start` to `stop` added."""
        items = [(designs, range(first, min(first + 4, stop))) for first in range(start, stop, 4)]
        parts = self.runner.options.workers.map(_tally, samples or self.samples, items, len(items))
        for (_, indices), part in zip(items, parts, strict=True):
            totals = totals + part
            hopeful = (totals[0] <= self.allowed * indices.stop / len(self.samples)) & ~np.isnan(totals[1])
            if samples is None and hopeful.any() and indices.stop >= (self.under_way or (0, 0, 0))[2]:
                self.under_way = designs[hopeful], totals[:, hopeful], indices.stop
        return totals

    def finish(self, designs: Array, totals: Array, count: int) -> None:
        """Enter designs that reach the confidence on `count` samples."""
        with np.errstate(divide="ignore"):
            keys = totals[1] / (totals[2] if self.probability else count)
        self.archive.add(designs, np.column_stack([keys, self.problem.spend(designs)]))
        self.misses |= dict(zip(map(np.ndarray.tobytes, designs), totals[0].tolist(), strict=True))

    def run(self, designs: Array, totals: Array | None = None, start: int = 0) -> None:
        count, floor = len(self.samples), self.floor(designs)
        totals = np.zeros((4, len(designs))) if totals is None else totals
        while len(designs) and start < count:
            stop = min(max(2 * start, self.allowed + 4), count)
            totals, start = self.tally(designs, totals, start, stop), stop
            alive = (totals[0] <= self.allowed) & ~np.isnan(totals[1])
            misses = np.where(np.isnan(totals[1]), np.inf, totals[0] / stop)
            if misses.min() < self.nearest[0]:
                self.nearest = [float(misses.min()), designs[misses.argmin()].tolist()]
            if alive.sum() > 2 * FEW and start < count:  # a few go ahead, so that the rest have one to beat
                likely = totals[0] <= self.allowed * start / count
                ahead = np.lexsort([totals[1], ~likely, ~alive])[:FEW]
                self.run(designs[ahead], totals[:, ahead], start)
                alive[ahead] = False
            alive &= ~self.beaten(floor + totals[3] / count)
            designs, totals, floor = designs[alive], totals[:, alive], floor[alive]
        self.finish(designs, totals, count)

    def enter(self, point: str, designs: Array) -> None:
        """Race some designs, or take the outcome from the journal."""

        def compute() -> list[Any]:
            self.run(designs)
            return [*(side.tolist() for side in self.archive.held), self.nearest]

        rows, keys, levels, self.nearest = self.runner.once(point, compute)
        held = np.array(rows, dtype=DTYPE).reshape(-1, designs.shape[1])
        self.archive.held = Held(held, np.reshape(keys, (-1, 2)), np.reshape(levels, (-1, 2)))
        self.evaluations += len(designs)
