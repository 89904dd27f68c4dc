"""Lower bounds on the scores of one module's partial designs, from dynamic programming under a budget.

Take a completion of a node that spends b more steps of the budget. For each score,

    score  ≥  sums(b) + rests(b)

`sums(b)` rises with b: it is what the node has spent, with at least those b steps. `rests(b)` falls with b: it is the
best that the tables allow for b steps or fewer. The node may matter only if some b leaves both low enough. The
largest such b becomes its budget, which its children inherit. Both are nodes × scores.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....evaluators.base import Array
from ....problems.designs.layout import columns
from ....problems.metrics.bound import ROUNDING, CasesOf, PoolOf, Unfinished
from ...bounds.relaxation import TailOutlook
from ...search import Search
from .speed_table import ChosenUnits
from .tables import Tables

_MOST_NARROWINGS = 40
"""A node whose budget is still falling after so many turns is kept as it is."""
_CHEAP_TESTS = 400
"""A test of so many nodes costs little more than a test of one."""
_MOST_PROBES = 15


class PartialDesigns(NamedTuple):
    """Nodes in which the same rows are decided."""

    designs: Array
    """With zeros for the rows that are open."""
    free_slots: Array
    """How many versions each still lacks."""
    spent: Array
    """Nodes × scores: each sum so far."""
    bad_counts: Array
    """Nodes × number of bad versions × cases: its chance, among the versions so far. The last means 'or more'."""
    budget: Array
    """No completion that matters spends more steps."""
    settled_scores: Array
    """Nodes × scores: those that depend on the versions alone, once they have been scored; otherwise −∞."""


class NodeBounds:
    """Nodes of one depth, joined with the tables of what is still open.

    Methods take `which`, the positions of some nodes, and amounts of budget with one entry for each of those.
    """

    def __init__(self, search: Search, tables: Tables, depth: int, nodes: PartialDesigns) -> None:
        self.search = search
        self.tables = tables
        self.nodes = nodes
        self.open_row = min(depth, tables.version_rows)
        self.open_unit_row = max(depth - tables.version_rows, 0)

        units = columns(tables.space.module, nodes.designs).hardware
        self.chosen_units = [ChosenUnits(table, units, self.open_unit_row) for table in tables.speed_tables]
        self._hardware_is_all_open = bool(self.chosen_units) and self.open_row < tables.version_rows

        least_versions = tables.least_for_versions[self.open_row, nodes.free_slots]
        least_units = tables.least_for_units[self.open_unit_row, units.sum(axis=1)]
        self._least_sums = nodes.spent + least_versions + least_units
        """Whatever is spent. It is +∞ for a node that cannot be completed."""
        self._sums_before_budget = nodes.spent + (nodes.free_slots * tables.cheapest_version)[:, None]
        self._hardware_steps = np.zeros(len(units), dtype=np.int64)
        """The steps that the hardware takes in any completion that matters."""
        self._working: dict[CasesOf, Array] = {}
        self._of_chosen: dict[Callable[[Unfinished], Array], Array] = {}

    def sums(self, which: Array, steps: Array) -> Array:
        """Lower bounds of the sums, for the completions that spend at least so many steps."""
        before = self._sums_before_budget.take(which, axis=0)
        spent = (steps * self.tables.step)[:, None]
        # The margin is on each term, since the two may cancel.
        by_budget = before - (1 - ROUNDING) * np.abs(before) + ROUNDING * spent
        by_budget = np.where(self.tables.rises_with_budget, by_budget, -np.inf)
        return np.maximum(self._least_sums.take(which, axis=0), by_budget)

    def rests(self, which: Array, steps: Array, hardware_steps: Array | None = None) -> Array:
        """Lower bounds of the rests, for the completions that spend at most so many steps. NaN says there is none.

        Versions and hardware may each spend all that the other leaves. That counts some steps twice, in their favour.
        """
        version_steps = np.maximum(steps - self._hardware_steps[which], 0)
        if hardware_steps is None:
            hardware_steps = steps
        outlook = _NodeOutlook(self, which, version_steps, hardware_steps)
        rests = np.maximum(self.tables.relaxation.rests(outlook), self.nodes.settled_scores.take(which, axis=0))
        if self.chosen_units:
            rests[~self.chosen_units[0].can_be_completed(which, hardware_steps)] = np.nan
        return rests

    def narrow(self) -> tuple[Array, Array]:
        """The positions of the nodes that may matter; and for all nodes, the budget that such a design can spend.

        The rests are best when all the budget is spent. If even those leave the sums no room to spend it, the budget
        falls to what they do allow. That makes the rests worse, so the step repeats until the budget holds or is gone.
        """
        budget = self.nodes.budget.copy()
        hopeful = np.zeros(len(budget), dtype=bool)
        unsettled = np.flatnonzero(np.all(np.isfinite(self._least_sums), axis=1))
        if self._hardware_is_all_open:
            unsettled, _ = self._with_a_chance(unsettled, budget)
            self._set_aside_for_hardware(unsettled)

        for _ in range(_MOST_NARROWINGS):
            unsettled, best_rests = self._with_a_chance(unsettled, budget)
            can_spend_all = self._may_matter(unsettled, budget[unsettled], best_rests)
            hopeful[unsettled[can_spend_all]] = True
            unsettled, best_rests = unsettled[~can_spend_all], best_rests[~can_spend_all]
            if not len(unsettled):
                break
            budget[unsettled] = self._most_steps(unsettled, budget[unsettled], best_rests)
        hopeful[unsettled] = True
        return np.flatnonzero(hopeful), budget

    def goal_bounds(self, goal: int, stages: int) -> Array:
        """For each node, a lower bound of one score over its completions that matter. `narrow` must have kept it.

        A goal such as a cost with downtime gets worse in its sum and better in its rest as the budget is spent. The
        range of budget is then cut into `stages`, and each is bounded by its lowest sum and its lowest rest.
        """
        which = np.arange(len(self.nodes.budget))
        most = self.nodes.budget
        if self._hardware_is_all_open:
            self._set_aside_for_hardware(which)

        def is_enough(some: Array, steps: Array) -> Array:
            return self._may_matter(some, self._hardware_steps[some], self.rests(some, steps))

        fewest = first_true(is_enough, np.minimum(self._hardware_steps, most), most)
        if not self.tables.rises_with_budget[goal]:
            return (self.sums(which, fewest) + self.rests(which, most))[:, goal]
        if goal not in self.tables.relaxation.bounded:
            return self.sums(which, fewest)[:, goal]

        # The best trade lies near the least budget that is enough, so the stages are shortest there.
        shares = np.linspace(0, 1, stages)[:, None] ** 2
        ends = fewest + (shares * (most - fewest)).astype(int)
        starts = np.vstack([fewest, ends[:-1] + 1])
        in_each_stage = np.tile(which, stages)
        bounds = self.sums(in_each_stage, starts.ravel()) + self.rests(in_each_stage, ends.ravel())
        return np.fmin.reduce(bounds[:, goal].reshape(ends.shape), initial=np.inf)

    def of_chosen(self, function: Callable[[Unfinished], Array]) -> Array:
        """A metric's function of what is decided in all the nodes. It is computed once, whatever the budget."""
        if function not in self._of_chosen:
            problem, architecture = self.search.problem, self.tables.architecture
            batch = problem.metrics.batch(self.nodes.designs, module=problem.module or 0)
            free_slots = self.nodes.free_slots
            chosen = Unfinished(batch, architecture.n, architecture.m, free_slots, self.open_row, self.open_unit_row)
            self._of_chosen[function] = function(chosen)
        return self._of_chosen[function]

    def working(self, cases: CasesOf) -> Array:
        """Nodes × steps of capacity × cases: the chance that just so much works, among the versions so far."""
        if cases not in self._working:
            chosen = columns(self.tables.space.module, self.nodes.designs)
            self._working[cases] = self.tables.loads[cases].cases.working(chosen)
        return self._working[cases]

    def _may_matter(self, which: Array, steps: Array, rests: Array) -> Array:
        return self.search.may_matter(self.sums(which, steps) + rests)

    def _with_a_chance(self, which: Array, budget: Array) -> tuple[Array, Array]:
        """The nodes that would matter if their best rests came at their least price; and those rests."""
        which = which[self._hardware_steps[which] <= budget[which]]
        best_rests = self.rests(which, budget[which])
        has_chance = self._may_matter(which, self._hardware_steps[which], best_rests)
        return which[has_chance], best_rests[has_chance]

    def _most_steps(self, which: Array, too_many: Array, rests: Array) -> Array:
        """The most steps that each node can spend and still matter, with these rests."""

        def is_too_many(some: Array, steps: Array) -> Array:
            return ~self._may_matter(which[some], steps, rests[some])

        return first_true(is_too_many, self._hardware_steps[which] + 1, too_many) - 1

    def _set_aside_for_hardware(self, which: Array) -> None:
        """Find the least that the hardware must spend even beside the best versions. The versions cannot have that."""
        budget = self.nodes.budget[which]

        def is_enough(some: Array, hardware_steps: Array) -> Array:
            rests = self.rests(which[some], budget[some], hardware_steps)
            return self._may_matter(which[some], np.zeros_like(hardware_steps), rests)

        self._hardware_steps[which] = first_true(is_enough, np.zeros_like(budget), budget)


