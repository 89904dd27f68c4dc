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
        series = (near @ _TO_SERIES)[owner].T
        slope = chebyshev.chebder(series)
        bend = chebyshev.chebder(slope)
        x = _DENSE[cell]
        low, high = _DENSE[np.maximum(cell - 1, 0)], _DENSE[np.minimum(cell + 1, len(_DENSE) - 1)]
        for _ in range(3):
            curvature = chebyshev.chebval(x, bend, tensor=False)
            x = np.clip(
                x - chebyshev.chebval(x, slope, tensor=False) / np.where(curvature < 0, curvature, -np.inf), low, high
            )
        height = np.maximum(chebyshev.chebval(x, series, tensor=False), dense[owner, cell])
        order = np.lexsort((height, row[owner]))
        best = order[np.searchsorted(row[owner][order], np.arange(len(values)), side="right") - 1]
        rough = np.zeros(len(values))
        np.maximum.at(rough, row, self.roughness(near)[:, 0])
        where = panel[owner[best]]
        return height[best], self.edges[where] + self.widths[where] * (x[best] + 1) / 2, rough
