"""Where a structure is weak: its leading minimal cut sets, single points of failure, and the importance of each block.

A fixed part on which the rows of a design depend counts with all that it takes down. So everything is worked out for
each joint state of such parts, in which the blocks are independent.

A shared part that is down may only weaken a module, or take it down *outright*. The first counts towards the cut sets
that name the module. The second has a cut set of its own, which names the part instead.

A common-cause group that spans modules makes them fail together, which the chance of their cut sets includes. Each of
its states is taken as one more case of the figure, like a time.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, islice, product

import numpy as np

from ... import clock
from ...answers.records import BlockImportance, CutSet, WeakSpots
from ...answers.scores import Scores
from ...evaluators.base import Array, Chance, OutOfReach
from ...evaluators.cut_sets import likeliest_cut_sets, single_points
from ...evaluators.diagram import difference
from ...models.system.fixed_states import States, states_of
from ...models.system.group_states import group_states, taken
from ...models.system.scenario import Scenario
from ...models.system.working import Working
from ...problems.metrics.batch import Batch
from .readings import readable_figures, reading_of

_MOST_SETS = 10
"""So many cut sets are listed."""

_MOST_STATES = 80
_SETS_IN_A_STATE = 3 * _MOST_SETS
"""Where they are looked for. A state gives more than are listed, since its order is not that of the whole figure."""

_NODES_IN_ALL_DESIGNS = 2_000_000
"""Each design takes some passes over the diagram, so with a large one fewer designs are analysed."""

_LOST_IN_ROUNDING = 1e-11
"""An importance is a difference. Below this share of the figure it has too few digits to be shown."""

_MOST_NUMBERS = 50_000_000
"""The chances of all blocks in all states may take so many, which is 400 MB."""


def _blocks_in_group_states(batch: Batch, scenario: Scenario, states: States) -> tuple[list[Array], Array]:
    """For each block, 2 × states × (group states · cases); and group states × cases, the chance of each.

    The states of the groups are there once for each level of demand.
    """
    fold = Working(scenario)
    ((groups, struck),) = group_states(batch, fold.ties_between_modules(batch, None), scenario, None)
    shape = 2, len(states.batch), scenario.cases
    numbers = len(groups.batch) * np.prod(shape) * len(batch.system.arrangement.names)
    if len(groups.batch) > 1 and numbers > _MOST_NUMBERS:
        raise OutOfReach("the common-cause groups have too many joint states. Merge groups.")

    by_state = []
    shares, folds = zip(*fold.at_each_level(batch.system), strict=True)
    for at_level, state in product(folds, range(len(groups.batch))):
        clock.check()
        blocks = at_level.blocks_of_structure(states, taken(struck, slice(state, state + 1)))
        by_state.append([np.broadcast_to(block, shape) for block in blocks])
    if len(by_state) == 1:
        return by_state[0], groups.weights
    weights = np.vstack([share * groups.weights for share in shares])
    return [np.concatenate(block, axis=2) for block in zip(*by_state, strict=True)], weights


def _left_out(batch: Batch) -> list[int]:
    """The modules that a batch's one design leaves out."""
    return [number for number, module in enumerate(batch.modules) if module.left_out[0]]


