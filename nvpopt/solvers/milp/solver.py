"""The solver `milp`: which studies are linear in the modules' options, and how their goals go to the program."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...problems.problem import Problem
from ...running.options import Options
from ...study.errors import InputError
from ..bounds.premises import with_sound_bounds
from ..bounds.sums import Sums
from ..epsilon_constraint import trace_front
from ..options.features import Features
from ..options.tables import option_tables, some_module_is_empty
from ..search import Refusal, Search
from ..tuning import Tuning, default_tuning
from .model import fingerprint, model_for_users
from .program import Program
from .rows import RowBook

_MOST_VARIABLES = 50_000
_MOST_OPTIONS_BEFORE_DOMINANCE = 5_000_000


def refusal(problem: Problem, options: Options, tuning: Tuning) -> str | None:
    features = Features(problem, Sums(problem))
    for criterion, kind in zip(features.criteria, features.kinds[:-1], strict=True):
        lacks_cuts = kind == "declared" and criterion.bound.cut is None
        is_reversed_product = kind == "product" and not criterion.natural
        if kind == "unknown" or lacks_cuts or is_reversed_product:
            label, driver = criterion.measure.label, criterion.measure.definition.driver
            what = f"the {driver.name} within {label}" if driver else label
            return f"{what} is not linear in the modules' options. Use --solver exact."

    keeps_every_option = options.model is not None or not features.separable
    option_count = sum(subsystem.space.size for subsystem in problem.subsystems)
    if option_count > (_MOST_VARIABLES if keeps_every_option else _MOST_OPTIONS_BEFORE_DOMINANCE):
        return f"it lists every option of every module, and there are {option_count:,}. Use --solver exact."
    return None


def open_model(problem: Problem) -> Any:
    """A model to which a user can add constraints. It has every option, since those may rule out the best."""
    problem, options, tuning = with_sound_bounds(problem), Options(model=True), default_tuning()
    reason = refusal(problem, options, tuning)
    if reason:
        raise Refusal(f"there is no Pyomo model of this study: {reason}")
    search = Search.start(problem, options, tuning)
    tables = option_tables(search, Features(problem, search.sums), complete=True)
    if some_module_is_empty(tables):
        raise InputError("there is no Pyomo model of this study: a metric is undefined on all designs of a module.")
    return model_for_users(problem, tables)


def run(search: Search) -> bool:
    users_model = search.options.model
    features = Features(search.problem, search.sums)
    tables = option_tables(search, features, complete=users_model is not None)
    if users_model is not None:
        if getattr(users_model, "options_fingerprint", None) != fingerprint(tables):
            raise InputError("this Pyomo model is not of this study. Get one from nvpopt.pyomo_model(study).")
        users_model = users_model.clone()
    if some_module_is_empty(tables):
        return True

    book = RowBook(features, tables)
    program = Program(book, search.options.milp_solver or "highs", users_model)
    if search.archive.is_front:
        trace_front(search, features.lead(search.archive.goals), program.optimise)
        return True

    best = _best(search, program)
    goal_is_the_spend = np.array_equal(book.option_features[:, search.goal], book.option_features[:, -1])
    if len(best.archive) and not goal_is_the_spend:
        _cheapest_that_ties(search, program, best)
    return True


def _best(search: Search, program: Program) -> Search:
    """It starts with no design in hand, so that the answer is the solver's own."""
    best = search.narrowed(search.goal, search.limits)
    try:
        program.optimise(best)
    finally:
        search.archive.add(*best.archive.members)
        search.bound = best.bound
    return best


def _cheapest_that_ties(search: Search, program: Program, best: Search) -> None:
    spend = len(search.limits) - 1
    cheapest = search.narrowed(spend, best.ceilings())
    cheapest.enter(best.archive.members.designs, best.archive.members.scores)
    program.optimise(cheapest)
    search.archive.add(cheapest.archive.members.designs, cheapest.archive.members.scores)
