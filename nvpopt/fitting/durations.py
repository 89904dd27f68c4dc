"""The distribution of run times, by maximum likelihood, with the runs that were cut off as censored."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..evaluators.base import Array
from ..study.schema.laws import TIMES, Law

FAMILIES = ("exponential", "weibull", "lognormal", "gamma", "truncated_normal")

_SAME_LENGTH = 1e-9
"""Run times that differ by less than this share are taken as one."""

_IMPOSSIBLE = 1e300
"""The loss of parameters under which the data cannot occur."""

_MOST_RESTARTS = 20
_TOLERANCE = 1e-7

_FLATTEST = 0.05
"""With less curvature than this, a truncated normal's likelihood is levelling off towards a mean of 0."""


class Fitted(NamedTuple):
    law: Law
    aic: float
    errors: dict[str, float]
    """The standard error of each parameter's logarithm."""


def _log_terms(family: str, parameters: Array, ended: Array, cut: Array) -> tuple[Array, Array]:
    """The log density at each time at which a run ended, and the log tail at each at which one was cut off."""
    from scipy import special

    match family:
        case "weibull":
            shape, scale = parameters
            density = np.log(shape / scale) + (shape - 1) * np.log(ended / scale) - (ended / scale) ** shape
            tail = -((cut / scale) ** shape)
        case "lognormal":
            median, sigma = parameters
            density = -((np.log(ended / median) / sigma) ** 2) / 2 - np.log(ended * sigma * np.sqrt(2 * np.pi))
            tail = special.log_ndtr(-np.log(cut / median) / sigma)
        case "gamma":
            shape, scale = parameters
            density = (shape - 1) * np.log(ended / scale) - ended / scale - special.gammaln(shape) - np.log(scale)
            below = special.gammainc(shape, cut / scale)
            tail = np.where(below < 0.5, np.log1p(-below), np.log(special.gammaincc(shape, cut / scale)))
        case _:
            mean, sd = parameters
            above_zero = special.log_ndtr(mean / sd)
            density = -(((ended - mean) / sd) ** 2) / 2 - np.log(sd * np.sqrt(2 * np.pi)) - above_zero
            tail = special.log_ndtr((mean - cut) / sd) - above_zero
    return density, tail


def _fit_exponential(ended: Array, cut: Array) -> Fitted:
    rate = len(ended) / (ended.sum() + cut.sum())
    log_likelihood = len(ended) * (np.log(rate) - 1)
    return Fitted(Law("exponential", {"rate": rate}), aic=2 - 2 * log_likelihood, errors={"rate": len(ended) ** -0.5})


def _by_moments(family: str, ended: Array, sd: float, log_sd: float) -> tuple[float, float]:
    """A first guess at the parameters, from the moments of the times or of their logarithms."""
    mean = ended.mean()
    log_mean = np.log(ended).mean()
    match family:
        case "weibull":  # its logarithm has Gumbel's distribution, from which the two constants come
            return 1.28 / log_sd, np.exp(log_mean + 0.45 * log_sd)
        case "lognormal":
            return np.exp(log_mean), log_sd
        case "gamma":
            return (mean / sd) ** 2, sd**2 / mean
        case _:
            return mean, sd


def _minimum(loss: Callable[[Array], float], start: Array, width: float) -> Any:
    """Where most runs are cut off, it lies far along a narrow valley, in which one search may stall. So it restarts."""
    from scipy.optimize import minimize

    least = np.inf
    for _ in range(_MOST_RESTARTS):
        simplex = start + width * np.array([[0, 0], [1, 0], [0, 1]])
        options = {"initial_simplex": simplex, "xatol": _TOLERANCE, "maxfev": 2000}
        result = minimize(loss, start, method="Nelder-Mead", options=options)
        if result.fun > least - _TOLERANCE:
            break
        start = result.x
        least = result.fun
    return result


def _hessian(loss: Callable[[Array], float], point: Array, step: float) -> Array:
    """By central differences."""
    moves = step * np.eye(2)
    hessian = np.zeros((2, 2))
    for i, j, sign_i, sign_j in product((0, 1), (0, 1), (1, -1), (1, -1)):
        corner = point + sign_i * moves[i] + sign_j * moves[j]
        hessian[i, j] += sign_i * sign_j * loss(corner) / (4 * step**2)
    return hessian


def fit_family(family: str, ended: Array, cut: Array) -> Fitted | None:
    """None if the likelihood has no proper maximum. A truncated normal's mean is kept above 0."""
    if family == "exponential":
        return _fit_exponential(ended, cut)

    mean = ended.mean()
    sd = ended.std()
    log_sd = np.log(ended).std()
    if sd <= _SAME_LENGTH * mean:  # one length alone has no spread, unless a run that was cut off is longer
        if cut.max(initial=0.0) <= mean * (1 + _SAME_LENGTH):
            return None
        sd = cut.max() - mean
        log_sd = np.log(cut.max() / mean)

    ended_times, ended_counts = np.unique(ended, return_counts=True)
    cut_times, cut_counts = np.unique(cut, return_counts=True)

    def loss(log_parameters: Array) -> float:
        with np.errstate(all="ignore"):
            density, tail = _log_terms(family, np.exp(log_parameters), ended_times, cut_times)
            log_likelihood = float(density @ ended_counts + tail @ cut_counts)
        return -log_likelihood if np.isfinite(log_likelihood) else _IMPOSSIBLE

    width = min(sd / mean, 0.3)
    best = _minimum(loss, np.log(_by_moments(family, ended, sd, log_sd)), width)
    information = _hessian(loss, best.x, step=1e-3 * width)
    flattest = _FLATTEST if family == "truncated_normal" else 0.0
    if not best.success or best.fun >= _IMPOSSIBLE or np.linalg.eigvalsh(information).min() <= flattest:
        return None

    names = TIMES[family][0]
    parameters = dict(zip(names, np.exp(best.x).tolist(), strict=True))
    errors = np.sqrt(np.diag(np.linalg.inv(information))).tolist()
    return Fitted(Law(family, parameters), aic=4 + 2 * best.fun, errors=dict(zip(names, errors, strict=True)))


def observed_cdf(ended: Array, cut: Array) -> tuple[Array, Array]:
    """Kaplan and Meier's estimate, at each time at which a run ended."""
    times, counts = np.unique(ended, return_counts=True)
    ended_earlier = np.cumsum(counts) - counts
    cut_earlier = np.searchsorted(np.sort(cut), times)
    at_risk = len(ended) + len(cut) - ended_earlier - cut_earlier
    return times, 1 - np.cumprod(1 - counts / at_risk)


def check(law: Law, ended: Array, cut: Array) -> dict[str, float]:
    """Kolmogorov's distance. Since the parameters were fitted, its p-value errs on the high side."""
    from scipy.special import kolmogorov

    times, after_step = observed_cdf(ended, cut)
    before_step = np.append(0.0, after_step[:-1])
    fitted = law.build().cdf(times)
    distance = float(np.maximum(np.abs(after_step - fitted), np.abs(before_step - fitted)).max())
    p_value = float(kolmogorov(distance * np.sqrt(len(ended) + len(cut))))
    return {"distance": distance, "p_value": p_value}
