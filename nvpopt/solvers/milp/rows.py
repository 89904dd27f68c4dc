"""The rows of the integer program: for each score, what each option adds to it.

A MILP solver works to absolute tolerances, and a chance of failure may be 1e-12. So a row counts from the least that
each module adds, and is then scaled by the room that is left.

The worst unavailability over time is no sum. But at any one instant the hazards of the modules do add, and the worst is
at least that. So such a score has a row for each instant at which some answer was at its worst. These are *cuts*, and
they are added as answers come.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ..bounds.steps import decimal_unit
from ..options.features import Features
from ..options.tables import OptionTable, module_options

_CUT_MARGIN = 1 - 1e-8
"""A cut is lowered by this factor, so that rounding cannot make it exclude a design."""
_KNOWN_WELL_ENOUGH = 1 - 3e-8
_ROUNDING = 1e-13


class Rows(NamedTuple):
    """Some rows of one score. A design is within a limit only if its options' `usage` is at most `room` in each."""

    usage: Array
    """Options × rows, beyond the least of each option's module."""
    least: Array
    """The value of each row if every module adds its least."""
    room: Array


class RowBook:
    """All options of all modules, one after another."""

    def __init__(self, features: Features, tables: list[OptionTable]) -> None:
        self.features = features
        self.tables = tables
        self.option_counts = [len(table.designs) for table in tables]
        self.starts = np.cumsum([0, *self.option_counts[:-1]])
        """Where each module's options begin."""
        self.option_features = np.vstack([table.features for table in tables])
        self._cuts = {column: np.zeros((len(self.option_features), 0)) for column in features.of_kind("declared")}

    def within(self, column: int, limit: float) -> Rows:
        """The rows of one score, under a limit on it."""
        amounts = self._cuts.get(column, self.option_features[:, [column]])
        least_of_modules = np.minimum.reduceat(amounts, self.starts, axis=0)
        usage = amounts - np.repeat(least_of_modules, self.option_counts, axis=0)
        least = least_of_modules.sum(axis=0) + self.features.constant[column]

        # The feature of a filter counts the misses.
        scaled_limit = 0.0 if self.features.kinds[column] == "filter" else float(self.features.scaled(column, limit))
        magnitude = np.minimum(np.maximum(abs(scaled_limit), np.abs(least)), 1e300)
        room = scaled_limit - least + _ROUNDING * magnitude

        unit = decimal_unit(amounts[:, 0]) if amounts.shape[1] == 1 else None
        if unit:
            # Down to whole units, or the solver's tolerance would let through a design that just ties with the limit.
            room = np.floor(room / unit) * unit * (1 + 1e-12) + 1e-3 * unit
        return Rows(usage, least, room)

    def add_cut(self, column: int, design: Array, chosen: Array, score: float) -> bool:
        """Add a design's worst instant to a score, if the rows so far take it for better than it is. Says if so."""
        cut = self.features.criteria[column].bound.cut if column in self._cuts else None
        if cut is None:
            return False
        believed = self._cuts[column][chosen].sum(axis=0).max(initial=0.0)
        if not believed < self.features.scaled(column, score) * _KNOWN_WELL_ENOUGH:
            return False
        problem = self.features.problem
        hazards = np.vstack(cut(problem.metrics.batch(design), module_options(problem, self.tables)))
        # A design that is down for certain has an infinite score, but its hazards are capped. One cut is all it gives.
        if not believed < hazards[chosen].sum() * _KNOWN_WELL_ENOUGH:
            return False
        self._cuts[column] = np.hstack([self._cuts[column], hazards * _CUT_MARGIN])
        return True
