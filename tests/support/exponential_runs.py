"""Runs that fail and finish at constant rates, after Goševa-Popstojanova and Grnarov (1995)."""

import mpmath
import numpy as np

from nvpopt.evaluators import (
    Category,
    Exponential,
)


def like(n):
    return np.zeros((n, 1), dtype=int)


def exponential(rows):
    return [Category(p, Exponential(lam), Exponential(mu)) for p, lam, mu in rows]


def one_version(lam, mu, tau):
    """Right, wrong and late, by the paper's (2) to (4)."""
    lam, mu = mpmath.mpf(lam), mpmath.mpf(mu)
    right, late = mu / (lam + mu) * (1 - mpmath.exp(-(lam + mu) * tau)), mpmath.exp(-mu * tau)
    return right, 1 - right - late, late
