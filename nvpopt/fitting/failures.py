"""A version's hazard and repair parameters, from its log of failures."""

from __future__ import annotations

import numpy as np

from ..answers.commands import FailuresFit
from ..answers.finding import Finding
from ..answers.records import Data
from ..evaluators.base import Array
from ..study import limits
from ..study.errors import InputError
from ..study.files.dates import ORDERS
from ..study.paths import quoted
from .export import beta_law, evenly_picked, fit_finding, lognormal_law, rate_law, rounded
from .failure_times import FAILURES, Clock, history_of, refuse_counts
from .growth import constant_rate, geometric, remaining_faults
from .likelihood import SIGNIFICANCE
from .logs import Log, Source

_FEWEST = 4
"""Fewer events give no estimate of a trend."""

_POINTS_OF_CURVE = 300

_ROW = ("hazard_rate", "hazard_factor", "repair_rate", "repair_factor", "faults")
_WORDS = {
    "hazard": ("failures", "There is no reliability growth"),
    "repair": ("repairs", "The repairs do not slow down"),
}


def _process(kind: str, times: Array, ended: Array, now: int, statements: list[str]) -> tuple[Data, Data]:
    """The estimates for the failures or the repairs, and their distributions."""
    events, no_trend = _WORDS[kind]
    rate = f"{kind}_rate"
    factor = f"{kind}_factor"
    n = int(ended.sum())
    exposure = float(times.sum())
    if not exposure:
        statements.append(f"All times of the {events} are 0, so there is no rate to estimate.")
        return {}, {}

    interval = constant_rate(n, exposure, open_ended=bool(times[~ended].any()))
    if not n:
        statements.append(f"With no {events} there is no estimate, only a bound: the rate is below {interval[1]:.3g}.")
        return {f"{rate}_interval": interval}, {}

    constant = {
        f"initial_{rate}": n / exposure,
        rate: n / exposure,
        f"{rate}_interval": interval,
        factor: 1.0,
        "aic": 2 - 2 * n * (np.log(n / exposure) - 1),
    }
    constant_laws = {rate: rate_law(n, exposure)}
    fit = geometric(times, ended, now) if n >= _FEWEST else None
    if fit is None:
        why = f"Too few {events} ({n}; it takes {_FEWEST})" if n < _FEWEST else "Too many times are 0"
        statements.append(f"{why} to estimate a trend. The rate is taken as constant.")
        return constant, constant_laws

    least_factor, greatest_factor = _interval(fit.log_factors)
    check = {
        f"{factor}_interval": [least_factor, greatest_factor],
        "check": {"distance": fit.distance, "p_value": fit.p_value},
    }
    with_trend = {
        f"initial_{rate}": fit.initial,
        rate: fit.now,
        f"{rate}_interval": _interval(fit.log_rates_now),
        factor: fit.factor,
        **check,
        "aic": 4 - 2 * fit.log_likelihood,
        "aic_if_constant": constant["aic"],
    }
    laws = {rate: lognormal_law(np.exp(np.median(fit.log_rates_now)), float(fit.log_rates_now.std()))}
    if fit.p_value < SIGNIFICANCE:
        statements.append(f"The geometric model fits the {events} poorly (p = {fit.p_value:.2g}). Use it with care.")

    # A study takes no factor above 1. The mean of a hazard that clearly rises would flatter today's, so that is kept.
    if fit.factor >= 1 and kind == "hazard" and least_factor > 1:
        statements.append(f"{no_trend}: the hazard rises by {fit.factor:.4g} with each fix. The row holds today's.")
        return with_trend | {factor: 1.0}, laws
    if fit.factor >= 1:
        statements.append(f"{no_trend} (the factor would be {fit.factor:.4g}). The rate is taken as constant.")
        return constant | check, constant_laws

    if greatest_factor >= 1:
        statements.append(f"The trend in the {events} is not significant: the factor may well be 1.")
    laws[factor] = beta_law(fit.factor, fit.factor * float(fit.log_factors.std()))
    return with_trend, laws


def _interval(log_draws: Array) -> list[float]:
    return np.exp(np.quantile(log_draws, [0.025, 0.975])).tolist()


