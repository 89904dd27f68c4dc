"""Piecewise Gauss-Legendre grids: integrals, error estimates and true maxima of functions known at the nodes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre

from .base import Array

ORDER = 16
NODES, WEIGHTS = legendre.leggauss(ORDER)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(NODES, ORDER - 1)).T
_DENSE = np.linspace(-1.0, 1.0, 49)
_BEFORE, _AFTER = np.append(-1.0, _DENSE[:-1]), np.append(_DENSE[1:], 1.0)
_AT_DENSE = chebyshev.chebvander(_DENSE, ORDER - 1).T
_DEGREES = np.arange(float(ORDER))[:, None]
_WITH_DERIVATIVES = np.hstack([np.pad(chebyshev.chebder(np.eye(ORDER), m, axis=1), ((0, 0), (0, m))) for m in range(3)])
"""From a Chebyshev series to itself and those of its slope and its curvature."""
_ALL_AND_LAST = np.column_stack([np.ones(ORDER), np.arange(ORDER) >= ORDER - 2])
"""Sums all terms of a series, and its last two."""


def _peaks(series: Array) -> tuple[Array, Array, Array]:
    """The local maxima of Chebyshev series on [−1, 1], ends included: whose each is, its place, and its height."""
    dense = series @ _AT_DENSE
    rises = np.zeros((len(dense), len(_DENSE) + 1), dtype=bool)
    rises[:, 0] = True
    rises[:, 1:-1] = dense[:, 1:] * (1 - 1e-14) > dense[:, :-1]  # the noise on a plateau must not count as many peaks
    owner, cell = np.divmod(np.flatnonzero(rises[:, :-1] > rises[:, 1:]), len(_DENSE))
    terms = (series[owner] @ _WITH_DERIVATIVES).reshape(-1, 3, ORDER)
    places, heights, moving = _DENSE[cell], dense[owner, cell], np.arange(len(cell))
    x, low, high = places, _BEFORE[cell], _AFTER[cell]
    for _ in range(4):  # Newton's method on the slope
        height, slope, curvature = (terms @ np.cos(np.arccos(x)[:, None, None] * _DEGREES))[..., 0].T
        following = np.minimum(np.maximum(x - slope / np.where(curvature < 0, curvature, -np.inf), low), high)
        places[moving], heights[moving] = x, np.maximum(heights[moving], height)
        if not len(going := np.flatnonzero(np.abs(following - x) > 1e-9)):
            break
        moving, terms, x, low, high = moving[going], terms[going], following[going], low[going], high[going]
    return owner, places, heights


@dataclass(frozen=True, eq=False)
class Panels:
    """Adjoining intervals with 16 nodes each. Function values have the shape (..., panels × 16)."""

    edges: Array

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.edges)

    @cached_property
    def nodes(self) -> Array:
        return (self.edges[:-1, None] + self.widths[:, None] * (NODES + 1) / 2).ravel()

    @cached_property
    def weights(self) -> Array:
        return (self.widths[:, None] * WEIGHTS / 2).ravel()

    def halved(self, which: Array | None = None) -> Panels:
        """With every panel, or the marked ones, cut in two."""
        middles = self.edges[:-1] + self.widths / 2
        return Panels(np.union1d(self.edges, middles if which is None else middles[which]))

    def roughness(self, values: Array) -> Array:
        """For each panel, the size of the last two Chebyshev terms: more than the error of interpolation."""
        last = np.abs(values.reshape(-1, ORDER) @ _TO_SERIES[:, -2:])
        return (last[:, 0] + last[:, 1]).reshape(*values.shape[:-1], -1)

    def maximum(self, values: Array) -> tuple[Array, Array, Array]:
        """The maximum of each row's non-negative interpolant, where it lies, and the roughness near it."""
        series = values.reshape(-1, ORDER) @ _TO_SERIES
        # No Chebyshev polynomial exceeds 1, so the sizes of a panel's terms add up to a ceiling on it.
        ceilings, rough = (np.abs(series) @ _ALL_AND_LAST).T.reshape(2, len(values), -1)
        seen = values.max(axis=1, keepdims=True)
        hopeful = np.flatnonzero(ceilings >= (1 - 1e-12) * seen - 1e-300)
        owner, places, heights = _peaks(series[hopeful])
        row, panel = np.divmod(hopeful[owner], len(self.widths))
        best = np.lexsort((heights, row))[row.searchsorted(np.arange(len(values)), side="right") - 1]
        times = self.edges[panel[best]] + self.widths[panel[best]] * (places[best] + 1) / 2
        return heights[best], times, (rough * (ceilings >= 0.8 * seen)).max(axis=1)
