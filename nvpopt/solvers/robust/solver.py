"""Which solver takes a robust design, and how each is started on the samples."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from ... import clock
from ...evaluators.base import Array, distinct_rows
from ...problems.problem import Problem
from ...running.options import Options
from ...study.errors import InputError
from .. import auto, exhaustive
from ..bounds.premises import with_sound_bounds
from ..heuristic.first_design import guesses
from ..heuristic.local_search import improve
from ..run import Attempt, carry_out, check_options
from ..search import Refusal
from ..tuning import default_tuning
from .proof import likely_designs, prove_robust_design
from .race import Race, RobustSearch
from .sieve import Sieve

LISTABLE = 5_000_000
_QUICKLY_LISTED = 200_000
_ONE_FIELD = 2**16
"""So many designs are listed at once, the cheapest first. A longer listing needs a design to beat from the outset."""
_RANDOM_STARTS = 32
_EVALUATIONS = 120_000
_EVALUATIONS_BEFORE_A_PROOF = 8_000

_REASONS = {
    "exhaustive": "every design that could be the best is tried on the samples",
    "exact": "bounds on groups of samples leave few designs to try on all",
    "genetic": "the optima of single samples and their neighbours are tried on all samples",
}


def choose_robust(problem: Problem, asked: str, options: Options) -> tuple[str, str]:
    """The solver's name, and why. It is an error if the study or the options do not suit a robust design."""
    check_options(asked, options)
    if len(problem.objectives) > 1:
        place = problem.study.document.place("confidence")
        raise InputError(f"{place}: a robust design needs one objective. Keep one.")

    # A tree needs a bound of the expected objective, and a sum at the mean prices is the only one that there is.
    has_sum = with_sound_bounds(problem).objectives[0].bound.prices is not None
    has_tree = len(problem.subsystems) == 1 and has_sum
    if asked == "genetic":
        name = "genetic"
    elif has_tree and (asked == "exact" or (asked == "auto" and problem.size > _QUICKLY_LISTED)):
        name = "exact"
    else:
        name = "exhaustive" if problem.size <= LISTABLE else "genetic"

    wants_milp = asked == "milp" or options.model is not None or options.milp_solver
    if wants_milp or (asked in ("exact", "exhaustive") and name == "genetic"):
        raise Refusal(
            f"with 'confidence', exhaustive takes up to {LISTABLE:,} designs, exact more if it is the cost of one "
            "module, genetic any number, and milp none. Use --solver auto."
        )
    return name, _REASONS[name]


def attempt_robust(
    problem: Problem,
    asked: str,
    race: Race,
    sample_optima: Callable[[], Array],
    interruptible: bool = False,
    start: Array | None = None,
) -> Attempt[RobustSearch]:
    """As `run.attempt`. `sample_optima` gives the best designs of some single samples, if a local search needs them."""
    name, reason = choose_robust(problem, asked, race.options)
    outcome = Attempt(RobustSearch.of(problem, race, default_tuning()), name, reason, time.perf_counter())
    if race.options.time_limit:
        # The time may run out within the first pass through the samples, so all guesses join that one.
        start = guesses(problem) if start is None else np.vstack([start, guesses(problem)])

    solvers: dict[str, Callable[[RobustSearch], bool]] = {
        "exhaustive": _by_listing,
        "exact": _by_bounds,
        "genetic": partial(_by_local_search, sample_optima=sample_optima),
    }
    with clock.limit(auto.TIME_LIMIT if asked == "auto" and not race.options.time_limit else None):
        carry_out(outcome, solvers[name], automatic=False, interruptible=interruptible, aside=False, start=start)
    return outcome


def _by_listing(search: RobustSearch) -> bool:
    search.average_prices()
    if search.problem.size > _ONE_FIELD and search.tuning.heuristics:
        _search_near(search, guesses(search.problem), _EVALUATIONS_BEFORE_A_PROOF)
    return exhaustive.run(search)


def _by_bounds(search: RobustSearch) -> bool:
    race = search.race
    search.average_prices()
    race.sieve = Sieve(race.samples, race.allowed_misses, search.tuning, race.check)
    if search.tuning.heuristics:
        _search_near(search, likely_designs(search, race.sieve), _EVALUATIONS_BEFORE_A_PROOF)
    prove_robust_design(search, race.sieve)
    return True


def _by_local_search(search: RobustSearch, sample_optima: Callable[[], Array]) -> bool:
    search.average_prices()
    starts = sample_optima()
    if not len(starts):
        starts = search.problem.space.sample(_RANDOM_STARTS, np.random.default_rng(search.options.seed))
    _search_near(search, starts, search.options.evaluations or _EVALUATIONS)
    return False


def _search_near(search: RobustSearch, starts: Array, budget: int) -> None:
    starts = starts[distinct_rows(starts)[0]]
    search.offer(starts)
    seen = {design.tobytes() for design in starts}
    improve(search, seen, budget, np.random.default_rng([search.options.seed, 2]), other_parents=starts)
