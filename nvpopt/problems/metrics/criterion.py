"""Objectives and constraints, as scores: numbers that are better when lower and keep the digits that matter.

The score of a plain metric is its value, negated if it is to be high. That of a probability is the odds of the unwanted
outcome. The odds are as accurate as the smaller of p and 1 − p, so they tell 1 − 1e-20 from 1 − 1e-30.
"""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal, localcontext

import numpy as np

from ...evaluators.base import TOLERANCE, Array, Chance
from ...study.schema.fields import Requirement
from .bound import ROUNDING, Bound
from .definition import Measure, Model
from .metric import Value

HUGE = 1e308
"""Stands for an infinite score where arithmetic on ∞ would give NaN."""

TINY = 1e-300
"""Stands for 0 where a number must be positive."""

WORST_SHORTFALL = 1e3
"""That of an undefined or infinite score. The logarithm of a float is at most 710."""

_DECIMAL_DIGITS = 400
"""Enough for 1 − p to keep the digits of any p that a float can hold."""


def slack(scores: Array | float) -> Array:
    """How far a score may be from another and still equal it."""
    return TOLERANCE * np.minimum(np.abs(scores), HUGE)


def _highest_score(requirement: Requirement, sign: int, is_probability: bool) -> float:
    """The highest score that meets a requirement. It is worked out in decimal, as the limit was written.

    A value on the limit must not fail by rounding, so there is a tolerance. For a probability that is relative to the
    small side: relative to 0.999999999999, it would let far more failures pass than were allowed.
    """
    limit = requirement.limit
    tolerance = Decimal(repr(TOLERANCE))
    with localcontext(prec=_DECIMAL_DIGITS):
        if not is_probability:
            return float(sign * limit + abs(limit) * tolerance)

        unwanted = limit if sign > 0 else 1 - limit
        unwanted += min(limit, 1 - limit) * tolerance
        if unwanted >= 1:
            return np.inf
        return float(unwanted / (1 - unwanted))


@dataclass(frozen=True)
class Criterion:
    """A measure to push down (sign 1) or up (sign −1). As a constraint, its score must not exceed `limit`."""

    measure: Measure
    sign: int
    limit: float = np.inf
    requirement: Requirement | None = None

    @classmethod
    def of(cls, measure: Measure, requirement: Requirement) -> Criterion:
        """The constraint that a requirement states."""
        sign = 1 if requirement.operator == "<=" else -1
        limit = _highest_score(requirement, sign, measure.metric.probability)
        return cls(measure, sign, limit, requirement)

    @property
    def natural(self) -> bool:
        """It pushes the metric the way that is better."""
        return (self.sign > 0) == self.measure.lower_is_better

    @property
    def text(self) -> str:
        """A requirement or a rule, as the study states it."""
        return str(self.requirement or self.measure.label)

    @property
    def model(self) -> Model:
        """The model whose work it takes to score it."""
        return self.measure.definition.acts_as

    @property
    def bound(self) -> Bound:
        """A bound says how good a metric can get. For one that is pushed the other way, only a plain sum is of use."""
        bound = self.measure.definition.bound
        return bound if self.natural or bound.is_sum else Bound()

    def least_score(self, best: Array) -> Array:
        """A lower bound on the score, from the best value that the metric's bound allows.

        For a probability, `best` is the least chance of the bad outcome. The bound and the metric are computed in
        different ways, so the score is lowered a little: rounding must never lift it above a design's own.
        """
        if self.measure.metric.probability:
            bad = np.minimum(best, 1.0) * ROUNDING
            return bad / (1 - bad)
        score = self.sign * best
        return score * np.where(score > 0, ROUNDING, 1 / ROUNDING)

    def score(self, value: Value) -> Array:
        """The score of each of the metric's values."""
        if not isinstance(value, Chance):
            return self.sign * value
        with np.errstate(divide="ignore", over="ignore"):
            if self.natural:
                return value.bad / value.good
            return value.good / value.bad

    def value(self, score: float) -> float:
        """The metric's value for a score."""
        if not self.measure.metric.probability:
            return self.sign * score + 0.0  # adding 0 turns −0 into 0
        if score >= HUGE:  # the unwanted outcome is certain
            return float(self.sign > 0)
        odds = max(score, 0.0)
        if self.sign > 0:
            return odds / (1 + odds)
        return 1 / (1 + odds)

    def shortfall(self, scores: Array) -> Array:
        """How far each score misses the limit, roughly as the logarithm of a ratio; 0 where it holds.

        So a cost that is twice its limit weighs as much as failures that are twice as likely as allowed.
        """
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            scale = np.maximum(np.minimum(np.abs(scores), abs(self.limit)), TINY)
            log_ratio = np.log1p((scores - self.limit) / scale)
        log_ratio = np.nan_to_num(log_ratio, nan=WORST_SHORTFALL, posinf=WORST_SHORTFALL)
        return np.where(scores <= self.limit, 0.0, log_ratio)

    def margin(self, score: float) -> float | None:
        """The room that a score leaves, as a share of the limit on the small side. It is negative for a miss.

        None if no share can be given: the limit's small side is 0, or the value is not finite.
        """
        assert self.requirement is not None
        limit = self.requirement.limit
        if self.measure.metric.probability:
            allowed = limit if self.sign > 0 else 1 - limit
            room = _room_below(allowed, odds=min(score, HUGE))
            scale = float(min(limit, 1 - limit))
        else:
            room = self.sign * float(limit) - score
            scale = abs(float(limit))

        if not scale or not np.isfinite(room):
            return None
        margin = room / scale
        if score <= self.limit and margin < TOLERANCE:  # it is on the limit, but for rounding
            return 0.0
        return margin


def _room_below(allowed: Decimal, odds: float) -> float:
    """`allowed` less the probability that has these odds. The subtraction is made on the small side."""
    if allowed <= 0.5:
        return float(allowed) - odds / (1 + odds)
    return 1 / (1 + odds) - float(1 - allowed)
