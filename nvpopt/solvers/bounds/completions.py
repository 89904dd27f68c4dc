"""The least chance of failure that the modules still open can bring about on a structure, for each amount of money.

The modules are taken in the order of the decision diagram. A partial system has reached each node of the next layer
with some probability, its *mass*. A table, filled from the last layer backwards, lets each node choose the open
modules for itself. No one design does better at every node, so the masses times the table are a bound.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import clock
from ...evaluators.base import Array, Chance, pieces
from ...evaluators.diagram import Layer
from ...problems.arrangement import Arrangement
from ..search import Refusal
from .dominance import step_of
from .tables import in_steps

_TABLE_ENTRIES = 30_000_000
_FEWEST_STEPS = 8
_DENSE = 4096
_CACHED = 60_000


class Layers:
    """A structure's layers. Masses, and what nodes are worth, are arrays of anything × channels × nodes."""

    def __init__(self, arrangement: Arrangement, fixed: Chance) -> None:
        diagram, self.modules, self.fixed = arrangement.modules_first, arrangement.modules, fixed
        channels = fixed.bad.shape[1]
        if (found := diagram.layers(self.modules, _TABLE_ENTRIES // _FEWEST_STEPS // channels)) is None:
            raise Refusal("the structure is too wide for the tables of a proof. Use --solver exhaustive or genetic.")
        self.layers, last_nodes = found
        blocks = [*[np.ones((2, 1, channels))] * self.modules, *np.array(fixed).swapaxes(0, 1)[:, :, None]]
        self.last = diagram.evaluate(blocks, last_nodes)[1, :, 0].T
        """Cases × nodes: the chance to fail from each node that only fixed parts follow."""
        self.most_steps = _TABLE_ENTRIES // channels // sum(layer.width for layer in self.layers)
        self.places = [place for place, layer in enumerate(self.layers) if layer.block < self.modules]
        self.order = [self.layers[place].block for place in self.places]
        """The modules in the order in which they are taken."""
        self._spreaders = [_spreader(layer) for layer in self.layers]

    def fixed_chance(self, layer: Layer) -> Chance:
        return self.fixed.take([layer.block - self.modules])

    def _split(self, place: int, mass: Array) -> Array:
        both = mass.reshape(-1, mass.shape[-1]) @ self._spreaders[place]
        return np.moveaxis(both.reshape(*mass.shape[:2], 2, -1), 2, 0)

    def split(self, level: int, mass: Array) -> Array:
        """The masses after the module of this level, if it is up and if it is down."""
        for place in range(self.places[level - 1] + 1 if level else 0, self.places[level]):
            mass = mixed(self.fixed_chance(self.layers[place]), *self._split(place, mass))
        return self._split(self.places[level], mass)

    def failing(self, modules: Sequence[Chance]) -> Array:
        """Systems × channels: the chance to fail, from systems × channels for each module."""
        worth = self.last
        for layer in reversed(self.layers):
            chance = modules[layer.block] if layer.block < self.modules else self.fixed_chance(layer)
            worth = mixed(chance, worth[..., layer.if_up], worth[..., layer.if_down])
        return worth[..., 0]


def mixed(chance: Chance, up: Array, down: Array) -> Array:
    return chance.good[..., None] * up + chance.bad[..., None] * down


def _spreader(layer: Layer) -> Array:
    """The matrix that carries masses through a layer: to the nodes for up, and beside those to the nodes for down."""
    rows, columns = np.tile(np.arange(len(layer.if_up)), 2), np.append(layer.if_up, layer.width + layer.if_down)
    if len(layer.if_up) * layer.width > _DENSE:
        from scipy.sparse import csc_array

        return csc_array((np.ones(len(rows)), (rows, columns)), (len(layer.if_up), 2 * layer.width))
    matrix = np.zeros((len(layer.if_up), 2 * layer.width))
    matrix[rows, columns] = 1.0
    return matrix


class Offer(NamedTuple):
    """What a module may become."""

    chances: Chance
    money: Array
    """Beyond that of its cheapest option."""


class Completions:
    """The tables for one kind of money, up to `span`. Prices are rounded down to whole steps."""

    def __init__(self, layers: Layers, offers: Sequence[Offer], span: float, steps: int) -> None:
        self.span, self.step = span, max(span, 1e-300) / max(min(steps, layers.most_steps), 1)
        if whole := step_of(np.concatenate([offer.money for offer in offers])):
            self.step = whole * np.ceil(self.step / whole)  # rounding then loses least
        self.steps = int(span / self.step + 1e-6)
        table, self.tables = np.tile(layers.last, (self.steps + 1, 1, 1)), list[Array]()
        """For each level, steps × channels × nodes: what is left once its module is chosen."""
        for layer in reversed(layers.layers):
            clock.check()
            up, down = table[..., layer.if_up], table[..., layer.if_down]
            if layer.block < layers.modules:
                self.tables.insert(0, table)
                table = self._best(offers[layer.block], up, down)
            else:
                table = mixed(layers.fixed_chance(layer), up, down)
        self.whole = table[..., 0]
        """Steps × channels, with nothing chosen."""

    def _best(self, offer: Offer, up: Array, down: Array) -> Array:
        best, prices = np.full(up.shape, np.inf), in_steps(offer.money, self.step)
        for option in np.flatnonzero(prices <= self.steps).tolist():
            price = int(prices[option])
            rest = slice(len(best) - price)
            np.minimum(best[price:], mixed(offer.chances.take(option), up[rest], down[rest]), out=best[price:])
        return best

    def steps_in(self, money: Array) -> Array:
        return (np.minimum(np.maximum(money, 0.0), self.steps * self.step) / self.step + 1e-6).astype(np.intp)

    def least(self, level: int, mass: Array, money: Array) -> Array:
        """Systems × channels, with that money left for the later modules."""
        return np.einsum("scn,scn->sc", mass, self.tables[level][self.steps_in(money)])

    def least_for_each(self, level: int, masses: Array, money: Array) -> Array:
        """`least` for several amounts at once. Masses are 2 × systems × channels × nodes, and money systems × amounts.

        Returns 2 × channels × systems × amounts.
        """
        steps, table = self.steps_in(money), self.tables[level].transpose(1, 2, 0)
        found = np.empty((2, len(table), *money.shape))
        for rows in pieces(len(money), _CACHED // (len(table) * (self.steps + 1))):
            width = int(steps[rows].max()) + 1
            by_step = (masses[:, rows].swapaxes(1, 2) @ table[..., :width]).reshape(2, len(table), -1)
            found[:, :, rows] = by_step.take(steps[rows] + width * np.arange(len(steps[rows]))[:, None], axis=2)
        return found

    def by_money(self, level: int, mass: Array, weights: Array) -> Array:
        """Means × systems × steps."""
        table, found = self.tables[level].transpose(1, 2, 0), np.empty((weights.shape[1], len(mass), self.steps + 1))
        for rows in pieces(len(mass), _CACHED // (len(weights) * (self.steps + 1))):
            found[:, rows] = np.tensordot(weights.T, mass[rows].swapaxes(0, 1) @ table, 1)
        return found
