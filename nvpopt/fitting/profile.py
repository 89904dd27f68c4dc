"""The operational profile, from a log of runs."""

from __future__ import annotations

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
from .export import beta_law, fit_finding, lognormal_law, rate_law, rounded
from .growth import constant_rate
from .likelihood import profile_interval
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


def _results(log: Log, rows: list[int], codes: Codes) -> tuple[Array, Array]:
    """Which runs failed, and which were cut off."""
    failed, late = np.zeros((2, len(rows)), dtype=bool)
    for index, row in enumerate(rows):
        late[index] = (cell := log.cells["result"][row]).lower() in _LATE
        try:
            if not late[index] and codes[cell] == MISSING:
                raise ValueError(f"is {shown(cell) or 'empty'}. Write pass, fail or timeout, or remove the run.")
        except ValueError as error:
            raise InputError(f"{log.place(row)}: the result {error}") from None
        failed[index] = not late[index] and codes[cell] == FAIL
    return failed, late


def _failure_rate(passed: Array, failed: Array, statements: list[str]) -> tuple[float, list[float]]:
    """A run is wrong if its version failed at any time before it ended, so one of length y is with 1 − e^(−λy)."""
    from scipy.optimize import brentq

    safe = passed.sum()
    if not len(failed):
        statements.append("No run failed. The failure rate is that of half a failure, so that none is infallible.")
        return 0.5 / safe, constant_rate(0, safe, open_ended=True)
    if not safe:
        statements.append("Every run failed, which gives the failure rate no upper bound. Half a pass is assumed.")
    exposure = safe or failed.mean() / 2

    def score(rate: float) -> float:
        return float((failed / np.expm1(np.minimum(rate * failed, 700))).sum() - exposure)

    def deviance(rate: float) -> float:
        return float(2 * rate * exposure - 2 * np.log(np.maximum(-np.expm1(-rate * failed), 1e-300)).sum())

    rate = float(brentq(score, len(failed) / (exposure + failed.sum()) / 2, 2 * len(failed) / exposure, xtol=1e-300))
    low, high = profile_interval(deviance, rate, 0.0, 1e300, rate / 2)
    return rate, [low, high if safe else np.inf]


def _run_time(ended: Array, cut: Array, family: str | None, statements: list[str]) -> tuple[durations.Fitted, Data]:
    if family is None and not len(cut) and len(ended) > 1 and np.ptp(ended) <= TOLERANCE * ended[0]:
        statements.append("All runs took the same time.")
        return durations.Fitted(Law("constant", {"value": float(ended[0])}), np.nan, {}), {}
    tried = [family] if family else durations.FAMILIES[: 1 if len(ended) < _FEWEST else None]
    fits = [fit for name in tried if (fit := durations.fit_family(name, ended, cut))]
    if not fits or (not family and len(ended) < _FEWEST):
        why = f"The {family} likelihood has no maximum" if family else "The runs do not determine a shape"
        statements.append(f"{why}, so the run time is taken as exponential.")
        fits = [fit for fit in [durations.fit_family("exponential", ended, cut)] if fit]
    best = min(fits, key=lambda fit: fit.aic)
    check = durations.check(best.law, ended, cut)
    if check["p_value"] < 0.05:
        statements.append(f"The {best.law.name} distribution fits the run times poorly. Consider an empirical one.")
    return best, {"aic": {fit.law.name: fit.aic for fit in fits}, "check": check}