def _faults(times: Array, n: int, given: int | None, statements: list[str]) -> Data:
    """The faults that are left: those `given`, or else Jelinski and Moranda's estimate, which is shown either way."""
    remaining = remaining_faults(times, n) if n >= _FEWEST and times.any() else None
    caveat = "The geometric model does not say how many faults are left"
    if remaining is None:
        if given is not None:
            return {"faults": given}
        statements.append(f"{caveat}, and Jelinski and Moranda's has no finite estimate here. Give --faults.")
        return {}

    estimate, interval = remaining
    faults = given
    if faults is None:
        faults = int(np.clip(np.ceil(estimate), 1, limits.FAULTS))
        statements.append(
            f"{caveat}. {faults:,} is Jelinski and Moranda's estimate, rounded up; after that many repairs the version "
            "never fails. --faults sets another number."
        )
    return {"faults": faults, "jelinski_moranda": {"faults": estimate, "interval": interval}}


def _version(between: Array, repairs: Array, failure_free: float, faults: int | None) -> tuple[Data, Data]:
    """One version's estimates and their distributions. A repair time that was not logged is NaN."""
    n = len(between)
    statements: list[str] = []
    times = np.append(between, failure_free)
    ends_in_failure = np.arange(n + 1) < n
    fit, laws = _process("hazard", times, ends_in_failure, n, statements)

    is_logged = ~np.isnan(repairs)
    if is_logged.any():
        repair_fit, repair_laws = _process("repair", np.nan_to_num(repairs), is_logged, n, statements)
        fit |= {key if "repair" in key else f"repair_{key}": value for key, value in repair_fit.items()}
        laws |= repair_laws
    if "hazard_rate" in fit:
        fit |= _faults(times, n, faults, statements)

    head = {"failures": n, "time": times.sum(), "failure_free_time": failure_free}
    always_present = dict.fromkeys(("initial_hazard_rate", *_ROW, "aic"))
    return head | always_present | fit | {"statements": statements}, laws


def _growth_curve(fit: Data, between: Array) -> Data:
    """The failures seen by each time, and the mean time that the fit takes to reach each."""
    ratio = (fit["hazard_rate"] / fit["initial_hazard_rate"]) ** (1 / len(between))
    expected = np.cumsum(1 / (fit["initial_hazard_rate"] * ratio ** np.arange(len(between))))
    keep = evenly_picked(len(between), _POINTS_OF_CURVE)
    return {"name": fit["version"], "count": keep + 1, "observed": np.cumsum(between)[keep], "fitted": expected[keep]}


def fit_failures(
    source: Source,
    failure_free: float | str,
    faults: int | None,
    name: str,
    time_unit: str | None,
    start: object,
    dates: str | None,
) -> Finding:
    if faults is not None and not 0 <= faults <= limits.FAULTS:
        raise InputError(f"--faults is {faults}. Give from 0 to {limits.FAULTS:,}.")
    if dates not in (None, *ORDERS):
        raise InputError(f"--dates is {dates}. Write dmy or mdy.")
    notes: list[str] = []
    log = Log(source.table(FAILURES, notes), time_unit)
    refuse_counts(log)
    log.require("time_between_failures", "failure_time")
    clock = Clock(log.time(failure_free, "--failure-free"), start, dates)
    groups = log.groups("version", name)

    fits: list[Data] = []
    curves = []
    errors: list[str] = []
    study: Data = {"time_unit": log.unit} if log.unit else {}
    study |= {"versions": [], "uncertain": {}}
    for version, rows in groups.items():
        try:
            between, repairs, end = history_of(log, rows, clock)
        except InputError as error:
            errors += error.messages
            fits.append({"version": version, "hazard_rate": None, "statements": list(error.messages)})
            continue
        fit, laws = _version(between, repairs, end, faults)
        fit = {"version": version} | fit
        fits.append(fit)
        if fit["hazard_rate"]:
            cells = {key: fit[key] if key == "faults" else rounded(fit[key]) for key in _ROW if fit[key] is not None}
            study["versions"].append({"name": version} | cells)
            study["uncertain"] |= {f"versions.{quoted(version)}.{key}": law for key, law in laws.items()}
            curves.append(_growth_curve(fit, between))
    if len(errors) == len(groups):
        raise InputError(*errors)
    notes += [f"{error} That version is left out." for error in errors]
    answer = FailuresFit(name=None, warnings=notes, source=log.table.file, fits=fits, study=study)
    return fit_finding(answer, {"growth": curves})
