"""The operational profile, from a log of runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..answers.commands import ProfileFit
from ..answers.finding import Finding
from ..answers.records import Data
from ..evaluators.base import TOLERANCE, Array
from ..evaluators.intervals import binomial_interval, binomial_p_value
from ..study.errors import InputError, shown, suggestion
from ..study.files.layout import Layout
from ..study.recorded.verdicts import FAIL, MISSING, Codes
from ..study.schema.laws import Law
from . import durations
from .export import beta_law, evenly_picked, fit_finding, lognormal_law, rate_law, rounded
from .growth import constant_rate
from .likelihood import SIGNIFICANCE, Z_95, profile_interval
from .logs import Log, Source

_RUNS = Layout(
    "runs",
    {"category": "text", "duration": "time", "result": "text"},
    {
        "duration": "run time,runtime,execution time,elapsed,elapsed time,latency,response time",
        "result": "status,outcome,verdict",
        "category": "run category,input class",
    },
    log=True,
)
_LATE = ("timeout", "timed out", "late", "cut off", "censored")
_FEWEST = 8
"""Fewer finished runs do not determine the shape of a distribution."""

_TAIL_SIGNIFICANCE = 0.01
"""The fitted tail is distrusted if the number of late runs is as unlikely as this."""

_LARGEST_EXPONENT = 700
_WIDEST_LOG_INTERVAL = 200
"""These keep an exponential from overflowing."""

_POINTS_OF_CURVE = 200


class _Runs(NamedTuple):
    """Those of one category. A run that was cut off is neither right nor wrong."""

    times: Array
    wrong: Array
    late: Array

    @property
    def ended(self) -> Array:
        return self.times[~self.late]

    @property
    def cut(self) -> Array:
        return self.times[self.late]


def _results(log: Log, rows: list[int], codes: Codes) -> tuple[Array, Array]:
    """Which runs failed, and which were cut off."""
    failed = np.zeros(len(rows), dtype=bool)
    late = np.zeros(len(rows), dtype=bool)
    for index, row in enumerate(rows):
        cell = log.cells["result"][row]
        if cell.lower() in _LATE:
            late[index] = True
            continue
        try:
            verdict = codes[cell]
            if verdict == MISSING:
                raise ValueError(f"is {shown(cell) or 'empty'}. Write pass, fail or timeout, or remove the run.")
        except ValueError as error:
            raise InputError(f"{log.place(row)}: the result {error}") from None
        failed[index] = verdict == FAIL
    return failed, late


def _read_runs(log: Log, category: str, rows: list[int], codes: Codes, deadline: float | None) -> _Runs:
    times = log.times("duration", rows)
    wrong, late = _results(log, rows, codes)
    if deadline is not None:
        times = np.where(late & np.isnan(times), deadline, times)
        # A run that took just the time allowed was stopped there, unless the log says that it passed.
        overran = times > deadline * (1 + TOLERANCE)
        reached_deadline = times >= deadline * (1 - TOLERANCE)
        late |= overran | (wrong & reached_deadline)
        times = np.minimum(times, deadline)

    for index in np.flatnonzero(np.isnan(times)):
        raise InputError(f"{log.place(rows[index])}: the duration is empty. Fill it in, or remove the run.")
    if not times[~late].any():
        raise InputError(f"{log.place(rows[0])}: no run of '{category}' ended, in a time above 0. Log more of them.")
    if not times.all():
        log.notes.append(
            f"{log.table.file}: in '{category}', a duration of 0 counts as half of the shortest other one."
        )
        shortest = times[times > 0].min()
        times = np.where(times > 0, times, shortest / 2)
    return _Runs(times, wrong & ~late, late)


def _failure_rate(runs: _Runs, statements: list[str]) -> tuple[float, list[float]]:
    """A run is wrong if its version failed at any time before it ended, so one of length y is with 1 − e^(−λy)."""
    from scipy.optimize import brentq

    failed_times = runs.times[runs.wrong]
    failures = len(failed_times)
    passed_time = runs.times[~runs.late & ~runs.wrong].sum()
    if not failures:
        statements.append("No run failed. The failure rate is that of half a failure, so that none is infallible.")
        return 0.5 / passed_time, constant_rate(0, passed_time, open_ended=True)
    if not passed_time:
        statements.append("Every run failed, which gives the failure rate no upper bound. Half a pass is assumed.")
    exposure = passed_time or failed_times.mean() / 2

    def score(rate: float) -> float:
        """The derivative of the log likelihood."""
        hazards = np.minimum(rate * failed_times, _LARGEST_EXPONENT)
        return float((failed_times / np.expm1(hazards)).sum() - exposure)

    def deviance(rate: float) -> float:
        chances_to_fail = np.maximum(-np.expm1(-rate * failed_times), 1e-300)
        return float(2 * rate * exposure - 2 * np.log(chances_to_fail).sum())

    # The rate lies between those with each failure at the end of its run, and at its start.
    too_low = failures / (exposure + failed_times.sum()) / 2
    too_high = 2 * failures / exposure
    rate = float(brentq(score, too_low, too_high, xtol=1e-300))
    low, high = profile_interval(deviance, rate, 0.0, 1e300, rate / 2)
    return rate, [low, high if passed_time else np.inf]


def _fit_families(families: Sequence[str], runs: _Runs) -> list[durations.Fitted]:
    fits = [durations.fit_family(family, runs.ended, runs.cut) for family in families]
    return [fit for fit in fits if fit]


def _run_time(runs: _Runs, family: str | None, statements: list[str]) -> tuple[durations.Fitted, Data]:
    """The distribution of this family, or else of the one with the least AIC; and its checks."""
    ended = runs.ended
    are_alike = len(ended) > 1 and np.ptp(ended) <= TOLERANCE * ended[0]
    if family is None and are_alike and not runs.late.any():
        statements.append("All runs took the same time.")
        constant = Law("constant", {"value": float(ended[0])})
        return durations.Fitted(constant, aic=np.nan, errors={}), {}

    fits = []
    if family:
        fits = _fit_families([family], runs)
    elif len(ended) >= _FEWEST:
        fits = _fit_families(durations.FAMILIES, runs)
    if not fits:
        why = f"The {family} likelihood has no maximum" if family else "The runs do not determine a shape"
        statements.append(f"{why}, so the run time is taken as exponential.")
        fits = _fit_families(["exponential"], runs)

    best = min(fits, key=lambda fit: fit.aic)
    check = durations.check(best.law, ended, runs.cut)
    if check["p_value"] < SIGNIFICANCE:
        statements.append(f"The {best.law.name} distribution fits the run times poorly. Consider an empirical one.")
    return best, {"aic": {fit.law.name: fit.aic for fit in fits}, "check": check}


def _expected_late(runs: _Runs, law: Law, deadline: float, statements: list[str]) -> float:
    """How many runs the fit expects to miss the deadline. That is held against how many did."""
    chance_late = float(law.build().sf(np.array(deadline)))
    expected = chance_late * len(runs.times)
    observed = int((runs.cut >= deadline * (1 - TOLERANCE)).sum())
    if binomial_p_value(observed, len(runs.times), chance_late) < _TAIL_SIGNIFICANCE:
        statements.append(f"The fit expects {expected:.3g} runs to be late. Do not trust its tail.")
    elif not runs.late.any():
        statements.append("No run was late, so the chance of one rests on the shape of the fitted tail alone.")
    return expected


def _category(runs: _Runs, deadline: float | None, family: str | None) -> tuple[Data, Data]:
    """The estimates for one category, and the distribution of each."""
    statements: list[str] = []
    rate, rate_interval = _failure_rate(runs, statements)
    best, checks = _run_time(runs, family, statements)
    if deadline and checks:
        checks["expected_cut_off"] = _expected_late(runs, best.law, deadline, statements)

    failures = int(runs.wrong.sum())
    exposure = max(failures, 0.5) / rate
    laws = {"failure_rate": rate_law(failures, exposure)}
    run_time = best.law.data()
    for name, log_error in best.errors.items():
        estimate = best.law.parameters[name]
        reach = min(Z_95 * log_error, _WIDEST_LOG_INTERVAL)
        run_time[f"{name}_interval"] = (estimate * np.exp([-reach, reach])).tolist()
        path = "execution_rate" if best.law.name == "exponential" else f"run_time.{name}"
        laws[path] = lognormal_law(estimate, log_error)

    estimates = {
        "runs": len(runs.times),
        "failed": failures,
        "cut_off": int(runs.late.sum()),
        "failure_rate": rate,
        "failure_rate_interval": rate_interval,
        "run_time": run_time,
        **checks,
        "statements": statements,
    }
    return estimates, laws


def _row(fit: Data) -> Data:
    """A category as a row of a study's profile."""
    law = {}
    for key, value in fit["run_time"].items():
        if "interval" not in key:
            law[key] = value if isinstance(value, str) else rounded(value)
    row = {
        "name": fit["category"],
        "probability": float(f"{fit['probability']:.13g}"),  # with fewer digits the shares would not sum to 1
        "failure_rate": rounded(fit["failure_rate"]),
    }
    if law["distribution"] == "exponential":
        return row | {"execution_rate": law["rate"]}
    return row | {"run_time": law}


