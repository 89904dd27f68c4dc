"""Objectives and constraints, as keys: numbers that are better when lower and keep the digits that matter.

The key of a probability is its odds, which is as accurate as the smaller of p and 1 − p.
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


def slack(keys: Array | float) -> Array:
    """How far a key may be from another and still equal it."""
    return TOLERANCE * np.minimum(np.abs(keys), 1e308)


@dataclass(frozen=True)
class Criterion:
    """A measure to push down (sign 1) or up (sign −1). As a constraint, its key must not exceed `limit`."""

    measure: Measure
    sign: int
    limit: float = np.inf
    requirement: Requirement | None = None

    @classmethod
    def of(cls, measure: Measure, requirement: Requirement) -> Criterion:
        """The limit is turned into a key in decimal, with its tolerance taken on the small side."""
        sign, limit = 1 if requirement.operator == "<=" else -1, requirement.limit
        tolerance = Decimal(repr(TOLERANCE))
        with localcontext(prec=400):
            if not measure.metric.probability:
                return cls(measure, sign, float(sign * limit + abs(limit) * tolerance), requirement)
            share = (limit if sign > 0 else 1 - limit) + min(limit, 1 - limit) * tolerance
            return cls(measure, sign, float(share / (1 - share)) if share < 1 else np.inf, requirement)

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
        """The least key, from what the bound's `floor` gives."""
        if not self.measure.metric.probability:
            return self.sign * best * np.where(self.sign * best > 0, ROUNDING, 1 / ROUNDING)
        bad = np.minimum(best, 1.0) * ROUNDING
        return bad / (1 - bad)

    def score(self, value: Value) -> Array:
        if not isinstance(value, Chance):
            return self.sign * value
        with np.errstate(divide="ignore", over="ignore"):
            return value.bad / value.good if self.natural else value.good / value.bad

    def value(self, key: float) -> float:
        """The metric's value for a key."""
        if not self.measure.metric.probability:
            return self.sign * key + 0.0
        key = min(max(key, 0.0), 1e308)
        return key / (1 + key) if self.sign > 0 else 1 / (1 + key)

    def shortfall(self, keys: Array) -> Array:
        """How far each key misses the limit, roughly as the logarithm of a ratio; 0 where it holds."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            scale = np.minimum(np.abs(keys), abs(self.limit))
            missed = np.log1p((keys - self.limit) / np.maximum(scale, 1e-300))
        return np.where(keys <= self.limit, 0.0, np.nan_to_num(missed, nan=1e3, posinf=1e3))

    def margin(self, key: float) -> float | None:
        """The room that a key leaves, as a share of the limit on the small side. It is negative for a miss."""
        assert self.requirement is not None
        limit = self.requirement.limit
        if self.measure.metric.probability:
            allowed = limit if self.sign > 0 else 1 - limit
            key = min(key, 1e308)
            room = float(allowed) - key / (1 + key) if allowed <= 0.5 else 1 / (1 + key) - float(1 - allowed)
            scale = float(min(limit, 1 - limit))
        else:
            room, scale = self.sign * float(limit) - key, abs(float(limit))
        if not scale or not np.isfinite(room):
            return None
        return max(room / scale, 0.0) if key <= self.limit else room / scale
