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
_TO_DENSE = _TO_SERIES @ chebyshev.chebvander(_DENSE, ORDER - 1).T


_BEFORE, _AFTER = np.append(-1.0, _DENSE[:-1]), np.append(_DENSE[1:], 1.0)
_DEGREES = np.arange(float(ORDER))[:, None]
_TO_DERIVATIVES = np.hstack([np.pad(chebyshev.chebder(_TO_SERIES, m, axis=1), ((0, 0), (0, m))) for m in range(3)])
"""From the values at the nodes to the Chebyshev series of the function, its slope and its curvature."""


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
        tops = values.reshape(len(values), -1, ORDER).max(axis=2)
        row, panel = np.nonzero(tops >= 0.8 * tops.max(axis=1, keepdims=True))
        near = values.reshape(len(values), -1, ORDER)[row, panel]
        dense = near @ _TO_DENSE
        peaks = np.ones(dense.shape, dtype=bool)
        margin = 1e-14 * dense[:, 1:]  # so that the noise on a plateau does not count as many peaks
        peaks[:, 1:] &= dense[:, 1:] > dense[:, :-1] + margin
        peaks[:, :-1] &= dense[:, 1:] <= dense[:, :-1] + margin
        owner, cell = np.nonzero(peaks)
        series = (near[owner] @ _TO_DERIVATIVES).reshape(-1, 3, ORDER)
        x, low, high = _DENSE[cell], _BEFORE[cell], _AFTER[cell]
        for turn in range(4):  # Newton's method on the slope
            height, slope, curvature = (series @ np.cos(np.arccos(x)[:, None, None] * _DEGREES))[..., 0].T
            if turn < 3:
                before, x = (
                    x,
                    np.minimum(np.maximum(x - slope / np.where(curvature < 0, curvature, -np.inf), low), high),
                )
                if (x == before).all():
                    break
        height = np.maximum(height, dense[owner, cell])
        order = np.lexsort((height, row[owner]))
        best = order[np.searchsorted(row[owner][order], np.arange(len(values)), side="right") - 1]
        rough = np.zeros(len(values))
        np.maximum.at(rough, row, self.roughness(near)[:, 0])
        where = panel[owner[best]]
        return height[best], self.edges[where] + self.widths[where] * (x[best] + 1) / 2, rough
