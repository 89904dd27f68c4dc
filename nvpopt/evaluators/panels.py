"""Piecewise Gauss-Legendre grids: integrals, error estimates and true maxima of functions known at the nodes.

Within a panel, the values at the nodes define a polynomial. Written as a Chebyshev series, its last terms tell how
well it follows the function, and its derivatives where it peaks.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre

from .arrays import Array
from .rounding import TINY, TOLERANCE

ORDER = 16
"""The nodes of one panel. The rule is exact for polynomials of degree 31."""
NODES, WEIGHTS = legendre.leggauss(ORDER)

_TO_SERIES = np.linalg.inv(chebyshev.chebvander(NODES, ORDER - 1)).T
"""From the values at the nodes to the terms of their Chebyshev series."""
_DEGREES = np.arange(float(ORDER))[:, None]
_ALL_AND_LAST = np.column_stack([np.ones(ORDER), np.arange(ORDER) >= ORDER - 2])
"""Sums all terms of a series, and its last two."""


def _derivative(order: int) -> Array:
    """The matrix from a Chebyshev series to that of a derivative, padded to the same length."""
    return np.pad(chebyshev.chebder(np.eye(ORDER), order, axis=1), ((0, 0), (0, order)))


_WITH_DERIVATIVES = np.hstack([_derivative(0), _derivative(1), _derivative(2)])

_PROBES = np.linspace(-1.0, 1.0, 3 * ORDER + 1)
"""Where a panel is searched for peaks: densely enough that Newton's method can start from the nearest."""
_PROBE_BEFORE = np.append(-1.0, _PROBES[:-1])
_PROBE_AFTER = np.append(_PROBES[1:], 1.0)
_AT_PROBES = chebyshev.chebvander(_PROBES, ORDER - 1).T

_NOISE = 1e-14
"""A relative rise below this is rounding on a plateau, which must not count as many peaks."""
_NEWTON_STEPS = 4
_SETTLED = 1e-9
"""A peak that moves less than this has its height to the square of it."""
_NEAR_THE_TOP = 0.8
"""A rough panel that may reach this share of the maximum could hide a higher peak."""


_ALIKE = 1e-11
"""Two curves that differ by less than this share of their size differ only by rounding, and do not cross."""
_CROSSING_PROBES = np.union1d(_PROBES, NODES)
_AT_CROSSING_PROBES = chebyshev.chebvander(_CROSSING_PROBES, ORDER - 1).T
_BISECTIONS = 40
_AT_THE_EDGE = 1 - 1e-7
"""Curves that only meet at a panel's edge, as they do after a test of both, seem to cross beyond this."""


def _roots(series: Array) -> tuple[Array, Array]:
    """Where Chebyshev series change sign within [−1, 1], by bisection: whose each root is, and its place."""
    is_positive = series @ _AT_CROSSING_PROBES > 0
    owner, probe = np.nonzero(is_positive[:, 1:] != is_positive[:, :-1])
    low, high = _CROSSING_PROBES[probe], _CROSSING_PROBES[probe + 1]
    terms = series[owner]
    for _ in range(_BISECTIONS if len(owner) else 0):
        middle = (low + high) / 2
        values = np.einsum("rk,kr->r", terms, np.cos(_DEGREES * np.arccos(middle)))
        is_before_root = (values > 0) == is_positive[owner, probe]
        low = np.where(is_before_root, middle, low)
        high = np.where(is_before_root, high, middle)
    return owner, low