class BlocksOfDesign:
    """The blocks of one design, as one figure reads them.

    Blocks are numbered with the modules first, and then the fixed parts. A chance is (good, bad) × states × cases.
    """

    def __init__(self, batch: Batch, metric: str) -> None:
        system = batch.system
        scenario, shares = reading_of(batch, metric)
        self.arrangement = system.arrangement
        self.diagram = system.arrangement.diagram
        self.first_part = system.arrangement.modules
        """The block of the first fixed part."""
        self.left_out = frozenset(_left_out(batch))
        """These modules are always down, and no cut set names them."""

        is_shared = batch.fixed_in_use & system.fixed.shared
        self.shared = np.flatnonzero(is_shared[0])
        states = states_of(batch, is_shared, scenario.fixed, None)
        self.blocks, by_group_state = _blocks_in_group_states(batch, scenario, states)

        self.group_states = len(by_group_state)
        self.weights = (by_group_state * shares).ravel()
        self.fixed = Chance(*np.tile(scenario.fixed, self.group_states))
        self.states: States = states._replace(weights=np.tile(states.weights, self.group_states))
        self.system = self.diagram.evaluate(self.blocks)
        self.figure = self._mean(self.system[1])

    def _mean(self, by_state: Array) -> float:
        by_case = (by_state * self.states.weights).sum(axis=0)
        return float(by_case @ self.weights)

    def _parts_down_in(self, state: int) -> frozenset[int]:
        assert self.states.down is not None
        blocks = self.first_part + np.flatnonzero(self.states.down[state])
        return frozenset(blocks.tolist())

    @cached_property
    def _taken_down(self) -> Array:
        """States × blocks: the shared parts that are down, and the modules that they take down outright."""
        assert self.states.down is not None
        never_works = np.array([~block[0].any(axis=1) for block in self.blocks]).T
        # State 0 has all shared parts up, so what never works in it is not their doing.
        taken_down = never_works & ~never_works[0]
        taken_down[:, self.first_part :] = self.states.down
        return taken_down

    def _taken_down_in(self, state: int) -> frozenset[int]:
        return self.left_out.union(np.flatnonzero(self._taken_down[state]).tolist())

    def _fails_with(self, blocks: frozenset[int]) -> bool:
        """Whether the system is down with these blocks, and with all that the shared parts among them take down."""
        parts = [block - self.first_part for block in blocks if block >= self.first_part]
        state = int(self.states.steps[0, parts].sum())
        return self.diagram.fails_with(blocks | self._taken_down_in(state))

    def _completions(self, blocks: frozenset[int], parts: frozenset[int]) -> list[frozenset[int]]:
        """The blocks with each smallest choice of these shared parts that makes them a cut set."""
        cuts: list[frozenset[int]] = []
        for size in range(len(parts) + 1):
            for chosen in combinations(sorted(parts), size):
                cut = blocks.union(chosen)
                if not any(smaller <= cut for smaller in cuts) and self._fails_with(cut):
                    cuts.append(cut)
        return cuts

    def _candidates(self) -> set[frozenset[int]]:
        """The likeliest cut sets in each of the states that add most to the figure."""
        weights = self.weights.reshape(self.group_states, -1)
        failures = (self.states.weights * self.system[1]).reshape(-1, *weights.shape)
        contributions = (failures * weights).sum(axis=2)  # states of the parts × those of the groups
        leading = np.argsort(-contributions.ravel(), kind="stable")[:_MOST_STATES]

        candidates: set[frozenset[int]] = set()
        for joint_state in leading.tolist():
            state, group_state = divmod(joint_state, self.group_states)
            case_weights = weights[group_state]
            bad_by_case = np.array([block[1, state].reshape(weights.shape)[group_state] for block in self.blocks])
            mean_bad = bad_by_case @ case_weights / (case_weights.sum() or 1.0)
            mean_bad[self._taken_down[state]] = 1.0

            parts_down = self._parts_down_in(state)
            taken_down = self._taken_down_in(state)
            for blocks in likeliest_cut_sets(self.diagram, mean_bad, _SETS_IN_A_STATE):
                candidates.update(self._completions(blocks - taken_down, parts_down))
        return candidates

    def _probability(self, cut: frozenset[int]) -> float:
        """The chance that a cut set's shared parts are down, times the chance that its other blocks then are.

        The second is a mean over the states of all other shared parts, since those may weaken several blocks at once.
        It is taken given that none of the blocks is down outright.
        """
        clock.check()
        parts = sorted(block for block in cut if block - self.first_part in self.shared)
        others = sorted(cut.difference(parts))
        parts_down = self.fixed.bad[[block - self.first_part for block in parts]].prod(axis=0)

        has_parts_down = self._taken_down[:, parts].all(axis=1)
        takes_others_down = self._taken_down[:, others].any(axis=1)
        counted = has_parts_down & ~takes_others_down
        chances = self.states.weights[counted]
        total = chances.sum(axis=0)
        for block in others:
            chances = chances * self.blocks[block][1, counted]
        others_down = chances.sum(axis=0) / np.where(total > 0, total, 1.0)
        return float((parts_down * others_down) @ self.weights)

    def _is_minimal(self, cut: frozenset[int]) -> bool:
        return not any(self._fails_with(cut - {block}) for block in cut)

    def cut_sets(self) -> Iterator[CutSet]:
        chances = {cut: self._probability(cut) for cut in self._candidates()}
        possible = [cut for cut, chance in chances.items() if chance]
        # Rounding keeps the order of ties from turning on their last digits.
        possible.sort(key=lambda cut: (-float(f"{chances[cut]:.12g}"), sorted(cut)))
        for cut in islice(filter(self._is_minimal, possible), _MOST_SETS):
            names = [self.arrangement.names[block] for block in sorted(cut)]
            yield CutSet(blocks=names, probability=chances[cut], share=chances[cut] / self.figure)

    def single_points(self) -> list[str]:
        # The diagram alone knows neither what a shared part takes down, nor what is left out.
        candidates = (self.first_part + self.shared).tolist()
        if self.left_out:
            candidates += set(self.diagram.blocks.tolist()) - self.left_out
        fatal = {block for block in candidates if self._fails_with(frozenset([block]))}
        fatal.update(single_points(self.diagram))
        return [self.arrangement.names[block] for block in sorted(fatal)]

    def _of_shared_part(self, part: int) -> tuple[Array, Array]:
        """Cases: its chance to be bad, and how much likelier the system then fails."""
        steps = self.states.steps[:, part]
        # Each state in which the part is up has a twin, in which only that part differs.
        up = np.flatnonzero(steps)
        down = up + steps[up]
        chance_of_others = self.states.weights[up] + self.states.weights[down]
        birnbaum = (chance_of_others * difference(self.system[:, up], self.system[:, down])).sum(axis=0)
        return self.fixed.bad[part], birnbaum

    def importance(self) -> Iterator[BlockImportance]:
        """Birnbaum's is how much likelier the system fails with a block down than with it up.

        Fussell and Vesely's is the share of the figure that a perfect block would avoid.
        """
        criticality = self.diagram.criticality(self.blocks)
        for block, name in enumerate(self.arrangement.names):
            if block in self.left_out:
                continue
            part = block - self.first_part
            if part in self.shared:
                bad, critical = self._of_shared_part(part)
                chance = float(bad @ self.weights)
                birnbaum = float(critical @ self.weights)
                avoidable = float((bad * critical) @ self.weights)
            elif self.arrangement.placed[block] or block in self.arrangement.unplaced:
                bad = self.blocks[block][1]
                chance = self._mean(bad)
                birnbaum = self._mean(criticality[block])
                avoidable = self._mean(bad * criticality[block])
            else:
                continue

            has_digits = birnbaum >= _LOST_IN_ROUNDING * min(self.figure, 1 - self.figure)
            yield BlockImportance(
                block=name,
                probability=chance,
                birnbaum=birnbaum if has_digits else None,
                fussell_vesely=avoidable / self.figure if has_digits else None,
            )


def add_weak_spots(scores: Scores, most_designs: int) -> None:
    """For each of the first designs, by the first figure in which it can fail."""
    problem = scores.problem
    if problem.study.structure is None or not len(scores):
        return
    figures = readable_figures(problem)
    diagram = problem.system.arrangement.diagram
    affordable = 1 + _NODES_IN_ALL_DESIGNS // len(diagram)
    for row in range(min(len(scores), most_designs, affordable)):
        metric = next((name for name in figures if scores.values[name][row] > 0), None)
        if metric is None:
            continue
        batch = problem.metrics.batch(scores.designs[[row]])
        if diagram.fails_with(_left_out(batch)):  # it is down for want of modules, so it has no cut set
            continue
        try:
            design = BlocksOfDesign(batch, metric)
        except OutOfReach as error:
            scores.warnings.append(f"The cut sets of '{scores.names[row]}' are left out, since {error}")
            continue
        scores.extras[row].structure = WeakSpots(
            metric=metric,
            cut_sets=list(design.cut_sets()),
            single_points_of_failure=design.single_points(),
            importance=sorted(design.importance(), key=lambda block: -(block.fussell_vesely or 0.0)),
        )
