"""Finding the options, or partial systems, that no other beats in every feature."""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array
from ..bounds.steps import decimal_unit
from ..pareto import undominated, undominated_sums


class Dominance:
    """The Pareto filter for sums of some options' features.

    It leaves out the features that are all 0 or repeat another. A feature that comes in whole units, as most costs do,
    is counted in those, so that 0.1 + 0.2 ties with 0.3.
    """

    def __init__(self, features: Array) -> None:
        """`features` is options × features, for all options that may be summed."""
        self._columns: list[int] = []
        for column, values in enumerate(features.T):
            repeats = any(np.array_equal(values, features[:, other]) for other in self._columns)
            if values.any() and not repeats:
                self._columns.append(column)
        units = [decimal_unit(features[:, column]) for column in self._columns]
        self._is_whole = np.array([unit is not None for unit in units], dtype=bool)
        self._units = np.array([unit or 1.0 for unit in units])

    def undominated(self, features: Array, places: int = 1) -> Array:
        """The positions of the rows that may take one of the first `places`. Any other is beaten by so many."""
        if places == 1:
            return self.undominated_sums(features, np.zeros((1, features.shape[1])))
        return undominated(self._points(features), places)

    def undominated_sums(self, first: Array, second: Array) -> Array:
        """The front of all sums of a row of `first` and a row of `second`, as positions in row-major order."""
        return undominated_sums(self._points(first), self._points(second), self._is_whole)

    def _points(self, features: Array) -> Array:
        points = features[:, self._columns] / self._units
        points[:, self._is_whole] = np.rint(points[:, self._is_whole])
        return points
