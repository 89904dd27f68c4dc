"""A feasible design before anything else, so that a search that is stopped early has an answer.

A few designs are built by rule of thumb, from the strongest to the cheapest. If none of them is feasible, those that
miss least are changed until one is.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np

from ... import clock
from ...evaluators.base import Array, distinct_rows
from ...problems.designs.layout import DTYPE
from ...problems.designs.selections import Selections
from ...problems.problem import Problem
from ...problems.system import Subsystem
from ..search import Search
from .local_search import descend, improve

# Each guess has three shares from 0 to 1: how large it is; how much a row's price counts against its strength; and how
# well it is maintained.
_STRONGEST = (1, 0, 1)
_OTHER_GUESSES = [(size, thrift, 1 - thrift) for size in (1, 0.7, 0.4, 0) for thrift in (0.1, 0.5, 1)]
_SIZE, _THRIFT, _CARE = np.array([_STRONGEST, *_OTHER_GUESSES]).T

_EVALUATIONS = 30_000
_DESCENTS = 4
_TRIES_PER_ROUND = 48
_MOST_MODULES = 100
"""In a larger system a change or two makes no difference."""


def find_first(search: Search) -> None:
    """Try to put a feasible design into the archive."""
    designs = guesses(search.problem)
    # Even one design may take much of the time, so the likeliest goes alone.
    for some in (designs[:1], designs[1:]):
        search.offer(some, search.sums.lower_bounds(some))
    if not len(search.archive) and search.tuning.descent_rounds and len(search.problem.subsystems) <= _MOST_MODULES:
        _descend_from(search, designs)


def find_good_design(search: Search) -> None:
    """The same, and then a short local search from it. A proof that has no design to beat starts with this."""
    find_first(search)
    improve(search, set(), _EVALUATIONS, np.random.default_rng(0))


def guesses(problem: Problem) -> Array:
    """Some distinct designs of the space, the strongest first."""
    designs = np.hstack([_guesses_in_module(subsystem) for subsystem in problem.subsystems])
    return designs[np.sort(distinct_rows(designs)[0])]


def _descend_from(search: Search, designs: Array) -> None:
    def violations(some: Array) -> Array:
        scores = search.scores(some)
        search.effort.examined += len(some)
        search.enter(some, scores)
        return search.problem.violation(scores[:, :-1])

    nearest = designs[np.argsort(violations(designs), kind="stable")[:_DESCENTS]]
    rng = np.random.default_rng(search.options.seed)
    rounds = descend(search.problem.space, nearest, violations, _TRIES_PER_ROUND, rng)
    for _ in islice(rounds, search.tuning.descent_rounds):
        if len(search.archive):
            return
        clock.check()


def _guesses_in_module(subsystem: Subsystem) -> Array:
    space = subsystem.space
    sizes = _at_shares(space.sizes, _SIZE)
    counts = _best_rows(subsystem, "versions", space.software, sizes)
    maintenance = _at_shares(space.levels, _CARE)[:, None] * (counts > 0)

    units = np.zeros((len(sizes), 0))
    if space.module.hardware:
        unit_counts = sizes if space.lanes else _at_shares(space.units, _SIZE)
        units = _best_rows(subsystem, "hardware", space.hardware, unit_counts)

    votes = [space.module.choose.votes_for(n)[0] for n in sizes.tolist()]
    return np.column_stack([counts, maintenance, units, votes]).astype(DTYPE)


def _at_shares(allowed: Sequence[int] | Array, shares: Array) -> Array:
    """The allowed values that lie these shares of the way from the first to the last."""
    return np.asarray(allowed)[np.round(shares * (len(allowed) - 1)).astype(int)]


def _best_rows(subsystem: Subsystem, table: str, selections: Selections, totals: Array) -> Array:
    """Guesses × rows: each guess's total, taken from the rows that suit it best."""
    rank_by_weakness = subsystem.weakness(table).argsort().argsort()
    rank_by_cost = subsystem.column(table, "cost").argsort().argsort()
    demerit = np.outer(1 - _THRIFT, rank_by_weakness) + np.outer(_THRIFT, rank_by_cost)
    counts = np.zeros(demerit.shape, dtype=int)

    if selections.single:
        for guess, total in enumerate(totals.tolist()):
            rows = selections.sole_rows(total)
            if len(rows):
                counts[guess, rows[demerit[guess, rows].argmin()]] = total
        return counts

    best_first = demerit.argsort(axis=1)
    on_offer = (selections.high - selections.low)[best_first]
    in_better_rows = on_offer.cumsum(axis=1) - on_offer
    wanted = (totals - selections.low.sum())[:, None] - in_better_rows
    np.put_along_axis(counts, best_first, np.clip(wanted, 0, on_offer), axis=1)
    return counts + selections.low
