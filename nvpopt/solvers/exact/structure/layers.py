"""A structure's decision diagram, as the layers through which a proof takes the modules one by one.

Once some modules are chosen, the system has reached each *state* of the next layer with some probability. That is its
*mass* there. In each case of a bound the blocks fail independently, so masses go through a layer by sums and products.
Arrays here are anything × cases × states.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....evaluators.base import Array, Chance
from ....evaluators.diagram import Layer
from ....problems.arrangement import Arrangement
from ...search import Refusal

_FEWEST_STEPS = 8
"""A table with fewer steps of budget would say too little."""
_DENSE_ENTRIES = 4096
"""A larger matrix is faster if it is sparse."""


def weighted(chance: Chance, if_up: Array, if_down: Array) -> Array:
    """The mean over a block's being up or down. `chance` lacks the last axis."""
    return chance.good[..., None] * if_up + chance.bad[..., None] * if_down


class Layers:
    def __init__(self, arrangement: Arrangement, fixed: Chance, most_entries: int) -> None:
        """`fixed` is fixed parts × cases. One set of tables over the layers may hold `most_entries` numbers."""
        diagram = arrangement.modules_first
        self._module_count = arrangement.modules
        self._fixed = fixed
        case_count = fixed.bad.shape[1]

        layered = diagram.layers(self._module_count, most_entries // _FEWEST_STEPS // case_count)
        if layered is None:
            raise Refusal("the structure is too wide for the tables of a proof. Use --solver exhaustive or genetic.")
        self.layers, last_states = layered
        self.most_steps = most_entries // case_count // sum(layer.width for layer in self.layers)

        unread_modules = [np.ones((2, 1, case_count))] * self._module_count
        fixed_parts = np.array(fixed).swapaxes(0, 1)[:, :, None]
        self.last_failure = diagram.evaluate([*unread_modules, *fixed_parts], last_states)[1, :, 0].T
        """Cases × states: the chance to fail from each state that only fixed parts follow."""

        self._layer_of_depth = [place for place, layer in enumerate(self.layers) if self.is_module(layer)]
        self.order = [self.layers[place].block for place in self._layer_of_depth]
        """The modules in the order in which they are taken."""
        self._transitions = [_transition(layer) for layer in self.layers]

    def is_module(self, layer: Layer) -> bool:
        return layer.block < self._module_count

    def fixed_chance(self, layer: Layer) -> Chance:
        return self._fixed.take([layer.block - self._module_count])

    def states_after(self, depth: int) -> int:
        return self.layers[self._layer_of_depth[depth]].width

    def split(self, depth: int, mass: Array) -> Array:
        """The masses after the module of this depth: first if it is up, and then if it is down."""
        first_layer = self._layer_of_depth[depth - 1] + 1 if depth else 0
        for place in range(first_layer, self._layer_of_depth[depth]):
            mass = weighted(self.fixed_chance(self.layers[place]), *self._through(place, mass))
        return self._through(self._layer_of_depth[depth], mass)

    def failure(self, modules: Sequence[Chance]) -> Array:
        """Systems × cases: the chance that the system fails, from systems × cases for each module."""
        from_state = self.last_failure
        for layer in reversed(self.layers):
            chance = modules[layer.block] if self.is_module(layer) else self.fixed_chance(layer)
            from_state = weighted(chance, from_state[..., layer.if_up], from_state[..., layer.if_down])
        return from_state[..., 0]

    def _through(self, place: int, mass: Array) -> Array:
        up_and_down = mass.reshape(-1, mass.shape[-1]) @ self._transitions[place]
        return np.moveaxis(up_and_down.reshape(*mass.shape[:2], 2, -1), 2, 0)


def _transition(layer: Layer) -> Array:
    """The matrix that carries masses through a layer: to the states for up, and beside those to the states for down."""
    states = len(layer.if_up)
    rows = np.tile(np.arange(states), 2)
    columns = np.append(layer.if_up, layer.width + layer.if_down)
    shape = states, 2 * layer.width
    if states * layer.width > _DENSE_ENTRIES:
        from scipy.sparse import csc_array

        return csc_array((np.ones(len(rows)), (rows, columns)), shape)
    matrix = np.zeros(shape)
    matrix[rows, columns] = 1.0
    return matrix
