"""The design of least expected objective among those that meet the requirements in a stated share of the samples.

Designs race through the samples in order of a lower bound on their expected objective. One drops out when it has
missed the requirements too often, or can no longer beat the best so far.
"""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any

import numpy as np

from .. import clock
from ..answers.commands import Solved, objectives_of, printable
from ..answers.records import DesignEntry, NearestRobust, Robust, SampleShares
from ..answers.scores import Entries, Scores
from ..evaluators.base import Array, Chance, distinct_rows, pieces
from ..evaluators.intervals import binomial_interval
from ..problems.bound import Prices
from ..problems.criterion import slack
from ..problems.layout import DTYPE
from ..problems.measures import value_of
from ..problems.problem import Problem
from ..running.runner import Runner
from ..solvers import auto
from ..solvers.archive import Archive, Held
from ..solvers.linear import Linear
from ..solvers.run import check_options, status_of
from ..solvers.search import Refusal, by_effort
from ..solvers.start import guesses
from ..solvers.variation import mutate, unseen
from ..study.errors import InputError
from .cautions import cautions_for
from .sampling import Samples, sample_optima
from .solution import Solution, end_of

LISTABLE = 5_000_000
_BLOCK = 2**16
_FEW = 32


def _tally(samples: Samples, item: tuple[Array, range]) -> Array:
    """Sums over some samples, by design: the misses, the objective's two sides, and its excess over the floor."""
    designs, indices = item
    total = np.zeros((4, len(designs)))
    for index in indices:
        problem = samples.problem(index, keep=True).with_objective()
        (goal,), holding = problem.objectives, np.arange(len(designs))
        for stage in ([problem.constraints[i] for i in group] for group in by_effort(problem.constraints)):
            if len(holding):
                holding = holding[(problem.keys(designs[holding], stage) <= [c.limit for c in stage]).all(axis=1)]
        total[0] += 1
        total[0, holding] -= 1
        value = value_of(problem.metrics.batch(designs, [goal.measure]), goal.measure)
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
            if alive.sum() > 2 * _FEW and start < count:  # a few go ahead, so that the rest have one to beat
                likely = totals[0] <= self.allowed * start / count
                ahead = np.lexsort([totals[1], ~likely, ~alive])[:_FEW]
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


