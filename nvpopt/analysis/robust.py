"""The design of least expected objective among those that meet the requirements in a stated share of the samples.

Designs race through the samples in order of a lower bound on their expected objective. One drops out when it has
missed the requirements too often, or can no longer beat the best so far.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from ..evaluators.base import Array, Chance, distinct_rows, pieces
from ..problems.builtin.cost import Prices
from ..problems.criterion import slack
from ..problems.layout import DTYPE
from ..problems.model import value_of
from ..problems.problem import Problem
from ..solvers import auto
from ..solvers.archive import Archive, Held
from ..solvers.bounds.linear import Linear
from ..solvers.result import Result, Scores, Status
from ..solvers.run import checked, warnings_for, with_objective
from ..solvers.search import Refusal, Stopped, by_effort
from ..solvers.variation import mutate, unseen
from ..study.errors import InputError
from .answer import Data
from .intervals import binomial_interval
from .runner import Runner
from .sampling import Samples
from .uncertainty import sample_optima

LISTABLE = 5_000_000
_BLOCK = 2**16
_FEW = 32


def _tally(samples: Samples, item: tuple[Array, range]) -> Array:
    """Sums over some samples, by design: the misses, the objective's two sides, and its excess over the floor."""
    designs, indices = item
    total = np.zeros((4, len(designs)))
    for index in indices:
        problem = with_objective(samples.problem(index, keep=True))
        (goal,), holding = problem._objectives, np.arange(len(designs))
        for stage in by_effort(problem._constraints):
            if len(holding):
                holding = holding[(problem._keys(designs[holding], stage) <= [c.limit for c in stage]).all(axis=1)]
        total[0] += 1
        total[0, holding] -= 1
        value = value_of(problem._model.batch(designs, [goal.measure]), goal.measure)
        if isinstance(value, Chance):
            total[1:] += [value.bad, value.good, value.bad] if goal.natural else [value.good, value.bad, value.good]
        else:
            floor = Linear(problem).floor(designs)[:, 0]
            total[1] += goal.sign * value
            total[3] += np.where(np.isfinite(floor), goal.sign * value - floor, 0.0)
    return total


