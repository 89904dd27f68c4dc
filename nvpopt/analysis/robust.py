"""The design of least expected objective among those that meet the requirements in a stated share of the samples.

Candidates come from a listing of all designs, or from a local search. In one module, bounds then prove its result.
"""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace
from math import ceil

import numpy as np

from .. import clock
from ..answers.commands import Solved, objectives_of, printable
from ..answers.records import DesignEntry, NearestRobust, Robust, SampleShares
from ..answers.scores import Entries, Scores
from ..evaluators.base import Array, distinct_rows, pieces
from ..evaluators.intervals import binomial_interval
from ..problems.designs.layout import DTYPE
from ..problems.problem import Problem
from ..running.runner import Runner
from ..solvers import auto
from ..solvers.run import check_options, status_of
from ..solvers.search import Refusal
from ..solvers.start import guesses
from ..solvers.variation import mutate, unseen
from ..study.errors import InputError
from .race import FEW, Race
from .robust_proof import Sieve, can_prove, likely_designs, prove
from .solution import Solution, end_of
from .uncertainty.sampling import Samples, sample_optima
from .warnings.cautions import cautions_for

LISTABLE, _QUICKLY_LISTED = 5_000_000, 200_000
_BLOCK = 2**16


def _every_design(race: Race) -> None:
    space = race.problem.space
    chunks = pieces(space.size, 2**22 // space.spans[-1].stop)
    floors = np.concatenate([race.floor(space.unrank(np.arange(part.start, part.stop))) for part in chunks])
    order, start, size = np.argsort(floors, kind="stable"), 0, 2048
    while len(numbers := (block := order[start : start + size])[~race.beaten(floors[block])]):
        race.check("designs", start, int((~race.beaten(floors)).sum()))
        race.enter(f"designs from {start}", space.unrank(numbers))
        start, size = start + size, min(4 * size, _BLOCK)


def _local_search(race: Race, sieve: Sieve | None = None) -> None:
    """With a sieve, the search starts from better designs and a proof follows. So a short one will do."""
    space, rng = race.problem.space, np.random.default_rng([race.runner.seed, 2])
    runner = Runner("auto", race.runner.options, race.runner.journal)
    starts = likely_designs(race, sieve) if sieve else sample_optima(race.samples, runner, 2 * FEW)
    parents = np.array(starts, dtype=DTYPE).reshape(-1, space.spans[-1].stop)
    if runner.stop:
        raise runner.stop
    parents = parents[distinct_rows(parents)[0]] if len(parents) else space.sample(FEW, rng)

    seen: set[bytes] = set()
    designs, stalls = parents, 0
    for turn in range(4 if sieve else 60):
        race.check("local search", turn, None)
        seen.update(map(np.ndarray.tobytes, designs))
        before = race.archive.cutoff
        designs = designs[~race.beaten(race.floor(designs))]
        if len(designs := sieve(designs) if sieve and len(race.archive) else designs):
            race.enter(f"turn {turn}", designs)
        if (stalls := stalls + 1 if race.archive.cutoff == before else 0) == 3:
            return
        pool = np.vstack([np.repeat(race.leader(), 1500, axis=0), parents[rng.integers(len(parents), size=500)]])
        designs = unseen(mutate(space, pool, np.minimum(rng.geometric(0.45, len(pool)), 6), rng), seen, len(pool))


def _shares(race: Race, design: Array, count: int) -> SampleShares:
    """How one design does on the samples that chose it and, if there is time, on as many fresh ones."""

    def hits(samples: Samples) -> int:
        return count - int(race.tally(design, np.zeros((4, 1)), 0, count, samples)[0, 0])

    shares, misses = SampleShares(), race.misses.get(design[0].tobytes())
    with suppress(*clock.STOPS):
        shares.share = (hits(race.samples) if misses is None else count - misses) / count
        fresh = hits(Samples(race.samples.study, race.runner.seed, stream=1))
        shares.fresh_share, (shares.fresh_low, shares.fresh_high) = fresh / count, binomial_interval(fresh, count)
    return shares


def _by_bounds(race: Race) -> None:
    sieve = Sieve(race)
    _local_search(race, sieve)
    prove(race, sieve)


_METHODS = {
    "exhaustive": (_every_design, "every design that could be the best is tried on the samples"),
    "exact": (_by_bounds, "bounds on groups of samples leave few designs to try on all"),
    "genetic": (_local_search, "the optima of single samples and their neighbours are tried on all samples"),
}


def method_for(problem: Problem, runner: Runner) -> tuple[str, str]:
    """The solver's name, and why. It is an error if the study or the options do not suit a robust design."""
    options, listable, provable = runner.options, problem.size <= LISTABLE, can_prove(problem)
    check_options(runner.solver, options)
    if len(problem.objectives) > 1:
        raise InputError(
            f"{problem.study.document.place('confidence')}: a robust design needs one objective. Keep one."
        )
    bounds = provable and runner.solver != "exhaustive" and (runner.solver == "exact" or problem.size > _QUICKLY_LISTED)
    name = "genetic" if runner.solver == "genetic" else "exact" if bounds else "exhaustive" if listable else "genetic"
    if (
        runner.solver == "milp"
        or options.model
        or options.milp_solver
        or (runner.solver[:2] == "ex" and name == "genetic")
    ):
        raise Refusal(
            f"with 'confidence', exhaustive takes up to {LISTABLE:,} designs, exact more if it is the cost of one "
            "module, genetic any number, and milp none. Use --solver auto."
        )
    return name, _METHODS[name][1]


def _race(race: Race, solver: str, thorough: bool) -> str | None:
    """Run the search. Returns what stopped it, if anything did."""
    runner = race.runner
    try:
        with clock.limit(runner.options.time_limit or (auto.TIME_LIMIT if runner.solver == "auto" else None)):
            if runner.options.time_limit:
                race.enter("first guesses", guesses(race.problem))
            race.average_prices()
            if runner.start is not None:
                race.run(runner.start)
            _METHODS[solver][0](race)
    except clock.STOPS as stop:
        if isinstance(stop, KeyboardInterrupt) and not thorough:
            raise
        return clock.reason(stop)
    return None


def solve_robustly(stated: Problem, runner: Runner, thorough: bool) -> Solution:
    problem, confidence = stated.with_objective(), stated.system.spec.confidence
    assert confidence is not None
    (solver, why), samples = method_for(problem, runner), Samples(problem.study, runner.seed)
    samples.check_extremes()
    started, count = time.perf_counter(), len(samples)
    race = Race(problem, samples, runner, count - ceil(confidence * count))
    stopped = _race(race, solver, thorough)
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
            robust.nearest = Entries(nearest, NearestRobust, [_shares(race, nearest.designs, count)])[0]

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
    status = status_of(bool(len(designs)), solver != "genetic" and not stopped)
    answer = Solved(
        name=problem.system.spec.name,
        status=status,
        solver=solver,
        space_size=printable(problem.size),
        evaluations=race.evaluations,
        seconds=time.perf_counter() - started,
        bound=robust.expected_objective if status == "optimal" else None,
        gap=0.0 if status == "optimal" else None,
        objectives=objectives_of(problem),
        designs=Entries(scores, DesignEntry),
        why_solver=why,
        stopped=stopped,
        seed=runner.seed,
        robust=robust,
        **cautions,
    )
    return Solution(answer, scores, end)
