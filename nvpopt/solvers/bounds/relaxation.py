"""The bounds that one module's metrics declare, gathered so that one set of tables serves them all."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection
from typing import Any

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.bound import Cases, CasesOf, Outlook
from ...problems.metrics.calling import blaming
from ...problems.metrics.criterion import Criterion
from ...problems.problem import Problem
from ..linear import Linear


def with_one_more(pmf: Array, version: Chance) -> Array:
    """The pmf of the number of bad versions (along axis 0) after one more. Its last term stands for 'or more'."""
    moved = pmf * version.bad
    result = pmf * version.good
    result[1:] += moved[:-1]
    result[-1] += moved[-1]
    return result


def with_copies(pmf: Array, version: Chance, spared: Chance | None, count: int) -> Array:
    """The same after several copies of a row, which a shock may all strike."""
    alone = struck = pmf
    for _ in range(count):
        alone = with_one_more(alone, version)
        struck = pmf if spared is None else with_one_more(struck, Chance(np.zeros(1), np.ones(1)))
    return alone if spared is None else spared.good * alone + spared.bad * struck


class Relaxation:
    """All declared channels side by side, and the way from an outlook on them to bounds on the keys."""

    def __init__(self, problem: Problem, linear: Linear, criteria: Collection[Criterion] | None = None) -> None:
        """If `criteria` are given, the others get no bound beyond their sums."""
        self.problem, self.subsystem, self.linear = problem, problem.subsystems[0], linear
        self.bounded = {
            column: criterion
            for column, criterion in enumerate(problem.criteria)
            if criterion.bound.in_module is not None and (criteria is None or criterion in criteria)
        }
        self.declared: dict[CasesOf, Cases] = {}
        for criterion in self.bounded.values():
            with blaming(criterion.measure.definition):
                self.declared |= {build: build(self.subsystem) for build in criterion.bound.cases}
        self.pools = [*dict.fromkeys(pool for criterion in self.bounded.values() for pool in criterion.bound.pools)]
        shape = len(self.subsystem.module.versions), len(self.subsystem.space.levels)
        sides, shocks = [np.zeros((2, *shape, 0))], [np.zeros((2, *shape, 0))]
        self.places: dict[CasesOf, slice] = {}
        for build, channels in self.declared.items():
            start, count = sum(side.shape[-1] for side in sides), channels.versions.good.shape[-1]
            self.places[build] = slice(start, start + count)
            sides.append(np.broadcast_to(np.array(channels.versions), (2, *shape, count)))
            spared = np.reshape([1.0, 0.0], (2, 1, 1, 1)) if channels.spared is None else np.array(channels.spared)
            shocks.append(np.broadcast_to(spared, (2, *shape, count)))
        self.versions = Chance(*np.concatenate(sides, axis=-1))
        """Rows × maintenance levels × all channels."""
        self.unshocked = Chance(*np.concatenate(shocks, axis=-1))
        self.shockable = np.any((self.unshocked.bad > 0) | (self.unshocked.good < 1), axis=(1, 2))

    def spared(self, row: Any, level: Any) -> Chance | None:
        """No shock strikes the row, in each channel; or None if none can."""
        return self.unshocked.take((row, level)) if self.shockable[row].any() else None

    @property
    def width(self) -> int:
        return self.versions.good.shape[-1]

    def tail_range(self, n: int, m: int) -> tuple[int, int]:
        """The fewest and the most bad versions that some floor asks about."""
        asked = {channels.tails for channels in self.declared.values()}
        return n - m + 1 if asked <= {"vote"} else 0, n if "all" in asked else n - m + 1

    def remainders(self, outlook: Outlook) -> Array:
        """A lower bound on each objective and requirement, less its sum over rows, for all that a branch can become.

        The caller has bounded the sums already. This is the part that does not add, such as the chance that the vote
        fails. Returns branches × keys; −∞ means that no bound is known, and NaN that the metric is undefined.
        """
        keys = np.tile(np.where(self.linear.has_sum, 0.0, -np.inf), (outlook.count, 1))
        if not outlook.count:
            return keys
        for column, criterion in self.bounded.items():
            assert criterion.bound.in_module is not None
            with blaming(criterion.measure.definition):
                keys[:, column] = criterion.least_score(np.asarray(criterion.bound.in_module(outlook), dtype=float))
        return keys


class ChannelOutlook(Outlook):
    """An outlook that gets the tails of all channels at once, and hands each floor its own."""

    def __init__(self, relaxation: Relaxation, count: int, n: int, m: int) -> None:
        self.relaxation, self.subsystem, self.count, self.n, self.m = relaxation, relaxation.subsystem, count, n, m
        self._tails: dict[int, Array] = {}

    @abstractmethod
    def all_tails(self, bad: int) -> Array:
        """Branches × all channels."""

    def kept_tails(self, bad: int) -> Array:
        if bad not in self._tails:
            self._tails[bad] = self.all_tails(bad)
        return self._tails[bad]

    def tail(self, channels: CasesOf, bad: int | None = None) -> Array:
        tails = self.kept_tails(self.n - self.m + 1 if bad is None else bad)[:, self.relaxation.places[channels]]
        mixture = self.relaxation.declared[channels].mixture
        return tails if mixture is None else np.einsum("bac,ac->bc", tails.reshape(len(tails), *mixture.shape), mixture)

    def mean_tail(self, channels: CasesOf) -> Array:
        return self.tail(channels) @ self.relaxation.declared[channels].weights