def _peaks(series: Array) -> tuple[Array, Array, Array]:
    """The local maxima of Chebyshev series on [−1, 1], ends included: whose each is, its place, and its height."""
    probed = series @ _AT_PROBES
    # rises[:, i]: the series rises into probe i. It rises into the first and falls after the last, so ends can peak.
    rises = np.zeros((len(probed), len(_PROBES) + 1), dtype=bool)
    rises[:, 0] = True
    rises[:, 1:-1] = probed[:, 1:] * (1 - _NOISE) > probed[:, :-1]
    rises_then_falls = rises[:, :-1] > rises[:, 1:]
    owner, probe = np.divmod(np.flatnonzero(rises_then_falls), len(_PROBES))
    places = _PROBES[probe]
    heights = probed[owner, probe]

    # Newton's method on the slope, between the neighbouring probes. A peak drops out of these arrays once it settles.
    moving = np.arange(len(probe))
    terms = (series[owner] @ _WITH_DERIVATIVES).reshape(-1, 3, ORDER)
    x = places
    low, high = _PROBE_BEFORE[probe], _PROBE_AFTER[probe]
    for _ in range(_NEWTON_STEPS):
        polynomials = np.cos(np.arccos(x)[:, None, None] * _DEGREES)  # T_k(x) = cos(k·arccos x)
        height, slope, curvature = (terms @ polynomials)[..., 0].T
        step = slope / np.where(curvature < 0, curvature, -np.inf)  # none where it would lead to a minimum
        next_x = np.minimum(np.maximum(x - step, low), high)
        places[moving] = x
        heights[moving] = np.maximum(heights[moving], height)
        unsettled = np.flatnonzero(np.abs(next_x - x) > _SETTLED)
        if not len(unsettled):
            break
        moving, terms = moving[unsettled], terms[unsettled]
        x, low, high = next_x[unsettled], low[unsettled], high[unsettled]
    return owner, places, heights


@dataclass(frozen=True, eq=False)
class Panels:
    """Adjoining intervals with 16 nodes each. Function values have the shape (..., panels × 16).

    The integral of a function is `values @ weights`.
    """

    edges: Array

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.edges)

    @property
    def middles(self) -> Array:
        return self.edges[:-1] + self.widths / 2

    @cached_property
    def nodes(self) -> Array:
        return (self.edges[:-1, None] + self.widths[:, None] * (NODES + 1) / 2).ravel()

    @cached_property
    def weights(self) -> Array:
        return (self.widths[:, None] * WEIGHTS / 2).ravel()

    def halved(self, which: Array | None = None) -> Panels:
        """With every panel, or the marked ones, cut in two."""
        cuts = self.middles if which is None else self.middles[which]
        return Panels(np.union1d(self.edges, cuts))

    def roughness(self, values: Array) -> Array:
        """The size of the last two Chebyshev terms, (..., panels): more than the error of interpolation.

        It takes two, since every other term of a symmetric function is 0.
        """
        last_terms = np.abs(values.reshape(-1, ORDER) @ _TO_SERIES[:, -2:])
        return (last_terms[:, 0] + last_terms[:, 1]).reshape(*values.shape[:-1], -1)

    def crossings(self, first: Array, second: Array) -> Array:
        """The times within panels at which a row of `first` crosses the same row of `second`. Neither is negative."""
        first, second = first.reshape(-1, ORDER), second.reshape(-1, ORDER)
        rounding = _ALIKE * np.maximum(first, second).max(axis=1, keepdims=True)
        owner, places = _roots((first - second - rounding) @ _TO_SERIES)
        panel = owner % len(self.widths)
        times = self.edges[panel] + self.widths[panel] * (places + 1) / 2
        return times[np.abs(places) < _AT_THE_EDGE]

    def maximum(self, values: Array) -> tuple[Array, Array, Array]:
        """The maximum of each row's non-negative interpolant, where it lies, and the roughness near it."""
        series = values.reshape(-1, ORDER) @ _TO_SERIES
        # No Chebyshev polynomial exceeds 1, so the sizes of a panel's terms add up to an upper bound on it.
        upper_bounds, roughness = (np.abs(series) @ _ALL_AND_LAST).T.reshape(2, len(values), -1)
        highest_node = values.max(axis=1, keepdims=True)
        candidates = np.flatnonzero(upper_bounds >= (1 - TOLERANCE) * highest_node - TINY)

        owner, places, heights = _peaks(series[candidates])
        row, panel = np.divmod(candidates[owner], len(self.widths))
        # Sorted by row and then by height, the last peak of each row is its highest.
        last_of_row = row.searchsorted(np.arange(len(values)), side="right") - 1
        highest = np.lexsort((heights, row))[last_of_row]
        times = self.edges[panel[highest]] + self.widths[panel[highest]] * (places[highest] + 1) / 2

        near_the_top = upper_bounds >= _NEAR_THE_TOP * highest_node
        return heights[highest], times, (roughness * near_the_top).max(axis=1)
