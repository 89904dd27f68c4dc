"""Estimates as the keys of a study file."""

from __future__ import annotations

import numpy as np

from ..answers.commands import Fit
from ..answers.finding import Finding
from ..answers.records import Data
from ..evaluators.base import Array


def rounded(value: float) -> float:
    return float(f"{value:.6g}")


def beta_law(mean: float, sd: float) -> Data:
    """A beta distribution with this mean and, as nearly as keeps it single-peaked, this standard deviation."""
    mean = min(max(mean, 1e-200), 1 - 1e-12)
    size = max(mean * (1 - mean) / max(sd, 1e-9 * mean) ** 2 - 1, 1 / max(mean, 1 - mean))
    return {"distribution": "beta", "alpha": rounded(mean * size), "beta": rounded((1 - mean) * size)}


def lognormal_law(median: float, sigma: float) -> Data:
    return {"distribution": "lognormal", "median": rounded(median), "sigma": rounded(max(sigma, 1e-9))}


def rate_law(events: float, exposure: float) -> Data:
    """What a count of events in an exposure says of a constant rate, with Jeffreys' prior."""
    return {"distribution": "gamma", "shape": events + 0.5, "scale": rounded(1 / exposure)}


def flattened(fit: Data, prefix: str = "") -> Data:
    """A fit as one row of a table: an interval becomes two columns, and the statements one."""
    row: Data = {}
    for key, value in fit.items():
        if isinstance(value, dict):
            row |= flattened(value, f"{prefix}{key}.")
        elif key.endswith("interval"):
            stem = prefix + key.removesuffix("interval")
            row[f"{stem}low"], row[f"{stem}high"] = value
        elif key == "statements":
            row[prefix + key] = " ".join(value)
        else:
            row[prefix + key] = value
    return row


def evenly_picked(count: int, most: int) -> Array:
    """Which of so many points a chart shows."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def fit_finding(answer: Fit, drawn: Data) -> Finding:
    return Finding(answer, lambda: map(flattened, answer.fits), drawn=lambda: drawn)