@dataclass
class _Race:
    problem: Problem
    samples: Samples
    runner: Runner
    allowed: int
    """The most samples in which a design may miss the requirements."""
    deadline: float
    evaluations: int = 0
    nearest: list[Any] = field(default_factory=lambda: [2.0, None])
    """The least share of misses among the designs that dropped out, and that design."""

    def __post_init__(self) -> None:
        self.probability = self.problem._objectives[0].measure.metric.probability
        self.archive = Archive([0], 1, self.problem._space.spans[-1].stop, 2)
        self.linear = Linear(self.problem)

    def average_prices(self) -> None:
        """Costs are linear, so the floor at the mean prices is the mean of the floors."""
        every = []
        for index in range(len(self.samples)):
            self.check("prices", index, len(self.samples))
            each = Linear(with_objective(self.samples.problem(index, keep=True)))
            every.append((each.constant, each.prices))
        self.linear.constant = np.mean([constant for constant, _ in every], axis=0)
        modules = zip(*(prices for _, prices in every), strict=True)
        self.linear.prices = [Prices(*(np.mean(side, axis=0) for side in zip(*own, strict=True))) for own in modules]

    def check(self, doing: str, done: float, total: float | None) -> None:
        if self.runner.options.progress:
            self.runner.options.progress(doing, done, total)
        if time.monotonic() > self.deadline:
            raise Stopped

    def floor(self, designs: Array) -> Array:
        return np.zeros(len(designs)) if self.probability else self.linear.floor(designs)[:, 0]

    def beaten(self, floor: Array) -> Array:
        return floor - 1e3 * slack(floor) > self.archive.cutoff

    def tally(self, designs: Array, start: int, stop: int, samples: Samples | None = None) -> Array:
        items = [(designs, range(first, min(first + 4, stop))) for first in range(start, stop, 4)]
        total = np.zeros((4, len(designs)))
        for part in self.runner.options.workers.map(_tally, samples or self.samples, items, len(items)):
            total += part
            if samples is None and time.monotonic() > self.deadline:
                raise Stopped
        return total

    def run(self, designs: Array, totals: Array | None = None, start: int = 0) -> None:
        count, floor = len(self.samples), self.floor(designs)
        totals = np.zeros((4, len(designs))) if totals is None else totals
        while len(designs) and start < count:
            stop = min(max(2 * start, self.allowed + 4), count)
            totals, start = totals + self.tally(designs, start, stop), stop
            alive = (totals[0] <= self.allowed) & ~np.isnan(totals[1])
            misses = np.where(np.isnan(totals[1]), np.inf, totals[0] / stop)
            if misses.min() < self.nearest[0]:
                self.nearest = [float(misses.min()), designs[misses.argmin()].tolist()]
            if alive.sum() > 2 * _FEW and start < count:  # a few go ahead, so that the rest have one to beat
                likely = totals[0] <= self.allowed * start / count
                ahead = np.lexsort([totals[1], ~likely, ~alive])[:_FEW]
                self.run(designs[ahead], totals[:, ahead], start)
                alive[ahead] = False
            alive &= ~self.beaten(floor + totals[3] / count)
            designs, totals, floor = designs[alive], totals[:, alive], floor[alive]
        with np.errstate(divide="ignore"):
            keys = totals[1] / (totals[2] if self.probability else count)
        self.archive.add(designs, np.column_stack([keys, self.problem._spend(designs)]))

    def enter(self, point: str, designs: Array) -> None:
        """Race some designs, or take the outcome from the journal."""

        def compute() -> list[Any]:
            self.run(designs)
            return [*(side.tolist() for side in self.archive.held), self.nearest]

        rows, keys, levels, self.nearest = self.runner.once(point, compute)
        held = np.array(rows, dtype=DTYPE).reshape(-1, designs.shape[1])
        self.archive.held = Held(held, np.reshape(keys, (-1, 2)), np.reshape(levels, (-1, 2)))
        self.evaluations += len(designs)