def first_true(test: Callable[[Array, Array], Array], low: Array, high: Array) -> Array:
    """For each node, the least value from `low` to `high` that passes `test(positions, values)`, by bisection.

    `high` is taken to pass, and so is every value above one that does.
    """
    low, high = low.copy(), high.copy()
    unsettled = np.flatnonzero(low < high)
    while len(unsettled):
        probes = int(np.clip(_CHEAP_TESTS // len(unsettled), 1, _MOST_PROBES))
        start, end = low[unsettled, None], high[unsettled, None]
        values = start + (end - start) * np.arange(1, probes + 1) // (probes + 1)
        passes = test(np.repeat(unsettled, probes), values.ravel()).reshape(values.shape)
        end = np.where(passes, values, end).min(axis=1, keepdims=True)
        high[unsettled] = end[:, 0]
        low[unsettled] = np.where(values < end, values + 1, start).max(axis=1)
        unsettled = np.flatnonzero(low < high)
    return high


class _NodeOutlook(TailOutlook):
    """Some nodes, each with so many steps of budget for its further versions and for its further units."""

    def __init__(self, bounds: NodeBounds, which: Array, version_steps: Array, hardware_steps: Array) -> None:
        architecture = bounds.tables.architecture
        super().__init__(bounds.tables.relaxation, len(which), architecture.n, architecture.m)
        self.bounds = bounds
        self.which = which
        self.version_steps = version_steps
        self.hardware_steps = hardware_steps

    def compute_tails(self, bad: int) -> Array:
        """If k of the versions so far are bad, the further ones must bring the other bad − k:

        tail(bad)  ≥  Σ_k P(k so far) · table(bad − k)
        """
        nodes, tables = self.bounds.nodes, self.bounds.tables
        bad_so_far = nodes.bad_counts.take(self.which, axis=0)
        if self.bounds.open_row == tables.version_rows:
            return bad_so_far[:, bad:].sum(axis=1)
        still_needed = np.maximum(bad - np.arange(bad_so_far.shape[1]), 0)
        table = tables.tails[self.bounds.open_row]
        further = table.look_up(nodes.free_slots[self.which], still_needed, self.version_steps)
        return np.einsum("nkc,nkc->nc", bad_so_far, further)

    def compute_shortfalls(self, cases: CasesOf) -> Array:
        """shortfall  ≥  Σ_g P(g works so far) · table(g)"""
        if cases not in self.bounds.tables.loads:
            return super().compute_shortfalls(cases)
        free_slots = self.bounds.nodes.free_slots[self.which]
        still_missed = self.bounds.tables.loads[cases].look_up(self.bounds.open_row, free_slots, self.version_steps)
        return np.einsum("ngc,ngc->nc", self.bounds.working(cases).take(self.which, axis=0), still_missed)

    def no_unit(self, pool: PoolOf) -> Array:
        if self.subsystem.lanes or not self.bounds.chosen_units:
            return np.zeros(self.count)
        return self._units_of(pool).none_is_up(self.which, self.hardware_steps)

    def too_slow(self, pool: PoolOf, needed: Array) -> Array:
        if not self.bounds.chosen_units:
            return np.zeros(needed.shape)
        return self._units_of(pool).too_slow(self.which, self.hardware_steps, needed)

    def top_speed(self, pool: PoolOf) -> Array:
        if not self.bounds.chosen_units:
            return np.full(self.count, np.inf)
        return self._units_of(pool).top_speed(self.which, self.hardware_steps)

    def of_chosen(self, function: Callable[[Unfinished], Array]) -> Array:
        return self.bounds.of_chosen(function)[self.which]

    def _units_of(self, pool: PoolOf) -> ChosenUnits:
        return self.bounds.chosen_units[self.bounds.tables.speed_table_of[pool]]
