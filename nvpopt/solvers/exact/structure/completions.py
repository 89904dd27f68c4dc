"""The least chance of failure that the open modules of a structure can bring about, for each amount of one budget.

It is dynamic programming over the decision diagram, from the last layer backwards. For a state s in the layer of
module d, and b steps of budget,

    V[d](s, b)  =  min over the options o of module d, of
                   P(o is up) · V[d + 1](s if up, b − price of o)  +  P(o is down) · V[d + 1](s if down, b − price of o)

Here each state and each case chooses the open modules for itself, where a design must choose once for all. So no design
does better, and for a node with the mass μ(s) in each state

    P(the system fails)  ≥  Σ_s μ(s) · V[d](s, b)

Prices are rounded down to whole steps, which only favours a design.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .... import clock
from ....evaluators.base import Array, Chance, pieces
from ...bounds.steps import aligned, decimal_unit, in_steps
from .layers import Layers, weighted

_CACHED_ENTRIES = 60_000
"""So many numbers stay in the processor's cache."""
_STAGES = 48
_ROUNDING_STEPS = 1e-6
"""A budget that falls short of a whole step by no more than this gets that step."""


class Offers(NamedTuple):
    """What one module may become."""

    chances: Chance
    """Options × cases."""
    prices: Array
    """Beyond that of its cheapest option."""


class Completions:
    """The tables V for budgets of up to `span`, in about `steps` steps. No design that matters may spend more."""

    def __init__(self, layers: Layers, offers: Sequence[Offers], span: float, steps: int) -> None:
        steps = max(min(steps, layers.most_steps), 1)
        unit = decimal_unit(np.concatenate([module.prices for module in offers]))
        self.step = aligned(max(span, 1e-300) / steps, unit)
        self.steps = int(span / self.step + _ROUNDING_STEPS)

        self._tables: list[Array] = []
        """For each depth, steps × cases × states: V once the module of that depth is chosen."""
        table = np.tile(layers.last_failure, (self.steps + 1, 1, 1))
        for layer in reversed(layers.layers):
            clock.check()
            if_up, if_down = table[..., layer.if_up], table[..., layer.if_down]
            if layers.is_module(layer):
                self._tables.insert(0, table)
                table = self._with_best_option(offers[layer.block], if_up, if_down)
            else:
                table = weighted(layers.fixed_chance(layer), if_up, if_down)

    def least(self, depth: int, mass: Array, budget: Array) -> Array:
        """Nodes × cases: the bound, for nodes that have chosen the module of this depth and have this budget left."""
        return np.einsum("ncs,ncs->nc", mass, self._tables[depth][self._steps_in(budget)])

    def least_for_budgets(self, depth: int, masses: Array, budgets: Array) -> Array:
        """`least` for two masses and several budgets of each node.

        `masses` is 2 × nodes × cases × states, and `budgets` is nodes × amounts. Returns 2 × cases × nodes × amounts.
        """
        steps = self._steps_in(budgets)
        table = self._tables[depth].transpose(1, 2, 0)
        case_count = len(table)
        bounds = np.empty((2, case_count, *budgets.shape))
        # One matrix product for every step is faster than gathering just the steps that are asked for.
        for piece in pieces(len(budgets), _CACHED_ENTRIES // (case_count * (self.steps + 1))):
            step_count = int(steps[piece].max()) + 1
            for_every_step = masses[:, piece].swapaxes(1, 2) @ table[..., :step_count]
            entries = steps[piece] + step_count * np.arange(len(steps[piece]))[:, None]
            bounds[:, :, piece] = for_every_step.reshape(2, case_count, -1).take(entries, axis=2)
        return bounds

    def means_by_spending(self, depth: int, mass: Array, weights: Array) -> tuple[Array, Array]:
        """The range of budget in a few stages: what each spends at least, and `least` for the most that it spends.

        The second is means × nodes × stages, averaged over the cases by `weights`.
        """
        # Most nodes that matter have little left to spend, so the stages are shortest there.
        ends = np.unique((np.linspace(0, 1, _STAGES) ** 1.5 * self.steps).astype(int))
        starts = np.append(0, ends[:-1] + 1)
        table = self._tables[depth][ends].transpose(1, 2, 0)
        means = np.empty((weights.shape[1], len(mass), len(ends)))
        for piece in pieces(len(mass), _CACHED_ENTRIES // (len(weights) * len(ends))):
            means[:, piece] = np.tensordot(weights.T, mass[piece].swapaxes(0, 1) @ table, 1)
        return starts * self.step, means

    def _with_best_option(self, offers: Offers, if_up: Array, if_down: Array) -> Array:
        best = np.full(if_up.shape, np.inf)
        prices = in_steps(offers.prices, self.step)
        for option in np.flatnonzero(prices <= self.steps).tolist():
            price = int(prices[option])
            left = slice(len(best) - price)
            with_option = weighted(offers.chances.take(option), if_up[left], if_down[left])
            np.minimum(best[price:], with_option, out=best[price:])
        return best

    def _steps_in(self, budget: Array) -> Array:
        within_span = np.clip(budget, 0.0, self.steps * self.step)
        return (within_span / self.step + _ROUNDING_STEPS).astype(np.intp)
