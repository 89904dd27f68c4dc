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
from .export import beta_law, fit_finding, lognormal_law, rate_law, rounded
from .failure_times import FAILURES, Clock, history_of, refuse_counts
from .growth import constant_rate, geometric, remaining_faults
from .logs import Log, Source

_FEWEST = 4
_ROW = ("hazard_rate", "hazard_factor", "repair_rate", "repair_factor", "faults")
_WORDS = {
    "hazard": ("failures", "There is no reliability growth"),
    "repair": ("repairs", "The repairs do not slow down"),
}


def _process(kind: str, times: Array, ended: Array, now: int, statements: list[str]) -> tuple[Data, Data]:
    """The estimates for the failures or the repairs, and their distributions."""
    (events, no_trend), n, exposure = _WORDS[kind], int(ended.sum()), float(times.sum())
    rate, factor = f"{kind}_rate", f"{kind}_factor"
    if not exposure:
        statements.append(f"All times of the {events} are 0, so there is no rate to estimate.")
        return {}, {}
    interval = constant_rate(n, exposure, bool(times[~ended].any()))
    if not n:
        statements.append(f"With no {events} there is no estimate, only a bound: the rate is below {interval[1]:.3g}.")
        return {f"{rate}_interval": interval}, {}
    constant = {f"initial_{rate}": n / exposure, rate: n / exposure, f"{rate}_interval": interval, factor: 1.0}
    constant |= {"aic": 2 - 2 * n * (np.log(n / exposure) - 1)}
    if n < _FEWEST or (fit := geometric(times, ended, now)) is None:
        why = f"Too few {events} ({n}; it takes {_FEWEST})" if n < _FEWEST else "Too many times are 0"
        statements.append(f"{why} to estimate a trend. The rate is taken as constant.")
        return constant, {rate: rate_law(n, exposure)}
    ends = np.exp(np.quantile([fit.log_factors, fit.log_rates_now], [0.025, 0.975], axis=1).T).tolist()
    check = {f"{factor}_interval": ends[0], "check": {"distance": fit.distance, "p_value": fit.p_value}}
    found = {f"initial_{rate}": fit.initial, rate: fit.now, f"{rate}_interval": ends[1], factor: fit.factor}
    found |= check | {"aic": 4 - 2 * fit.log_likelihood, "aic_if_constant": constant["aic"]}
    laws = {rate: lognormal_law(np.exp(np.median(fit.log_rates_now)), float(fit.log_rates_now.std()))}
    if fit.p_value < 0.05:
        statements.append(f"The geometric model fits the {events} poorly (p = {fit.p_value:.2g}). Use it with care.")
    if fit.factor >= 1 and kind == "hazard" and ends[0][0] > 1:
        statements.append(f"{no_trend}: the hazard rises by {fit.factor:.4g} with each fix. The row holds today's.")
        return found | {factor: 1.0}, laws
    if fit.factor >= 1:
        statements.append(f"{no_trend} (the factor would be {fit.factor:.4g}). The rate is taken as constant.")
        return constant | check, {rate: rate_law(n, exposure)}
    if ends[0][1] >= 1:
        statements.append(f"The trend in the {events} is not significant: the factor may well be 1.")
    return found, laws | {factor: beta_law(fit.factor, fit.factor * float(fit.log_factors.std()))}


def _faults(times: Array, n: int, given: int | None, statements: list[str]) -> Data:
    found = remaining_faults(times, n) if n >= _FEWEST and times.any() else None
    estimate = {"jelinski_moranda": {"faults": found[0], "interval": found[1]}} if found else {}
    if given is not None:
        return {"faults": given} | estimate
    caveat = "The geometric model does not say how many faults are left"
    if found is None:
        statements.append(f"{caveat}, and Jelinski and Moranda's has no finite estimate here. Give --faults.")
        return {}
    faults = int(np.clip(np.ceil(found[0]), 1, limits.FAULTS))
    statements.append(
        f"{caveat}. {faults:,} is Jelinski and Moranda's estimate, rounded up; after that many repairs the version "
        "never fails. --faults sets another number."
    )
    return {"faults": faults} | estimate


def _version(between: Array, repairs: Array, free: float, faults: int | None) -> tuple[Data, Data]:
    n, statements = len(between), list[str]()
    times = np.append(between, free)
    fit, laws = _process("hazard", times, np.arange(n + 1) < n, n, statements)
    if not np.isnan(repairs).all():
        repair, more = _process("repair", np.nan_to_num(repairs), ~np.isnan(repairs), n, statements)
        fit |= {key if "repair" in key else f"repair_{key}": value for key, value in repair.items()}
        laws |= more
    if "hazard_rate" in fit:
        fit |= _faults(times, n, faults, statements)
    head = {"failures": n, "time": times.sum(), "failure_free_time": free}
    return head | dict.fromkeys(("initial_hazard_rate", *_ROW, "aic")) | fit | {"statements": statements}, laws


def _growth_curve(fit: Data, between: Array) -> Data:
    """The failures seen by each time, and the mean time that the fit takes to reach each."""
    ratio = (fit["hazard_rate"] / fit["initial_hazard_rate"]) ** (1 / len(between))
    expected = np.cumsum(1 / (fit["initial_hazard_rate"] * ratio ** np.arange(len(between))))
    keep = np.unique(np.linspace(0, len(between) - 1, 300).round().astype(int))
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
    clock, groups = Clock(log.time(failure_free, "--failure-free"), start, dates), log.groups("version", name)
    fits, curves, errors = [], [], list[str]()
    study: Data = ({"time_unit": log.unit} if log.unit else {}) | {"versions": [], "uncertain": {}}
    for version, rows in groups.items():
        try:
            between, repairs, end = history_of(log, rows, clock)
        except InputError as error:
            errors += error.messages
            fits.append({"version": version, "hazard_rate": None, "statements": list(error.messages)})
            continue
        fit, laws = _version(between, repairs, end, faults)
        fits.append(fit := {"version": version} | fit)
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
