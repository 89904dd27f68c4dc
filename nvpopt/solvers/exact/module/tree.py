"""The tree of one module's designs that have the same n and m.

Each depth decides one row of the catalogue: how many copies it gives, and at which maintenance. The rows of versions
come first, and then those of hardware. `bounds.py` bounds the nodes, from the tables of `tables.py`.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....evaluators.base import Array
from ....problems.designs.layout import DTYPE, columns
from ....problems.designs.space import Architecture
from ...bounds.relaxation import Relaxation, with_copies
from ...bounds.steps import in_steps
from ...branch_and_bound import Tree, beam_search, parents_that_fit
from ...nodes import bytes_of, count_of, joined, take
from ...search import Search
from .bounds import NodeBounds, PartialDesigns
from .tables import Tables

_MOST_ZOOMS = 12
_WORTHWHILE_ZOOM = 0.6
"""A further beam is worth its time if the budget has fallen below this share of what the tables span."""
_ALWAYS_ZOOM = 10**7
"""An architecture with so many designs gets a second beam in any case. A smaller one is proved in less time."""
_BEAM_STAGES = 8
_ROOT_STAGES = 24
_VERSION_BATCH_ENTRIES = 600_000
_UNIT_BATCH_ENTRIES = 2_000_000


class ModuleTree(Tree[PartialDesigns]):
    """It starts with coarse tables that span any design. They take at most `table_share` of the memory for tables."""

    beam_slack = 4

    def __init__(self, search: Search, relaxation: Relaxation, architecture: Architecture, table_share: float) -> None:
        self.search = search
        self.goal = search.goal
        self.relaxation = relaxation
        self.architecture = architecture
        self.space = relaxation.subsystem.space
        self.tables = Tables(search, relaxation, architecture, search.tuning.coarse_steps, np.inf, table_share)
        self.leaf_depth = self.tables.version_rows + self.tables.unit_rows
        self._zooms = 0
        self._tables_are_final = False
        self._node_bytes = bytes_of(self.root())

    def bound_root(self) -> bool:
        """Raise the tree's bound to that of its root. Returns whether any design here may matter."""
        root = self.prune(0, self.root())
        if not count_of(root):
            return False
        root_bound = self._bounds(0, root).goal_bounds(self.goal, _ROOT_STAGES)[0]
        self.bound = max(self.bound, float(root_bound))
        return True

    def tighten(self) -> bool:
        """Zoom in. Tables are finest when they span no more budget than a design that matters can spend.

        Finer tables lead the next beam to a better design, which lowers that budget again.
        """
        budget = self._useful_budget()
        if budget is None:
            return False
        if self.tables.steps_do_not_matter:
            self._tables_are_final = True
            return True

        budget_has_fallen = budget < _WORTHWHILE_ZOOM * self.tables.span
        deserves_second_beam = self._zooms == 0 and self.architecture.size >= _ALWAYS_ZOOM
        may_zoom = self.search.tuning.heuristics and self._zooms < _MOST_ZOOMS
        if may_zoom and (budget_has_fallen or deserves_second_beam):
            self._zooms += 1
            self._tabulate(2 * self.search.tuning.coarse_steps, budget)
            return True

        self._tables_are_final = True
        self._tabulate(self._final_steps(), budget)
        return self.bound_root()

    def next_beam(self) -> int | None:
        return None if self._tables_are_final else self.search.tuning.module_beam

    def hunt(self, width: int) -> bool:
        if not self.search.archive.is_front:
            return super().hunt(width)
        # These find the ends of the front.
        for goal in self.search.archive.goals:
            self.goal = goal
            beam_search(self, 0, self.root(), width)
        self.goal = self.search.goal
        return False

    def root(self) -> PartialDesigns:
        design = np.zeros((1, self.space.width), dtype=DTYPE)
        columns(self.space.module, design).votes[:] = self.architecture.m
        none_is_bad = np.zeros((1, self.tables.most_bad + 1, len(self.relaxation.cases)))
        none_is_bad[0, 0] = 1.0
        constant = self.search.sums.constant[None]
        return PartialDesigns(
            designs=design,
            free_slots=np.array([self.architecture.n]),
            spent=constant.copy(),
            bad_counts=none_is_bad,
            budget=np.array([self.tables.steps - 1]),
            settled_scores=np.full(constant.shape, -np.inf),
        )

    def prune(self, depth: int, nodes: PartialDesigns) -> PartialDesigns:
        if depth < self.leaf_depth:  # the search counts the leaves
            self.search.effort.examined += count_of(nodes)
        hopeful, budget = self._bounds(depth, nodes).narrow()
        return take(nodes._replace(budget=budget), hopeful)

    def lower_bounds(self, depth: int, nodes: PartialDesigns) -> Array:
        return self._bounds(depth, nodes).goal_bounds(self.goal, _BEAM_STAGES)

    def branch(self, depth: int, nodes: PartialDesigns) -> Iterator[tuple[int, PartialDesigns]]:
        self.search.check("branches", self.search.effort.examined)
        version_rows = self.tables.version_rows
        if depth < version_rows:
            children = self._with_versions(depth, nodes)
            is_full = children.free_slots == 0
            yield depth + 1, take(children, ~is_full)
            # A node that has all its versions takes none of the later rows, and skips to the hardware.
            yield version_rows, take(children, is_full)
            return
        if depth == version_rows:
            nodes = self._before_hardware(nodes)
        yield depth + 1, self._with_units(depth - version_rows, nodes)

    def offer(self, leaves: PartialDesigns) -> None:
        self.search.check("branches", self.search.effort.examined)
        rests = self._bounds(self.leaf_depth, leaves).rests(np.arange(count_of(leaves)), leaves.budget)
        self.search.offer(leaves.designs, leaves.spent + rests)

    def batch_size(self, depth: int) -> int:
        tails = self.tables.most_bad + 1
        entries_of_node = tails * len(self.relaxation.cases) + self.space.width
        entries_of_node += sum(table.cases.entries for table in self.tables.loads.values())
        if depth < self.tables.version_rows:
            children = 1 + len(self.space.levels) * int(self.space.software.high[depth])
            fast = _VERSION_BATCH_ENTRIES // entries_of_node
        else:
            children = 1 + int(self.space.hardware.high.max(initial=0))
            speed_cells = sum(table.cell_count for table in self.tables.speed_tables)
            fast = _UNIT_BATCH_ENTRIES // (entries_of_node + (tails - 1) * speed_cells)
        return min(max(fast, 8), parents_that_fit(self, children * self._node_bytes))

    def _bounds(self, depth: int, nodes: PartialDesigns) -> NodeBounds:
        return NodeBounds(self.search, self.tables, depth, nodes)

    def _tabulate(self, steps: int, span: float) -> None:
        self.tables = Tables(self.search, self.relaxation, self.architecture, steps, span, table_share=1.0)

    def _final_steps(self) -> int:
        """A larger tree repays finer tables. The exponent and the range come from timing."""
        steps = np.clip(self.architecture.software ** (1 / 4.4), 128, 1024)
        return max(1, int(steps * self.search.tuning.fineness))

    def _useful_budget(self) -> float | None:
        """The most budget that a design that matters can spend, or None if there is no such design."""
        root = self.prune(0, self.root())
        if not count_of(root):
            return None
        tables = self.tables
        # Each row's price is rounded down, so a design may spend up to a step more for each of its rows than counted.
        version_rows = min(tables.version_rows, self.architecture.n)
        unit_rows = min(tables.unit_rows, max(self.architecture.totals))
        return min(tables.span, float(root.budget[0] + version_rows + unit_rows) * tables.step)

    def _with_versions(self, row: int, nodes: PartialDesigns) -> PartialDesigns:
        """Each node with each number of copies of a row, at each maintenance, that it has the slots and budget for."""
        groups = [take(nodes, slice(0))]
        for copies in self.space.software.counts(row, self.architecture.n):
            parents = np.flatnonzero(nodes.free_slots >= copies)
            parents = parents[self.tables.can_fill[row + 1, nodes.free_slots[parents] - copies]]
            if copies:
                groups.append(self._with_copies(row, copies, nodes, parents))
            else:
                groups.append(take(nodes, parents))
        return joined(groups)

    def _with_copies(self, row: int, copies: int, nodes: PartialDesigns, parents: Array) -> PartialDesigns:
        tables, cases = self.tables, self.relaxation.cases
        steps_by_level = in_steps(copies * tables.version_charges[row], tables.step)
        affordable, level = np.nonzero(nodes.budget[parents, None] >= steps_by_level)
        children = take(nodes, parents[affordable])

        design_columns = columns(self.space.module, children.designs)
        design_columns.versions[:, row] = copies
        design_columns.maintenance[:, row] = self.space.levels[level]
        version = cases.versions.take((row, level))
        bad_counts = with_copies(children.bad_counts.swapaxes(0, 1), version, cases.spared_chance(row, level), copies)
        return children._replace(
            free_slots=children.free_slots - copies,
            spent=children.spent + copies * tables.version_prices[row, level],
            bad_counts=bad_counts.swapaxes(0, 1),
            budget=children.budget - steps_by_level[level],
        )

    def _before_hardware(self, nodes: PartialDesigns) -> PartialDesigns:
        """Nodes that have all their versions are about to be tried with every set of units. First thin them out."""
        depth, search = self.tables.version_rows, self.search
        criteria = search.criteria
        # A settled score stands in for a rest, so it must have no sum that would be added to it.
        settled = [
            column
            for column, criterion in enumerate(criteria)
            if not criterion.model.reads_hardware and not search.sums.has_sum[column]
        ]
        if settled:
            settled_criteria = [criteria[column] for column in settled]
            nodes.settled_scores[:, settled] = search.problem.scores(nodes.designs, settled_criteria)
            nodes = self.prune(depth, nodes)

        # A beam never has so many nodes, so this does not recurse.
        width = search.tuning.module_beam
        if search.tuning.heuristics and count_of(nodes) > self.beam_slack * width:
            beam_search(self, depth, nodes, width)
        return nodes

    def _with_units(self, row: int, nodes: PartialDesigns) -> PartialDesigns:
        """Each node with each number of units of a row that it has the room and the budget for."""
        tables = self.tables
        most_units = max(self.architecture.totals)
        counts = np.array(self.space.hardware.counts(row, most_units), dtype=int)
        steps = in_steps(counts * tables.unit_charges[row], tables.step)
        units_so_far = columns(self.space.module, nodes.designs).hardware.sum(axis=1)
        units_after = units_so_far[:, None] + counts
        # A beam offers its leaves without pruning them, so none may have a number of units that is not allowed.
        is_allowed = (units_after <= most_units) & tables.can_end[row + 1, np.minimum(units_after, most_units)]
        parents, choice = np.nonzero(is_allowed & (nodes.budget[:, None] >= steps))

        children = take(nodes, parents)
        columns(self.space.module, children.designs).hardware[:, row] = counts[choice]
        return children._replace(
            spent=children.spent + counts[choice, None] * tables.unit_prices[row],
            budget=children.budget - steps[choice],
        )