def _curve(fit: Data, runs: _Runs) -> Data:
    """The share of runs that have ended by each time, as seen and as fitted."""
    times, seen = durations.observed_cdf(runs.ended, runs.cut)
    keep = evenly_picked(len(times), _POINTS_OF_CURVE)
    law = Law(fit["run_time"]["distribution"], fit["run_time"])
    return {
        "name": fit["category"],
        "time": times[keep],
        "observed": seen[keep],
        "fitted": law.build().cdf(times[keep]),
    }


def fit_profile(
    source: Source,
    deadline: float | str | None,
    family: str | None,
    failed: object,
    time_unit: str | None,
) -> Finding:
    notes: list[str] = []
    if family is not None and family not in durations.FAMILIES:
        raise InputError(f"unknown distribution '{family}'. {suggestion(family, durations.FAMILIES)}")
    log = Log(source.table(_RUNS, notes), time_unit)
    log.require("duration")
    log.require("result")
    limit = None if deadline is None else log.time(deadline, "--deadline")
    codes = Codes(failed)
    categories = log.groups("category", "all")
    total = len(log.lines)

    fits: list[Data] = []
    curves = []
    uncertain: Data = {}
    for number, (name, rows) in enumerate(categories.items(), 1):
        runs = _read_runs(log, name, rows, codes, limit)
        estimates, laws = _category(runs, limit, family)
        share = len(rows) / total
        fit = {
            "category": name,
            "probability": share,
            "probability_interval": binomial_interval(len(rows), total),
            **estimates,
        }
        fits.append(fit)
        curves.append(_curve(fit, runs))

        is_commonest = rows is max(categories.values(), key=len)
        if not is_commonest:  # that one takes up the rest
            standard_error = np.sqrt(len(rows) * (1 - share)) / total
            laws["probability"] = beta_law(share, standard_error)
        uncertain |= {f"profile.{number}.{key}": law for key, law in laws.items()}

    study: Data = {}
    if log.unit:
        study["time_unit"] = log.unit
    if limit:
        study["deadline"] = limit
    study["profile"] = [_row(fit) for fit in fits]
    study["uncertain"] = uncertain
    answer = ProfileFit(name=None, warnings=notes, source=log.table.file, fits=fits, study=study)
    return fit_finding(answer, {"durations": curves})
