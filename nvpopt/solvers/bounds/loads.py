"""The distribution of the capacity that works among the chosen versions, in the whole steps of a `Load`."""

from __future__ import annotations

from math import prod

import numpy as np

from ...evaluators.base import Array
from ...problems.designs.layout import Columns
from ...problems.metrics.bound import CasesOf
from .relaxation import Relaxation


class LoadedCases:
    """One metric's cases that have a load."""

    def __init__(self, relaxation: Relaxation, cases: CasesOf) -> None:
        declared, self._place = relaxation.declared[cases]
        assert declared.load is not None
        self.relaxation = relaxation
        self.load = declared.load
        self.shape = len(self.load.missed), self._place.stop - self._place.start
        """Steps of capacity × cases. Only the sums that miss some level are followed."""
        self.entries = prod(self.shape)
        self._additions: dict[tuple[int, int], list[tuple[int, Array]]] = {}

    def additions(self, row: int, copies: int) -> list[tuple[int, Array]]:
        """What so many copies of a row can add to such a sum, each with maintenance levels × cases of its chance."""
        if (row, copies) not in self._additions:
            bad_copies = self.relaxation.cases.bad_copies(row, copies)[..., self._place]
            capacity = int(self.load.capacities[row])
            self._additions[row, copies] = [
                (good * capacity, bad_copies[:, copies - good])
                for good in range(copies + 1)
                if good * capacity < len(self.load.missed)
            ]
        return self._additions[row, copies]

    def working(self, chosen: Columns) -> Array:
        """Designs × steps of capacity × cases: the chance that just so much works."""
        steps, cases = self.shape
        chances = np.zeros((len(chosen.versions), steps, cases))
        chances[:, 0] = 1.0
        for row in np.flatnonzero(chosen.versions.any(axis=0)).tolist():
            for copies in set(chosen.versions[:, row].tolist()) - {0}:
                designs = np.flatnonzero(chosen.versions[:, row] == copies)
                levels = np.searchsorted(self.relaxation.subsystem.space.levels, chosen.maintenance[designs, row])
                before = chances[designs]
                after = np.zeros_like(before)
                for amount, chance in self.additions(row, copies):
                    after[:, amount:] += before[:, : steps - amount] * chance[levels, None]
                chances[designs] = after
        return chances
