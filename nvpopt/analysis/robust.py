"""The answer to a study that states a confidence: the robust design, and how it does on fresh samples."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import ceil

import numpy as np

from .. import clock
from ..answers.commands import Solved, objectives_of, printable
from ..answers.records import DesignEntry, NearestRobust, Robust, SampleShares
from ..answers.scores import Entries, Scores
from ..evaluators.base import Array
from ..evaluators.intervals import binomial_interval
from ..problems.designs.layout import DTYPE
from ..problems.problem import Problem
from ..running.runner import Runner
from ..solvers.robust.race import Race
from ..solvers.robust.solver import attempt_robust, choose_robust
from ..solvers.robust.trials import tally_of_all
from .solution import Solution, end_of
from .uncertainty.sampling import Samples, sample_optima
from .warnings.cautions import Cautions, cautions_for

_SAMPLES_SOLVED_ALONE = 64


def solve_robustly(stated: Problem, runner: Runner, thorough: bool) -> Solution:
    """If not `thorough`, an infeasible answer has no nearest design, and Ctrl-C is passed on."""
    problem, confidence = stated.with_objective(), stated.system.spec.confidence
    assert confidence is not None
    choose_robust(problem, runner.solver, runner.options)  # its errors come before the slow work on samples
    samples = Samples(problem.study, runner.seed)
    samples.check_extremes()

    race = Race(samples, len(samples) - ceil(confidence * len(samples)), runner.options)
    optima = partial(_sample_optima, problem, samples, runner)
    outcome = attempt_robust(problem, runner.solver, race, optima, interruptible=thorough, start=runner.start)
    sample_count = outcome.search.settle_for_fewer_samples() if outcome.stopped else len(samples)

    end = end_of(runner.options, outcome.started)
    robust = Robust(confidence=float(confidence), samples=sample_count)
    with clock.allowing(0.0 if outcome.stopped else end - time.monotonic()):
        scores = Scores(problem, outcome.designs, ["best"][: len(outcome.designs)])
        if len(scores):
            expected = problem.objectives[0].value(float(outcome.scores[0, 0]))
            shares = _shares(problem, race, outcome.designs, sample_count)
            robust = replace(robust, expected_objective=expected, **vars(shares))
        elif race.nearest is not None and thorough and not outcome.stopped:
            nearest = Scores(problem, race.nearest[None], ["nearest"])
            shares = _shares(problem, race, nearest.designs, sample_count)
            robust.nearest = Entries(nearest, NearestRobust, [shares])[0]

    cautions = _cautions(scores, robust, race)
    scores.feasible[:] = True  # it is the samples that count, and not the stated inputs
    is_optimal = outcome.status == "optimal"
    answer = Solved(
        name=problem.system.spec.name,
        status=outcome.status,
        solver=outcome.solver,
        space_size=printable(problem.size),
        evaluations=outcome.search.effort.examined,
        seconds=time.perf_counter() - outcome.started,
        bound=robust.expected_objective if is_optimal else None,
        gap=0.0 if is_optimal else None,
        objectives=objectives_of(problem),
        designs=Entries(scores, DesignEntry),
        why_solver=outcome.reason,
        stopped=outcome.stopped,
        seed=runner.seed,
        robust=robust,
        **cautions,
    )
    return Solution(answer, scores, end)


def _sample_optima(problem: Problem, samples: Samples, runner: Runner) -> Array:
    automatic = Runner("auto", runner.options, runner.journal)
    designs = sample_optima(samples, automatic, _SAMPLES_SOLVED_ALONE)
    if automatic.stop:
        raise automatic.stop
    return np.array(designs, dtype=DTYPE).reshape(-1, problem.space.width)


def _shares(problem: Problem, race: Race, design: Array, count: int) -> SampleShares:
    """How one design does on the `count` samples that chose it and, if there is time, on as many fresh ones."""
    workers, shares = race.options.workers, SampleShares()
    with suppress(*clock.STOPS):
        misses = race.misses.get(design[0].tobytes())
        if misses is None:
            misses = int(tally_of_all(race.samples, design, count, workers).misses[0])
        shares.share = (count - misses) / count

        fresh_samples = Samples(problem.study, race.options.seed, stream=1)
        fresh_hits = count - int(tally_of_all(fresh_samples, design, count, workers).misses[0])
        shares.fresh_share = fresh_hits / count
        shares.fresh_low, shares.fresh_high = binomial_interval(fresh_hits, count)
    return shares


def _cautions(scores: Scores, robust: Robust, race: Race) -> Cautions:
    cautions = cautions_for(scores, optimised=True)
    warnings, drawn = cautions["warnings"], len(race.samples)
    if robust.samples < drawn:
        cautions["caveats"].append(
            f"There was time to try the design on only {robust.samples:,} of the {drawn:,} samples."
        )
    if robust.fresh_high is not None and robust.fresh_high < robust.confidence:
        warnings.append("On fresh samples the design falls clearly short of the confidence. Raise 'samples'.")
    if not scores.feasible.all():
        warnings.append("At the stated inputs the design misses a requirement: their distributions lie elsewhere.")
    if not race.allowed_misses and robust.confidence < 1:
        warnings.append(f"{drawn:,} samples are too few to show a confidence of {robust.confidence}. Raise 'samples'.")
    return cautions
