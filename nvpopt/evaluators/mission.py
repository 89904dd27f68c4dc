"""One run of n versions under an operational profile, after Goševa-Popstojanova and Grnarov (1995, 1997).

By the deadline each version has ended right, has ended wrong, or is late. The versions are independent within a
category of the profile, so every figure is computed for each category and then averaged.

Equation numbers are those of the 1995 paper.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, pieces
from .chance import Chance
from .distributions import Distribution, Empirical, Exponential, reached
from .race import exponential_race, race
from .vote import INDEPENDENT, RelatedFaults

_STATES_AT_ONCE = 200_000
"""Designs × categories × states of the count that are tallied together, so that they stay in the cache."""


class Category(NamedTuple):
    """A kind of run: how often it occurs, and how a version behaves on it."""

    probability: float
    time_to_failure: Distribution
    run_time: Distribution


class Outcomes(NamedTuple):
    """How one run ends, (8) to (11). The four probabilities sum to 1."""

    success: Array
    """At least m versions end right in time."""
    timing: Array
    """Fewer than m end in time at all."""
    functional: Array
    """At least m end wrong."""
    no_majority: Array
    """Enough end, but neither the right nor the wrong ones are m."""

    @property
    def chance(self) -> Chance:
        """Success, and failure of any kind."""
        return Chance(self.success, self.timing + self.functional + self.no_majority).tidy()


def _version(run: Distribution, failure: Distribution, speed: float, end: float) -> Array:
    """Right, wrong and late."""
    right, wrong = race(run, failure, speed, end)
    return np.array([right, wrong, reached(run, end).bad])


_remembered_version = lru_cache(maxsize=4096)(_version)


def _is_frozen(distribution: Distribution) -> bool:
    """It is ours or SciPy's. One of the caller's own class might change, so its figures must not be remembered."""
    return isinstance(distribution, Exponential | Empirical) or hasattr(distribution, "dist")


class Mission:
    """A profile, a deadline τ, and the kinds of version that designs draw on.

    A kind's `failure_scale` divides the time to failure, and its `time_scale` multiplies the run time.
    """

    def __init__(
        self, profile: Sequence[Category], deadline: float, failure_scale: ArrayLike = 1.0, time_scale: ArrayLike = 1.0
    ) -> None:
        self.profile = tuple(profile)
        self.deadline = deadline
        self.weights = np.array([category.probability for category in profile], dtype=float)
        scales = np.broadcast_arrays(np.atleast_1d(failure_scale), np.atleast_1d(time_scale))
        self.failure_scale, self.time_scale = np.array(scales, dtype=float)

    @cached_property
    def versions(self) -> Array:
        """P_end, P_fend and P_noend of (16) to (18): (right, wrong, late) × kinds × categories."""
        # On the clock of the profile's run time, a slow kind has an earlier deadline and goes wrong sooner.
        speeds = self.failure_scale * self.time_scale
        ends = self.deadline / self.time_scale
        table = np.empty((3, len(speeds), len(self.profile)))
        for column, (_, failure, run) in enumerate(self.profile):
            if isinstance(run, Exponential) and isinstance(failure, Exponential):
                table[:2, :, column] = exponential_race(failure.rate * speeds * ends, run.rate * ends)
                table[2, :, column] = run.sf(ends)
                continue
            version = _remembered_version if _is_frozen(run) and _is_frozen(failure) else _version
            for speed, end in set(zip(speeds, ends, strict=True)):
                like_kinds = (speeds == speed) & (ends == end)
                table[:, like_kinds, column] = version(run, failure, speed, end)[:, None]
        return table

    def by_category(self, members: Array, m: int, related: RelatedFaults = INDEPENDENT) -> Outcomes:
        """The outcomes, designs × categories. `members` is slots × designs and names kinds; m > n/2."""
        n, designs = members.shape
        if not n / 2 < m <= n:
            raise ValueError(f"the mission model needs a majority: m is {m} and n is {n}")
        outcomes = np.empty((4, designs, len(self.profile)))
        for piece in pieces(designs, _STATES_AT_ONCE // (m * m * len(self.profile))):
            outcomes[:, piece] = tally(self.versions[:, members[:, piece]], m)
        success, timing, functional, no_majority = outcomes
        # A fault of the voter or of all versions turns a success into a wrong answer.
        common = related.common(n)
        return Outcomes(success * common.good, timing, functional + success * common.bad, no_majority)

    def outcomes(self, members: Array, m: int, related: RelatedFaults = INDEPENDENT) -> Outcomes:
        """The outcomes of a run on a random input, (22) to (24), for each design."""
        by_category = self.by_category(members, m, related)
        return Outcomes(*(probabilities @ self.weights for probabilities in by_category))

    def covariance(self) -> Array:
        """(25), kinds × kinds: the covariance between the failures of two versions on a random input."""
        _, wrong, late = self.versions
        fails = wrong + late
        deviation = fails - (fails @ self.weights)[:, None]
        return (deviation * self.weights) @ deviation.T

    def voting_helps(self) -> Array:
        """Whether voting improves each of (success, timing, function) × kinds × categories: (12) to (15)."""
        right, wrong, late = self.versions
        return np.array([right > 0.5, late < 0.5, wrong < 0.5])


def tally(versions: Array, m: int) -> Array:
    """The four `Outcomes` along axis 0, from (right, wrong, late) × slots × any batch. `m` must be a majority.

    The versions are taken in turn, and the numbers of right and of wrong answers are followed until one reaches m.
    Since m is a majority, the other then cannot.
    """
    batch = versions.shape[2:]
    undecided = np.zeros((m, m, *batch))  # [right answers so far, wrong answers so far]
    undecided[0, 0] = 1.0
    success, functional = np.zeros((2, *batch))
    for seen, (right, wrong, late) in enumerate(versions.swapaxes(0, 1)):
        possible = min(seen + 1, m)
        one_more_right = undecided[:possible, :possible] * right
        one_more_wrong = undecided[:possible, :possible] * wrong
        undecided[:possible, :possible] *= late
        undecided[1 : possible + 1, :possible] += one_more_right[: m - 1]
        undecided[:possible, 1 : possible + 1] += one_more_wrong[:, : m - 1]
        if possible == m:
            success += one_more_right[-1].sum(axis=0)
            functional += one_more_wrong[:, -1].sum(axis=0)
    too_few_ended = np.add.outer(np.arange(m), np.arange(m)) < m
    timing = undecided[too_few_ended].sum(axis=0)
    no_majority = undecided[~too_few_ended].sum(axis=0)
    return np.array([success, timing, functional, no_majority])
