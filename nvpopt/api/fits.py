"""The public functions that estimate a study's inputs from logs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..answers.as_json import to_data
from ..answers.finding import Finding
from ..fitting import coincidences, failures, profile
from ..fitting.logs import Source
from .session import audience
from .tables import table_of

if TYPE_CHECKING:
    from pandas import DataFrame

_KEPT_IN_ATTRS = ("study", "independence", "correlations")
"""The parts of a fit that are no rows of its table."""


def _table_of_fit(finding: Finding) -> DataFrame:
    tell = audience.get()
    tell(finding)

    table = table_of(finding)
    answer = to_data(finding.answer)
    table.attrs |= {key: answer[key] for key in _KEPT_IN_ATTRS if key in answer}
    return table


def fit_failures(
    log: Any,
    *,
    failure_free: float | str = 0,
    faults: int | None = None,
    name: str = "version",
    start: object = None,
    dates: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> DataFrame:
    """Estimate hazard and repair rates from times of failures, with Moranda's geometric model of growth.

    Parameters
    ----------
    log : str, Path or DataFrame
        It has the column `time_between_failures` or `failure_time`, and optionally `repair_time` and `version`.
    failure_free : float or str
        The time since the last failure.
    faults : int, optional
        The faults that are left. By default, Jelinski and Moranda's estimate where that is finite.
    name : str
        The version's name, for a log with no column `version`.
    start : optional
        The date or time at which the log begins.
    dates : str, optional
        "dmy" or "mdy", for dates such as 03/04/2026.
    time_unit : str, optional
        The unit of the plain times in the log, such as "h".
    sheet : str, optional
        The sheet of a workbook.
    encoding : str, optional
        The code page of a file that is not Unicode.
    columns : mapping, optional
        For each column above that the log calls otherwise, the log's own header.

    Returns
    -------
    DataFrame
        A row for each version, with the estimates and their 95% intervals. `attrs["study"]` holds the keys for a
        `Study`.

    Examples
    --------
    Three failures in 300 hours are too few to show growth, so the rate is taken as constant.

    >>> import nvpopt
    >>> import pandas as pd
    >>> fit = nvpopt.fit_failures(pd.DataFrame({"time_between_failures": [40, 100, 160]}), name="a")
    >>> fit.attrs["study"]["versions"]
    [{'name': 'a', 'hazard_rate': 0.01, 'hazard_factor': 1.0}]
    """
    source = Source(log, sheet, encoding, columns)
    return _table_of_fit(failures.fit_failures(source, failure_free, faults, name, time_unit, start, dates))


def fit_coincidences(
    log: Any,
    *,
    versions: int | None = None,
    failed: object = None,
    missing: str = "drop",
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> DataFrame:
    """Estimate how often a fault strikes one version, a pair, or all of them.

    Parameters
    ----------
    log : str, Path or DataFrame
        Recorded outcomes, or the columns `failed` and `count`: on how many tests 0, 1, 2, … versions failed.
    versions : int, optional
        For counts: how many versions were run.
    failed : optional
        For outcomes of 0 and 1: which of the two marks a failure.
    missing : str
        For a test that lacks a result: "drop" leaves it out, and "fail" counts the gap as a failure.
    sheet : str, optional
        The sheet of a workbook.
    encoding : str, optional
        The code page of a file that is not Unicode.
    columns : mapping, optional
        For each column above that the log calls otherwise, the log's own header.

    Returns
    -------
    DataFrame
        A row for each `method`, with the probabilities `independent`, `pair` and `all`. `attrs["study"]` holds the
        keys for a `Study`. From outcomes, `attrs` also has `correlations` and a test of `independence`.

    Examples
    --------
    >>> import nvpopt
    >>> import pandas as pd
    >>> counts = pd.DataFrame({"failed": [0, 1, 2, 3], "count": [9700, 280, 15, 5]})
    >>> nvpopt.fit_coincidences(counts, versions=3)[["method", "independent", "pair", "all"]]
                   method  independent      pair       all
    0  maximum likelihood      0.00953  0.000415  0.000487
    1       Dugan and Lyu      0.00953  0.000415  0.000487
    """
    source = Source(log, sheet, encoding, columns)
    return _table_of_fit(coincidences.fit_coincidences(source, versions, failed, missing))


def fit_profile(
    log: Any,
    *,
    deadline: float | str | None = None,
    distribution: str | None = None,
    failed: object = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> DataFrame:
    """Estimate the operational profile from a log of runs.

    Parameters
    ----------
    log : str, Path or DataFrame
        It has the columns `duration` and `result`, and optionally `category`.
    deadline : float or str, optional
        Runs were cut off at this time, so they are known only to take at least that long.
    distribution : str, optional
        That of the run time, such as "weibull". By default, the one that fits best by Akaike's criterion.
    failed : optional
        For results of 0 and 1: which of the two marks a failure.
    time_unit : str, optional
        The unit of the plain times in the log, such as "ms".
    sheet : str, optional
        The sheet of a workbook.
    encoding : str, optional
        The code page of a file that is not Unicode.
    columns : mapping, optional
        For each column above that the log calls otherwise, the log's own header.

    Returns
    -------
    DataFrame
        A row for each `category`: its `probability`, its `failure_rate` and the parameters of its run time, with 95%
        intervals. `attrs["study"]` holds the keys for a `Study`.

    Examples
    --------
    >>> import nvpopt
    >>> import pandas as pd
    >>> runs = pd.DataFrame({"duration": [1, 2, 3, 2], "result": ["pass", "pass", "fail", "pass"]})
    >>> nvpopt.fit_profile(runs, distribution="exponential")[["runs", "failed", "run_time.rate"]]
       runs  failed  run_time.rate
    0     4       1            0.5
    """
    source = Source(log, sheet, encoding, columns)
    return _table_of_fit(profile.fit_profile(source, deadline, distribution, failed, time_unit))
