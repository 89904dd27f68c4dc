"""The one fold from copies to a module, from that to its fixed parts, and from the modules to the system.

A *block* holds some figures of a module, a fixed part or a whole system, as fields × designs × cases. What the fields
are is up to a subclass of `Fold`: the chance to work, the rate of outages too, or execution times.

The fold conditions twice. First on the fixed parts that bear on several blocks, which leaves the blocks independent.
Then, within each module, on the parts that only its rows depend on, which leaves its rows independent. Just before
each of those, it conditions in the same way on the groups that fail together. The level of demand comes before all.
"""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import reduce
from typing import Any, Self

import numpy as np

from ...evaluators.base import Array, distinct_rows
from ...problems.metrics.batch import Batch
from ...problems.system import System
from .fixed_states import Lost, States, lost_with, over_states
from .group_states import Struck, nothing_struck, over_groups, taken, ties_of
from .scenario import Scenario

_MANY_CASES = 16
"""With fewer, finding the designs that are alike costs more than it saves."""

Block = Any
"""An array, or a tuple of one for each field. The first two fields are the chances to be good and to be bad."""


class Fold(ABC):
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def at_each_level(self, system: System) -> list[tuple[float, Self]]:
        """The share of each level of demand, and the same fold at that level."""
        folds = []
        for share, scenario in self.scenario.at_each_level(system):
            fold = copy.copy(self)
            fold.scenario = scenario
            folds.append((share, fold))
        return folds

    @abstractmethod
    def of_copies(self, batch: Batch, lost: Lost | None) -> Block:
        """One module that has lost those copies, and whose rows are otherwise independent."""

    @abstractmethod
    def of_fixed_parts(self, system: System) -> Array:
        """Fields × parts × cases."""

    @abstractmethod
    def in_series(self, first: Block, second: Block) -> Block:
        """Two independent blocks, both of which are needed."""

    def mean(self, states: States, block: Array) -> Array:
        """A block of designs, from that of each design in each of its states."""
        return states.mean(block)

    def of_module(self, batch: Batch, shared_down: Array | None = None, lost: Lost | None = None) -> Block:
        """One module, in the mean over its groups and fixed parts.

        `shared_down` is designs × parts, and settles those that are shared. `lost` is what groups have taken already.
        """
        if batch.left_out.any():
            return self._with_left_out(batch, shared_down, lost)
        ties = ties_of(batch, [lost]) if len(batch.subsystem.own_groups) else []
        if not ties:
            return self._of_untied_module(batch, shared_down, lost)

        def block_of(repeats: Batch, origin: Array, struck: Struck) -> Block:
            return self._of_untied_module(repeats, None if shared_down is None else shared_down[origin], struck[0])

        return over_groups(batch, ties, self.scenario, [lost], block_of, self.mean)

    def _with_left_out(self, batch: Batch, shared_down: Array | None, lost: Lost | None) -> Array:
        """A module that is left out is down for certain, and so never goes down."""
        fields = len(self.of_fixed_parts(batch.system))
        block = np.zeros((fields, len(batch), self.scenario.cases))
        block[1] = 1.0
        kept = np.flatnonzero(~batch.left_out)
        if len(kept):
            down = None if shared_down is None else shared_down[kept]
            block[:, kept] = self.of_module(batch.not_left_out, down, lost and lost.take(kept))
        return block

    def _of_untied_module(self, batch: Batch, shared_down: Array | None, lost: Lost | None) -> Block:
        fixed = batch.system.fixed
        if not fixed.optional.any():
            return self.of_copies(batch, lost)

        def mean_of(states: States) -> Array:
            return self.mean(states, self._in_states(states, lost and lost.take(states.origin)))

        unsettled = fixed.optional if shared_down is None else fixed.optional & ~fixed.shared
        return over_states(batch, unsettled, self.scenario.fixed, shared_down, mean_of)

    def _in_states(self, states: States, by_groups: Lost | None) -> Array:
        """Fields × repeats × cases, for one module."""
        batch = states.batch
        lost = lost_with(batch, states.down, by_groups)
        if lost is None or self.scenario.cases < _MANY_CASES:
            return np.asarray(self.of_copies(batch, lost))

        # The maintenance of a lost version makes no difference, so many designs are alike in such a state.
        versions, maintenance, hardware, votes = batch.columns
        maintenance = maintenance * (lost.versions < versions)
        examples, example_of = distinct_rows(np.column_stack([versions, maintenance, hardware, votes, lost.traits]))
        block = np.asarray(self.of_copies(batch.take(examples), lost.take(examples)))
        return block.take(example_of, axis=1)

    def _of_each_module(self, states: States, struck: Struck | None) -> Iterator[Block]:
        """In states of the shared parts. `struck` is for the designs that those states came from."""
        losses = taken(struck or nothing_struck(states.batch), states.origin)
        for module, lost in zip(states.batch.modules, losses, strict=True):
            if lost is None:
                yield self.of_module(module, states.down)
                continue
            # Most states of a group differ only in other modules.
            traits = [module.designs, lost.traits] + ([] if states.down is None else [states.down])
            examples, example_of = distinct_rows(np.hstack(traits))
            down = None if states.down is None else states.down[examples]
            yield np.asarray(self.of_module(module.take(examples), down, lost.take(examples)))[:, example_of]

    def of_modules_in_series(self, batch: Batch, struck: Struck | None = None) -> Block:
        def mean_of(states: States) -> Array:
            return self.mean(states, np.asarray(reduce(self.in_series, self._of_each_module(states, struck))))

        return over_states(batch, batch.system.fixed.shared, self.scenario.fixed, None, mean_of)

    def blocks_of_structure(self, states: States, struck: Struck | None = None) -> list[Array]:
        """Fields × repeats × cases for each module, and then for each fixed part, in states of the shared parts."""
        system = states.batch.system
        modules = [np.asarray(block) for block in self._of_each_module(states, struck)]
        fixed = self.of_fixed_parts(system)
        parts = list(fixed.swapaxes(0, 1)[:, :, None])
        if states.down is None:
            return modules + parts

        # A part on which a design's rows depend is not left to chance, since the state says whether it is up.
        for part in np.flatnonzero(system.fixed.shared & system.fixed.always).tolist():
            settled = np.zeros((len(fixed), len(states.batch), 1))
            settled[0, :, 0] = ~states.down[:, part]
            settled[1, :, 0] = states.down[:, part]
            parts[part] = np.where(states.batch.fixed_in_use[:, part, None], settled, parts[part])
        return modules + parts

    def of_structure(self, batch: Batch, struck: Struck | None = None) -> Block:
        diagram = batch.system.arrangement.diagram

        def mean_of(states: States) -> Array:
            return self.mean(states, diagram.evaluate(self.blocks_of_structure(states, struck)))

        return over_states(batch, batch.system.fixed.shared, self.scenario.fixed, None, mean_of)

    def ties_between_modules(self, batch: Batch, lost: Struck | None) -> list[Array]:
        """Those that must be settled before the modules can be folded one by one."""
        return ties_of(batch, lost, across_modules=True) if len(batch.system.shared_groups) else []

    def of_modules(self, batch: Batch, lost: Struck | None = None) -> Block:
        """In series or on their structure, in the mean over the groups that they share."""
        arranged = self.of_structure if batch.system.has_structure else self.of_modules_in_series
        ties = self.ties_between_modules(batch, lost)
        if not ties:
            return arranged(batch, lost)

        def block_of(repeats: Batch, origin: Array, struck: Struck) -> Block:
            return arranged(repeats, struck)

        return over_groups(batch, ties, self.scenario, lost, block_of, self.mean)

    def with_series_parts(self, system: System, block: Block) -> Block:
        """A block in series with the fixed parts that all designs have, and no row depends on."""
        if not system.fixed.in_series.any():
            return block
        parts = self.of_fixed_parts(system)[:, system.fixed.in_series, None]
        return reduce(self.in_series, parts.swapaxes(0, 1), block)

    def of_batch(self, batch: Batch) -> Block:
        """The whole system or, for a batch of one module on its own, that module."""
        if self.scenario.level is None and batch.system.demand:
            folds = self.at_each_level(batch.system)
            return reduce(np.add, (share * np.asarray(fold.of_batch(batch)) for share, fold in folds))
        if not batch.whole:
            return self.of_module(batch)
        if batch.system.has_structure:
            return self.of_modules(batch)
        if len(batch.subsystems) == 1:
            return self.with_series_parts(batch.system, self.of_module(batch))
        return self.with_series_parts(batch.system, self.of_modules(batch))