def _every_design(race: _Race) -> None:
    space = race.problem.space
    chunks = pieces(space.size, 2**22 // space.spans[-1].stop)
    floors = np.concatenate([race.floor(space.unrank(np.arange(part.start, part.stop))) for part in chunks])
    order, start, size = np.argsort(floors, kind="stable"), 0, 2048
    while len(numbers := (block := order[start : start + size])[~race.beaten(floors[block])]):
        race.check("designs", start, int((~race.beaten(floors)).sum()))
        race.enter(f"designs from {start}", space.unrank(numbers))
        start, size = start + size, min(4 * size, _BLOCK)


def _local_search(race: _Race) -> None:
    space, rng = race.problem.space, np.random.default_rng([race.runner.seed, 2])
    runner = Runner("auto", race.runner.options, race.runner.journal)
    parents = np.array(sample_optima(race.samples, runner, 2 * _FEW), dtype=DTYPE).reshape(-1, space.spans[-1].stop)
    if runner.stop:
        raise runner.stop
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


def _shares(race: _Race, design: Array, count: int) -> SampleShares:
    """How one design does on the samples that chose it and, if there is time, on as many fresh ones."""

    def hits(samples: Samples) -> int:
        return count - int(race.tally(design, np.zeros((4, 1)), 0, count, samples)[0, 0])

    shares, misses = SampleShares(), race.misses.get(design[0].tobytes())
    with suppress(*clock.STOPS):
        shares.share = (hits(race.samples) if misses is None else count - misses) / count
        fresh = hits(Samples(race.samples.study, race.runner.seed, stream=1))
        shares.fresh_share, (shares.fresh_low, shares.fresh_high) = fresh / count, binomial_interval(fresh, count)
    return shares


def _lists_designs(problem: Problem, runner: Runner) -> bool:
    """Whether every design is tried. It is an error if the study or the options do not suit a robust design."""
    options, listable = runner.options, problem.size <= LISTABLE
    check_options(runner.solver, options)
    if len(problem.objectives) > 1:
        raise InputError(
            f"{problem.study.document.place('confidence')}: a robust design needs one objective. Keep one."
        )
    if runner.solver == "milp" or options.model or options.milp_solver or (runner.solver[:2] == "ex" and not listable):
        raise Refusal(
            f"with 'confidence', exhaustive takes up to {LISTABLE:,} designs, genetic any number, and milp none. "
            "Use --solver auto."
        )
    return listable and runner.solver != "genetic"


def _race(race: _Race, lists: bool, thorough: bool) -> str | None:
    """Run the search. Returns what stopped it, if anything did."""
    runner = race.runner
    try:
        with clock.limit(runner.options.time_limit or (auto.TIME_LIMIT if runner.solver == "auto" else None)):
            if runner.options.time_limit:
                race.enter("first guesses", guesses(race.problem))
            race.average_prices()
            (_every_design if lists else _local_search)(race)
    except clock.STOPS as stop:
        if isinstance(stop, KeyboardInterrupt) and not thorough:
            raise
        return clock.reason(stop)
    return None


def solve_robustly(stated: Problem, runner: Runner, thorough: bool) -> Solution:
    problem, confidence = stated.with_objective(), stated.system.spec.confidence
    assert confidence is not None
    lists, samples = _lists_designs(problem, runner), Samples(problem.study, runner.seed)
    samples.check_extremes()
    started, count = time.perf_counter(), len(samples)
    race = _Race(problem, samples, runner, count - ceil(confidence * count))
    stopped = _race(race, lists, thorough)
    if stopped and not len(race.archive) and race.under_way:
        race.finish(*race.under_way)
        count = race.under_way[2]
    (designs, keys, _), end = race.archive.held, end_of(runner.options, started)
    robust = Robust(confidence=float(confidence), samples=count)
    with clock.allowing(0.0 if stopped else end - time.monotonic()):
        scores = Scores(problem, designs, ["best"][: len(designs)])
        if len(designs):
            expected = problem.objectives[0].value(float(keys[0, 0]))
            robust = replace(robust, expected_objective=expected, **vars(_shares(race, designs, count)))
        elif race.nearest[1] and thorough and not stopped:
            nearest = Scores(problem, np.array([race.nearest[1]], dtype=DTYPE), ["nearest"])
            nearest.extras[0] = vars(_shares(race, nearest.designs, count))
            robust.nearest = Entries(nearest, NearestRobust)[0]

    cautions = cautions_for(scores, optimised=True)
    warnings = cautions["warnings"]
    if count < len(samples):
        cautions["caveats"].append(
            f"There was time to try the design on only {count:,} of the {len(samples):,} samples."
        )
    if robust.fresh_high is not None and robust.fresh_high < confidence:
        warnings.append("On fresh samples the design falls clearly short of the confidence. Raise 'samples'.")
    if not scores.feasible.all():
        warnings.append("At the stated inputs the design misses a requirement: their distributions lie elsewhere.")
        scores.feasible[:] = True
    if not race.allowed and confidence < 1:
        warnings.append(f"{len(samples):,} samples are too few to show a confidence of {confidence}. Raise 'samples'.")
    status = status_of(bool(len(designs)), lists and not stopped)
    answer = Solved(
        name=problem.system.spec.name,
        status=status,
        solver="exhaustive" if lists else "genetic",
        space_size=printable(problem.size),
        evaluations=race.evaluations,
        seconds=time.perf_counter() - started,
        bound=robust.expected_objective if status == "optimal" else None,
        gap=0.0 if status == "optimal" else None,
        objectives=objectives_of(problem),
        designs=Entries(scores, DesignEntry),
        why_solver="every design that could be the best is tried on the samples"
        if lists
        else "the optima of single samples and their neighbours are tried on all samples",
        stopped=stopped,
        seed=runner.seed,
        robust=robust,
        **cautions,
    )
    return Solution(answer, scores, end)
