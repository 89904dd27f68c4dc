"""Where a structure is weak: its leading minimal cut sets, single points of failure, and the importance of each block.

A fixed part on which the rows of a design depend counts with all that it takes down. So everything is worked out for
each joint state of such parts, in which the blocks are independent.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .. import clock
from ..answers.records import BlockImportance, CutSet, WeakSpots
from ..answers.scores import Scores
from ..evaluators.base import Array
from ..evaluators.cut_sets import likeliest_cut_sets, single_points
from ..evaluators.diagram import difference
from ..models.system.fixed_states import States, states_of
from ..models.system.scenario import block_chances
from ..problems.metrics.batch import Batch
from .readings import READINGS, readable_figures

_MOST_SETS, _MOST_STATES = 10, 80
_NODES_IN_ALL_DESIGNS = 2_000_000
_LOST_IN_ROUNDING = 1e-11


class BlocksOfDesign:
    """The blocks of one design, as one figure reads them."""

    def __init__(self, batch: Batch, metric: str) -> None:
        (situation, self.weights), system = READINGS[metric](batch), batch.system
        self.arrangement, self.diagram, self.fixed = system.arrangement, system.arrangement.diagram, situation.fixed
        self.shared = np.flatnonzero(batch.fixed_in_use[0] & system.fixed.shared)
        self.states: States = states_of(batch, batch.fixed_in_use & system.fixed.shared, situation.fixed, None)
        shape = 2, len(self.states.batch), situation.cases
        self.blocks = [np.broadcast_to(block, shape) for block in block_chances(self.states, situation)]
        self.system = self.diagram.evaluate(self.blocks)
        self.figure = self._mean(self.system[1])

    def _mean(self, by_state: Array) -> float:
        return float((by_state * self.states.weights).sum(axis=0) @ self.weights)

    def _down(self, state: int) -> frozenset[int]:
        assert self.states.down is not None
        return frozenset((np.flatnonzero(self.states.down[state]) + self.arrangement.modules).tolist())

    def _taken_down(self, state: int) -> set[int]:
        """The blocks that the shared parts which are down in a state take with them."""
        return {block for block, own in enumerate(self.blocks) if state and not own[0, state].any()} | self._down(state)

    def _candidates(self) -> Iterator[tuple[float, frozenset[int]]]:
        for state in np.argsort(-(self.states.weights * self.system[1]) @ self.weights, kind="stable")[:_MOST_STATES]:
            clock.check()
            down, certain = self._down(state), self._taken_down(state)
            bad = np.array([own[1, state] for own in self.blocks])
            bad[sorted(down)] = self.fixed.bad[[block - self.arrangement.modules for block in sorted(down)]]
            typical = np.where(np.isin(np.arange(len(bad)), sorted(certain)), 1.0, bad @ self.weights)
            for blocks in likeliest_cut_sets(self.diagram, typical, 3 * _MOST_SETS):
                own = blocks - certain | down
                yield float(bad[sorted(own)].prod(axis=0) @ self.weights), own

    def _fails_with(self, blocks: frozenset[int]) -> bool:
        steps = self.states.steps[0]
        state = sum(
            int(steps[block - self.arrangement.modules]) for block in blocks if block >= self.arrangement.modules
        )
        return self.diagram.fails_with(blocks | self._taken_down(state))

    def cut_sets(self) -> Iterator[CutSet]:
        found = {blocks: chance for chance, blocks in self._candidates() if chance}
        ordered = sorted(found, key=lambda blocks: (-float(f"{found[blocks]:.12g}"), sorted(blocks)))
        minimal = (each for each in ordered if not any(self._fails_with(each - {block}) for block in each))
        for _, blocks in zip(range(_MOST_SETS), minimal, strict=False):
            names = [self.arrangement.names[block] for block in sorted(blocks)]
            yield CutSet(blocks=names, probability=found[blocks], share=found[blocks] / self.figure)

    def single_points(self) -> list[str]:
        shared = [
            block for block in (self.shared + self.arrangement.modules).tolist() if self._fails_with(frozenset([block]))
        ]
        return [self.arrangement.names[block] for block in sorted({*single_points(self.diagram), *shared})]

    def _of_shared_part(self, part: int) -> tuple[Array, Array]:
        """Cases: its chance to be bad, and how much likelier the system then fails."""
        steps = self.states.steps[:, part]
        up = np.flatnonzero(steps)
        others = self.states.weights[up] + self.states.weights[up + steps[up]]
        return self.fixed.bad[part], (others * difference(self.system[:, up], self.system[:, up + steps[up]])).sum(
            axis=0
        )

    def importance(self) -> Iterator[BlockImportance]:
        critical = self.diagram.criticality(self.blocks)
        for block, name in enumerate(self.arrangement.names):
            if (part := block - self.arrangement.modules) in self.shared:
                bad, matters = self._of_shared_part(part)
                chance, birnbaum, avoidable = (float(each @ self.weights) for each in (bad, matters, bad * matters))
            elif self.arrangement.placed[block] or block in self.arrangement.unplaced:
                bad = self.blocks[block][1]
                chance, birnbaum, avoidable = map(self._mean, (bad, critical[block], bad * critical[block]))
            else:
                continue
            known = birnbaum >= _LOST_IN_ROUNDING * min(self.figure, 1 - self.figure)
            yield BlockImportance(
                block=name,
                probability=chance,
                birnbaum=birnbaum if known else None,
                fussell_vesely=avoidable / self.figure if known else None,
            )


def add_weak_spots(scores: Scores, most_designs: int) -> None:
    problem = scores.problem
    if problem.study.structure is None or not len(scores):
        return
    figures = list(readable_figures(problem))
    for row in range(
        min(len(scores), most_designs, 1 + _NODES_IN_ALL_DESIGNS // len(problem.system.arrangement.diagram))
    ):
        if metric := next((name for name in figures if scores.values[name][row] > 0), None):
            design = BlocksOfDesign(problem.metrics.batch(scores.designs[[row]]), metric)
            scores.extras[row]["structure"] = WeakSpots(
                metric=metric,
                cut_sets=list(design.cut_sets()),
                single_points_of_failure=design.single_points(),
                importance=sorted(design.importance(), key=lambda each: -(each.fussell_vesely or 0.0)),
            )