def _every_design(race: _Race) -> None:
    space = race.problem._space
    chunks = pieces(space.size, 2**22 // space.spans[-1].stop)
    floors = np.concatenate([race.floor(space.unrank(np.arange(part.start, part.stop))) for part in chunks])
    order, start, size = np.argsort(floors, kind="stable"), 0, 2048
    while len(numbers := (block := order[start : start + size])[~race.beaten(floors[block])]):
        race.check("designs", start, int((~race.beaten(floors)).sum()))
        race.enter(f"designs from {start}", space.unrank(numbers))
        start, size = start + size, min(4 * size, _BLOCK)


def _local_search(race: _Race) -> None:
    space, rng = race.problem._space, np.random.default_rng([race.runner.seed, 2])
    runner = Runner("auto", race.runner.options, race.runner.journal)
    parents = np.array(sample_optima(race.samples, runner, 2 * _FEW), dtype=DTYPE).reshape(-1, space.spans[-1].stop)
    parents = parents[distinct_rows(parents)[0]] if len(parents) else space.sample(_FEW, rng)
    seen: set[bytes] = set()
    designs, stalls = parents, 0
    for turn in range(60):
        race.check("local search", turn, None)
        seen.update(map(np.ndarray.tobytes, designs))
        before = race.archive.cutoff
        if len(designs := designs[~race.beaten(race.floor(designs))]):
            race.enter(f"turn {turn}", designs)
        if (stalls := stalls + 1 if race.archive.cutoff == before else 0) == 3:
            return
        best = (
            race.archive.held.designs if len(race.archive) else np.array([race.nearest[1] or parents[0]], dtype=DTYPE)
        )
        pool = np.vstack([np.repeat(best, 1500, axis=0), parents[rng.integers(len(parents), size=500)]])
        designs = unseen(mutate(space, pool, np.minimum(rng.geometric(0.45, len(pool)), 6), rng), seen, len(pool))


def _shares(race: _Race, design: Array) -> Data:
    """How one design does on the samples that chose it, and on as many fresh ones."""
    count = len(race.samples)
    fresh = Samples(race.samples.study, race.runner.seed, stream=1)
    used, new = (count - int(race.tally(design, 0, count, each)[0, 0]) for each in (race.samples, fresh))
    low, high = binomial_interval(new, count)
    return {"share": used / count, "fresh_share": new / count, "fresh_low": low, "fresh_high": high}


def solve_robustly(stated: Problem, runner: Runner, thorough: bool) -> Result:
    problem, options = with_objective(stated), runner.options
    study, confidence = problem._model.study, problem._model.spec.confidence
    assert confidence is not None
    checked(runner.solver, options)
    if len(problem._objectives) > 1:
        raise InputError(f"{study._document.place('confidence')}: a robust design needs one objective. Keep one.")
    listable = problem.size <= LISTABLE
    if runner.solver == "milp" or options.model or options.milp_solver or (runner.solver[:2] == "ex" and not listable):
        raise Refusal(
            f"with 'confidence', exhaustive takes up to {LISTABLE:,} designs, genetic any number, and milp none. "
            "Use --solver auto."
        )
    listed = listable and runner.solver != "genetic"
    samples = Samples(study, runner.seed)
    samples.check_extremes()
    started = time.perf_counter()
    limit = options.time_limit or (auto.TIME_LIMIT if runner.solver == "auto" else np.inf)
    race = _Race(problem, samples, runner, len(samples) - ceil(confidence * len(samples)), time.monotonic() + limit)
    stopped = None
    try:
        race.average_prices()
        (_every_design if listed else _local_search)(race)
    except Stopped:
        stopped = "time limit"
    except KeyboardInterrupt:
        if not thorough:
            raise
        stopped = "interrupt"
    designs, keys, _ = race.archive.held
    proved, scores = listed and not stopped, Scores(problem, designs, ["best"][: len(designs)])
    warnings = [*warnings_for(problem, scores, optimised=True)]
    robust: Data = {"confidence": float(confidence), "samples": len(samples)}
    if len(designs):
        robust |= {"expected_objective": problem._objectives[0].value(float(keys[0, 0])), **_shares(race, designs)}
        if robust["fresh_high"] < confidence:
            warnings.append("On fresh samples the design falls clearly short of the confidence. Raise 'samples'.")
        if not scores.feasible[0]:
            warnings.append("At the stated inputs the design misses a requirement: their distributions lie elsewhere.")
        scores.feasible[:] = True
    elif race.nearest[1] and thorough and not stopped:
        nearest = np.array([race.nearest[1]], dtype=DTYPE)
        robust["nearest"] = Scores(problem, nearest, ["nearest"]).to_list()[0] | _shares(race, nearest)
    if not race.allowed and confidence < 1:
        warnings.append(f"{len(samples):,} samples are too few to show a confidence of {confidence}. Raise 'samples'.")
    statuses: list[Status] = ["unknown", "infeasible", "feasible", "optimal"]
    status = statuses[2 * len(designs) + proved]
    why = "every design that could be the best is tried on the samples"
    why = why if listed else "the optima of single samples and their neighbours are tried on all samples"
    result = partial(Result, status, "exhaustive" if listed else "genetic", problem.size, race.evaluations)
    bound, gap = (robust["expected_objective"], 0.0) if status == "optimal" else (None, None)
    extras = {"why_solver": why, "stopped": stopped, "seed": runner.seed, "robust": robust}
    return result(time.perf_counter() - started, bound, gap, tuple(warnings), scores, extras)