def _category(
    times: Array, failed: Array, late: Array, deadline: float | None, family: str | None
) -> tuple[Data, Data]:
    """The estimates for one category, and the distribution of each."""
    statements: list[str] = []
    head = {"runs": len(times), "failed": int(failed.sum()), "cut_off": int(late.sum())}
    ended, cut = times[~late], times[late]
    rate, interval = _failure_rate(times[~late & ~failed], times[failed], statements)
    best, checks = _run_time(ended, cut, family, statements)
    spans = {
        f"{name}_interval": (best.law.parameters[name] * np.exp(np.array([-1, 1]) * min(1.96 * error, 200))).tolist()
        for name, error in best.errors.items()
    }
    if deadline and checks:
        overrun = float(best.law.build().sf(np.array(deadline)))
        checks["expected_cut_off"] = overrun * len(times)
        if binomial_p_value(int((cut >= deadline * (1 - TOLERANCE)).sum()), len(times), overrun) < 0.01:
            statements.append(f"The fit expects {overrun * len(times):.3g} runs to be late. Do not trust its tail.")
        elif not len(cut):
            statements.append("No run was late, so the chance of one rests on the shape of the fitted tail alone.")
    laws = {"failure_rate": rate_law(head["failed"], max(head["failed"], 0.5) / rate)}
    for name, error in best.errors.items():
        path = "execution_rate" if best.law.name == "exponential" else f"run_time.{name}"
        laws[path] = lognormal_law(best.law.parameters[name], error)
    figures = {"failure_rate": rate, "failure_rate_interval": interval, "run_time": best.law.data() | spans}
    return head | figures | checks | {"statements": statements}, laws


def _row(fit: Data) -> Data:
    law = {key: x if isinstance(x, str) else rounded(x) for key, x in fit["run_time"].items() if "interval" not in key}
    row = {"name": fit["category"], "probability": float(f"{fit['probability']:.13g}")}
    row["failure_rate"] = rounded(fit["failure_rate"])
    return row | ({"execution_rate": law["rate"]} if law["distribution"] == "exponential" else {"run_time": law})


def _curve(fit: Data, ended: Array, cut: Array) -> Data:
    times, seen = durations.observed_cdf(ended, cut)
    keep = np.unique(np.linspace(0, len(times) - 1, 200).round().astype(int))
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
    fits, curves, uncertain, total, codes = [], [], Data(), len(log.lines), Codes(failed)
    groups = log.groups("category", "all")
    for number, (name, rows) in enumerate(groups.items(), 1):
        times, (wrong, late) = log.times("duration", rows), _results(log, rows, codes)
        if limit is not None:
            times = np.where(late & np.isnan(times), limit, times)
            # A run that took just the time allowed was stopped there, unless the log says that it passed.
            late |= (times > limit * (1 + TOLERANCE)) | (wrong & (times >= limit * (1 - TOLERANCE)))
            times = np.minimum(times, limit)
        for row in np.flatnonzero(np.isnan(times)):
            raise InputError(f"{log.place(rows[row])}: the duration is empty. Fill it in, or remove the run.")
        if not times[~late].any():
            raise InputError(f"{log.place(rows[0])}: no run of '{name}' ended, in a time above 0. Log more of them.")
        if not times.all():
            notes.append(f"{log.table.file}: in '{name}', a duration of 0 counts as half of the shortest other one.")
            times = np.where(times > 0, times, times[times > 0].min() / 2)
        fit, laws = _category(times, wrong & ~late, late, limit, family)
        share = {"probability": len(rows) / total, "probability_interval": binomial_interval(len(rows), total)}
        fits.append({"category": name} | share | fit)
        if rows is not max(groups.values(), key=len):  # the commonest category takes up the rest
            laws["probability"] = beta_law(len(rows) / total, np.sqrt(len(rows) * (1 - len(rows) / total)) / total)
        uncertain |= {f"profile.{number}.{key}": law for key, law in laws.items()}
        curves.append(_curve(fits[-1], times[~late], times[late]))
    study: Data = {key: value for key, value in (("time_unit", log.unit), ("deadline", limit)) if value}
    study |= {"profile": [*map(_row, fits)], "uncertain": uncertain}
    answer = ProfileFit(name=None, warnings=notes, source=log.table.file, fits=fits, study=study)
    return fit_finding(answer, {"durations": curves})
