"""Exact statistics of a count of failures."""

from __future__ import annotations


def binomial_interval(count: int, trials: int, confidence: float = 0.95) -> tuple[float, float]:
    """The two-sided Clopper-Pearson interval."""
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = betaincinv(count, trials - count + 1, tail) if count else 0.0
    high = betaincinv(count + 1, trials - count, 1 - tail) if count < trials else 1.0
    return float(low), float(high)


def binomial_p_value(count: int, trials: int, probability: float) -> float:
    """Twice the smaller tail."""
    from scipy.special import betainc, betaincc

    at_least = betainc(count, trials - count + 1, probability) if count else 1.0
    at_most = betaincc(count + 1, trials - count, probability) if count < trials else 1.0
    return float(min(1.0, 2 * at_least, 2 * at_most))
