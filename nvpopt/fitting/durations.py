"""The distribution of run times, by maximum likelihood, with the runs that were cut off as censored."""

from __future__ import annotations

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..evaluators.base import Array
from ..study.schema.laws import TIMES, Law

FAMILIES = ("exponential", "weibull", "lognormal", "gamma", "truncated_normal")


class Fitted(NamedTuple):
    law: Law
    aic: float
    errors: dict[str, float]
    """The standard error of each parameter's logarithm."""


def _log_likelihood(family: str, parameters: Array, ended: Any, cut: Any) -> float:
    from scipy import special

    (x, weights), (y, more), (a, b) = ended, cut, parameters
    match family:
        case "weibull":
            density, tail = np.log(a / b) + (a - 1) * np.log(x / b) - (x / b) ** a, -((y / b) ** a)
        case "lognormal":
            density = -((np.log(x / a) / b) ** 2) / 2 - np.log(x * b * np.sqrt(2 * np.pi))
            tail = special.log_ndtr(-np.log(y / a) / b)
        case "gamma":
            density = (a - 1) * np.log(x / b) - x / b - special.gammaln(a) - np.log(b)
            over = special.gammainc(a, y / b)
            tail = np.where(over < 0.5, np.log1p(-over), np.log(special.gammaincc(a, y / b)))
        case _:
            density = -(((x - a) / b) ** 2) / 2 - np.log(b * np.sqrt(2 * np.pi)) - special.log_ndtr(a / b)
            tail = special.log_ndtr((a - y) / b) - special.log_ndtr(a / b)
    return float(density @ weights + tail @ more)


def fit_family(family: str, ended: Array, cut: Array) -> Fitted | None:
    """None if the likelihood has no proper maximum. A truncated normal's mean is kept above 0."""
    from scipy.optimize import minimize

    if family == "exponential":
        rate = len(ended) / (ended.sum() + cut.sum())
        return Fitted(
            Law(family, {"rate": rate}), 2 - 2 * len(ended) * (np.log(rate) - 1), {"rate": len(ended) ** -0.5}
        )
    mean, logs = ended.mean(), np.log(ended)
    sd, log_sd = ended.std(), logs.std()
    if sd <= 1e-9 * mean:  # one length alone has no spread, unless a run that was cut off is longer
        if cut.max(initial=0.0) <= mean * (1 + 1e-9):
            return None
        sd, log_sd = cut.max() - mean, np.log(cut.max() / mean)
    start = {
        "weibull": (1.28 / log_sd, np.exp(logs.mean() + 0.45 * log_sd)),
        "lognormal": (np.exp(logs.mean()), log_sd),
        "gamma": ((mean / sd) ** 2, sd**2 / mean),
        "truncated_normal": (mean, sd),
    }[family]
    data = [np.unique(times, return_counts=True) for times in (ended, cut)]

    def loss(point: Array) -> float:
        with np.errstate(all="ignore"):
            value = -_log_likelihood(family, np.exp(point), *data)
        return value if np.isfinite(value) else 1e300

    # Where most runs are cut off, the maximum lies far along a narrow ridge, on which one search may stall.
    point, least, width = np.log(start), np.inf, min(sd / mean, 0.3)
    for _ in range(20):
        options = {"initial_simplex": point + width * np.array([[0, 0], [1, 0], [0, 1]]), "xatol": 1e-7, "maxfev": 2000}
        best = minimize(loss, point, method="Nelder-Mead", options=options)
        if best.fun > least - 1e-7:
            break
        point, least = best.x, best.fun
    step = 1e-3 * width * np.eye(2)
    curvature = np.zeros((2, 2))
    for i, j, s, t in product((0, 1), (0, 1), (1, -1), (1, -1)):
        curvature[i, j] += s * t * loss(best.x + s * step[i] + t * step[j]) / (4 * step[0, 0] ** 2)
    # Only the truncated normal's likelihood can level off towards an edge, here that of a mean of 0.
    flattest = 0.05 if family == "truncated_normal" else 0.0
    if not best.success or best.fun >= 1e300 or np.linalg.eigvalsh(curvature).min() <= flattest:
        return None
    names = TIMES[family][0]
    errors = dict(zip(names, np.sqrt(np.diag(np.linalg.inv(curvature))).tolist(), strict=True))
    return Fitted(Law(family, dict(zip(names, np.exp(best.x).tolist(), strict=True))), 4 + 2 * best.fun, errors)


def observed_cdf(ended: Array, cut: Array) -> tuple[Array, Array]:
    """Kaplan and Meier's estimate, at each time at which a run ended."""
    times, counts = np.unique(ended, return_counts=True)
    running = len(ended) - (np.cumsum(counts) - counts) + len(cut) - np.searchsorted(np.sort(cut), times)
    return times, 1 - np.cumprod(1 - counts / running)


def check(law: Law, ended: Array, cut: Array) -> dict[str, float]:
    """Kolmogorov's distance. Since the parameters were fitted, its p-value errs on the high side."""
    from scipy.special import kolmogorov

    times, seen = observed_cdf(ended, cut)
    fitted = law.build().cdf(times)
    distance = float(np.maximum(np.abs(seen - fitted), np.abs(np.append(0.0, seen[:-1]) - fitted)).max())
    return {"distance": distance, "p_value": float(kolmogorov(distance * np.sqrt(len(ended) + len(cut))))}
