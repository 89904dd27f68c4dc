"""A fixed part's cost counts once, however many rows depend on it. So it is no sum over rows, and needs a bound.

This is a fixed charge. A design pays at least for the parts that its chosen rows need already.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import ROUNDING, LinearBounds, ModuleOptions, Outlook, SeriesBound, Unfinished
from ...problems.metrics.definition import Definition
from ...problems.system import System
from .sawtooth import NoBound


def _paid_so_far(prices: Array, nodes: Unfinished) -> Array:
    return nodes.batch.fixed_in_use @ prices


def _least_paid(
    paid_so_far: Callable[[Unfinished], Array], further_term: Callable[[Outlook], Array] | None, outlook: Outlook
) -> Array:
    """For each node."""
    paid = outlook.of_chosen(paid_so_far)
    return paid + further_term(outlook) if further_term else paid


class PartsInUse(SeriesBound):
    """The cost ≥ Σ price of each part that some module uses, plus the bound of any further term.

    An option's first features say which fixed parts it uses, and the rest are those of that term. If at most h modules
    can use a part and u do, then price·u/h is a linear bound on its charge: the usual relaxation of a fixed charge.
    """

    scale = "plain"

    def __init__(
        self, prices: Array, further_term: Callable[[ModuleOptions], SeriesBound] | None, options: ModuleOptions
    ) -> None:
        self.prices = prices * ROUNDING
        self.further = further_term(options) if further_term else NoBound(options)
        self.decisive = further_term is None
        self.features = [
            np.hstack([batch.fixed_in_use, further])
            for batch, further in zip(options.batches, self.further.features, strict=True)
        ]

    def lower_bound(self, summed: Array) -> Array:
        users, further = np.split(summed, [len(self.prices)], axis=1)
        return (users > 0.5) @ self.prices + self.further.lower_bound(further)

    def linear_bounds(self, low: Array, high: Array, is_goal: bool) -> LinearBounds:
        parts = len(self.prices)
        is_certain = low[:parts] > 0.5
        price_per_user = self.prices * ~is_certain / np.maximum(high[:parts], 1)
        further = self.further.linear_bounds(low[parts:], high[parts:], is_goal)
        weights = np.hstack([np.tile(price_per_user, (len(further.offsets), 1)), further.weights])
        return LinearBounds(weights, further.offsets + self.prices @ is_certain)


def with_fixed_parts(prices: Array, definition: Definition, system: System, whole: bool) -> Definition:
    """A sum over rows, joined by these prices of the fixed parts."""
    if not prices.any():
        return definition

    # The system pays for its own blocks whatever the design. The others come with the rows that depend on them.
    always_paid = system.fixed.always & whole
    bound = replace(definition.bound, constant=definition.bound.constant + float(prices @ always_paid))
    optional_prices = prices * (system.fixed.optional & ~always_paid)
    if optional_prices.any():
        in_module = partial(_least_paid, partial(_paid_so_far, optional_prices), bound.in_module)
        bound = replace(bound, in_module=in_module, in_series=partial(PartsInUse, optional_prices, bound.in_series))
    return replace(definition, metric=replace(definition.metric, across="joint"), bound=bound)
