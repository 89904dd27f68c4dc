"""The scales on which the features of modules add. Each rises with the score, so limits carry over."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import MOST_HAZARD, QUADRATURE, ROUNDING


def _quietly() -> np.errstate:
    """Odds of 0 and of ∞ occur, and the formulas below give the right limits for both."""
    return np.errstate(divide="ignore", invalid="ignore", over="ignore")


class Scale:
    """The score itself, as for a cost."""

    def of(self, scores: Array) -> Array:
        return scores

    def least_scores(self, values: Array) -> Array:
        """No score that reaches a value on this scale is lower than this."""
        return values


class Share(Scale):
    """A chance of failure p, from its odds."""

    def of(self, scores: Array) -> Array:
        with _quietly():
            return np.where(scores < 0, -np.inf, 1 / (1 + 1 / scores))

    def least_scores(self, values: Array) -> Array:
        # Near 1 the odds would magnify the error of p without end.
        chances = np.clip(values, 0.0, QUADRATURE)
        return chances / (1 - chances)


class Hazard(Scale):
    """−log(1 − p) of a chance of failure p, from its odds. It adds where reliabilities multiply."""

    def of(self, scores: Array) -> Array:
        with _quietly():
            return np.where(scores < 0, -np.inf, np.log1p(scores))

    def least_scores(self, values: Array) -> Array:
        with _quietly():
            return np.expm1(values * ROUNDING)


class NegatedHazard(Scale):
    """For a study that wants a chance of failure to be high. Its score is then the odds against failure."""

    def of(self, scores: Array) -> Array:
        with _quietly():
            hazards = np.minimum(np.log1p(1 / scores), MOST_HAZARD)
        return np.where(scores < 0, -np.inf, -hazards)

    def least_scores(self, values: Array) -> Array:
        with _quietly():
            return 1 / np.expm1(np.maximum(-values, 0.0) / ROUNDING)


@dataclass(frozen=True, eq=False)
class Rank(Scale):
    """For an objective of one module: the place of a score among those of its options. It is finite and exact."""

    ladder: Array
    """The distinct scores, in order."""

    def of(self, scores: Array) -> Array:
        return np.searchsorted(self.ladder, scores, side="right") - 1.0

    def least_scores(self, values: Array) -> Array:
        ranks = np.ceil(values - 1e-6)  # a bound may pass a whole number by rounding alone
        rungs = np.append(self.ladder, np.inf)
        return rungs[np.clip(ranks, 0, len(self.ladder)).astype(int)]
