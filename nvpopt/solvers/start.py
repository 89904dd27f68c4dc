"""A feasible design before anything else, so that a search that is stopped early has an answer.

A few designs are built by rule of thumb, from the strongest to the cheapest. If none of them is feasible, those that
miss least are changed until one is.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .. import clock
from ..evaluators.base import Array
from ..problems.designs.layout import DTYPE
from ..problems.designs.selections import Selections
from ..problems.problem import Problem
from ..problems.system import Subsystem
from .search import Search
from .variation import mutate

# Each guess: how large it is, how much the price counts against the strength of a row, and how well it is maintained.
_SIZE, _THRIFT, _CARE = np.array(
    [(1, 0, 1), *((size, thrift, 1 - thrift) for size in (1, 0.7, 0.4, 0) for thrift in (0.1, 0.5, 1))]
).T
_GENERATIONS = 8


def _nth(allowed: Sequence[int] | Array, shares: Array) -> Array:
    return np.asarray(allowed)[np.round(shares * (len(allowed) - 1)).astype(int)]


def _fill(subsystem: Subsystem, table: str, selections: Selections, totals: Array) -> Array:
    """Guesses × rows: each guess's total, taken from the rows that suit it best."""
    weak, dear = (each.argsort().argsort() for each in (subsystem.weakness(table), subsystem.column(table, "cost")))
    demerit = np.outer(1 - _THRIFT, weak) + np.outer(_THRIFT, dear)
    counts = np.zeros(demerit.shape, dtype=int)
    if selections.single:
        for guess, total in enumerate(totals.tolist()):
            if len(rows := selections.sole_rows(total)):
                counts[guess, rows[demerit[guess, rows].argmin()]] = total
        return counts
    order = demerit.argsort(axis=1)
    spare = (selections.high - selections.low)[order]
    wanted = (totals - selections.low.sum())[:, None] - (spare.cumsum(axis=1) - spare)
    counts[np.arange(len(order))[:, None], order] = np.minimum(np.maximum(wanted, 0), spare)
    return counts + selections.low


def _module_guesses(subsystem: Subsystem) -> Array:
    space = subsystem.space
    sizes = _nth(space.sizes, _SIZE)
    counts = _fill(subsystem, "versions", space.software, sizes)
    units = np.zeros((len(sizes), 0))
    if space.module.hardware:
        units = _fill(subsystem, "hardware", space.hardware, sizes if space.lanes else _nth(space.units, _SIZE))
    votes = [space.module.choose.votes_for(n)[0] for n in sizes.tolist()]
    return np.column_stack([counts, _nth(space.levels, _CARE)[:, None] * (counts > 0), units, votes]).astype(DTYPE)


def guesses(problem: Problem) -> Array:
    """Some designs of the space, the strongest first."""
    designs = np.hstack([_module_guesses(subsystem) for subsystem in problem.subsystems])
    return designs[sorted({design.tobytes(): row for row, design in reversed([*enumerate(designs)])}.values())]


def find_first(search: Search) -> None:
    """Try to put a feasible design into the archive."""
    problem, rng = search.problem, np.random.default_rng(search.options.seed)
    designs = guesses(problem)
    search.enter(designs[:1], search.keys(designs[:1]))  # even one design may take much of the time
    for _ in range(_GENERATIONS):
        keys = search.keys(designs)
        search.tally[0] += len(designs)
        search.enter(designs, keys)
        if len(search.archive) or len(problem.subsystems) > 100:
            return
        parents = designs[np.argsort(problem.violation(keys[:, :-1]), kind="stable")[:4]]
        children = mutate(problem.space, np.repeat(parents, 12, axis=0), rng.integers(1, 3, 12 * len(parents)), rng)
        designs = np.vstack([parents, children])
        clock.check()
