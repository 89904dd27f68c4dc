"""The options of modules in series that are too large to list: just those that a design that matters can hold.

A system in series is never better than any one of its modules. So each module must meet on its own the limits on
chances of failure. That takes some least amount of each limited sum, which a proof of that module finds, and what the
other modules take at least leaves this one a *room*. The module's tree then lists the designs that may fit both. This
is constraint propagation, and the better the design in hand, the shorter the lists.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ...evaluators.base import Array
from ...problems.designs.layout import DTYPE
from ...problems.metrics.criterion import Criterion, slack
from ...problems.problem import Problem
from ..bounds.premises import with_sound_bounds
from ..heuristic.first_design import find_good_design
from ..search import Refusal, Search
from .features import Features
from .shares import limits_on_its_own, share_of_rows, share_of_spend


def shortlists(
    search: Search, features: Features, modules: list[int], most: int, prove: Callable[[Search], None]
) -> dict[int, Array]:
    """The designs of each of these modules. It is a refusal if one has more than `most`."""
    if search.tuning.heuristics:
        find_good_design(search)
    problem, sums, ceilings = search.problem, search.sums, search.ceilings()
    limited_sums = np.flatnonzero(sums.has_sum & (ceilings < np.inf)).tolist()
    own_limits = {module: limits_on_its_own(features, module, ceilings) for module in modules}

    least = sums.least_of_modules.copy()
    for module in modules:
        for column, share in _shares(search, module, limited_sums).items():
            of_module = _own_problem(problem, module, share, own_limits[module])
            cheapest = Search.start(of_module, search.options, search.tuning, effort=search.effort)
            prove(cheapest)
            if not len(cheapest.archive):
                return {module: np.zeros((0, problem.space.modules[module].width), dtype=DTYPE) for module in modules}
            # The proof may have passed over a design that ties with this one.
            score = cheapest.archive.members.scores[0, 0]
            least[module, column] = score - 2 * slack(score)

    lists = {}
    no_heuristics = replace(search.tuning, heuristics=False)
    for module in modules:
        room = sums.room(module, ceilings, least)
        shares = _shares(search, module, limited_sums)
        budgets = [replace(share, limit=float(room[column])) for column, share in shares.items()]
        # The tree counts its budget in the objective.
        objective = next(iter(shares.values()), share_of_spend(problem, module))
        of_module = _own_problem(problem, module, objective, [*budgets, *own_limits[module]])
        listing = _Listing.start(of_module, search.options, no_heuristics, effort=search.effort, most=most)
        prove(listing)
        lists[module] = np.vstack([listing.archive.members.designs, *listing.found])
    return lists


def _shares(search: Search, module: int, columns: list[int]) -> dict[int, Criterion]:
    """Of these sums, those to which the module adds."""
    prices = np.vstack(search.sums.prices[module])
    return {column: share_of_rows(search.criteria[column], module) for column in columns if prices[:, column].any()}


def _own_problem(problem: Problem, module: int, objective: Criterion, limits: list[Criterion]) -> Problem:
    return with_sound_bounds(problem.variant([objective], limits, module))


@dataclass(eq=False, kw_only=True)
class _Listing(Search):
    """It keeps every design that its bounds let through, and scores none. So its archive stays empty."""

    most: int
    found: list[Array] = field(default_factory=list)

    def work_through(self, designs: Array, lower_bounds: Array, queue: Array) -> None:
        self.found.append(designs[queue])
        if sum(map(len, self.found)) > self.most:
            raise Refusal(
                f"over {self.most:,} options of one module may matter, too many to list for these metrics. "
                "Tighten the requirements, or use --solver genetic, which proves nothing."
            )
