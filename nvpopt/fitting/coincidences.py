"""How versions fail together, from their recorded outcomes or from counts of coincident failures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from ..answers.commands import CoincidencesFit
from ..answers.finding import Finding, cofailure_matrix
from ..answers.records import Data
from ..evaluators.base import Array, Chance
from ..evaluators.vote import at_least
from ..study import limits
from ..study.errors import InputError
from ..study.files.tables import Table
from ..study.recorded.outcomes import Outcomes
from ..study.recorded.reading import results_in_files
from ..study.recorded.result_tables import OUTCOMES, from_table
from ..study.recorded.verdicts import count_in
from .export import beta_law, fit_finding, rounded
from .likelihood import SIGNIFICANCE, Z_95
from .logs import Log, Source
from .related import Likelihood, dugan_lyu, failures_pmf, goodness

_HOW_MANY = ("versions_failed", "failed_versions", "failed", "failures", "errors", "number_of_errors", "k")
_HOW_OFTEN = ("count", "tests", "cases", "number_of_cases", "frequency")
"""A table of counts has one column of each of these two sorts."""

_MOST_COLUMNS_OF_COUNTS = 3
"""A wider table holds the outcomes of versions, whatever its headers."""

_UPPER_END_OVER_MEAN = 5
_SDS_TO_UPPER_END = 2.84
"""The shape of Jeffreys' posterior for no events: how its 97.5% point lies to its mean."""

_Fit = dict[str, tuple[float, list[float]]]
"""The estimate and the interval of each kind of fault."""


def _counts(table: Table, how_many: str, how_often: str, notes: list[str], n: int | None) -> Array:
    """The number of tests on which 0, 1, …, n versions failed, from two columns."""
    as_text = replace(table.layout, kinds={how_many: "text", how_often: "text"})
    log = Log(replace(table, layout=as_text))
    tests_with: dict[int, int] = {}
    for row, cell in enumerate(log.cells[how_many]):
        failed = count_in(cell, f"{log.place(row)}: {how_many}", limits.MEMBERS)
        if failed in tests_with:
            raise InputError(f"{log.place(row)}: {how_many} {failed} is repeated. Keep one row for it.")
        tests_with[failed] = count_in(log.cells[how_often][row], f"{log.place(row)}: {how_often}")
    if 0 not in tests_with:
        raise InputError(f"{table.place()}: add a row for the tests on which 0 versions failed.")

    most_failed = max(tests_with)
    if n is None:
        n = most_failed
        notes.append(f"{table.file}: the rows go up to {n}, so that many versions are assumed; see --versions.")
    elif not most_failed <= n <= limits.MEMBERS:
        raise InputError(f"--versions is {n}. For this table, give from {most_failed} to {limits.MEMBERS}.")
    return np.array([tests_with.get(failed, 0) for failed in range(n + 1)], dtype=float)


def _first_column(table: Table, names: tuple[str, ...]) -> str | None:
    return next((name for name in names if name in table.keys), None)


def _read(
    source: Source, n: int | None, failed: object, missing: str, notes: list[str]
) -> tuple[Array, Outcomes | None, str]:
    """The counts of coincident failures; the outcomes, if the log has those; and the name of the log."""
    log = source.log
    is_sequence = isinstance(log, list | tuple | np.ndarray)
    if is_sequence and all(isinstance(item, int | float | np.number) for item in log):
        rows = [{"failed": how_many, "count": count} for how_many, count in enumerate(log)]
        source = source._replace(log=rows)
        n = n or len(log) - 1

    outcomes = None
    if isinstance(log, str | Path):
        outcomes = results_in_files(Path(), str(log), missing, source.columns or {}, {}, [])
    if outcomes is None:
        count_kinds = dict.fromkeys((*_HOW_MANY, *_HOW_OFTEN), OUTCOMES.kinds["count"])
        table = source.table(replace(OUTCOMES, kinds={**OUTCOMES.kinds, **count_kinds}), notes)
        how_many = _first_column(table, _HOW_MANY)
        how_often = _first_column(table, _HOW_OFTEN)
        named_columns = [key for key in table.keys if key]
        if how_many and how_often and len(named_columns) <= _MOST_COLUMNS_OF_COUNTS:
            return _counts(table, how_many, how_often, notes, n), None, table.file
        outcomes = from_table(table, failed, missing)

    notes += outcomes.notes
    if len(outcomes.versions) > limits.MEMBERS:
        raise InputError(f"{outcomes.source}: there are more than {limits.MEMBERS} versions. Leave some out.")
    failed_in_test = outcomes.failed.sum(axis=1)
    counts = np.bincount(failed_in_test, weights=outcomes.counts, minlength=len(outcomes.versions) + 1)
    return counts, outcomes, outcomes.source


def _independence(rates: Array, counts: Array) -> Data:
    """Knight and Leveson's test: on how many tests two or more versions fail."""
    from scipy.special import ndtr

    several_fail, fewer_fail = at_least(2, Chance(rates, 1 - rates))
    observed = counts[2:].sum()
    expected = counts.sum() * float(several_fail)
    variance = expected * fewer_fail
    z = (observed - expected) / np.sqrt(variance) if variance else np.nan
    p_value = float(2 * ndtr(-abs(z)))
    return {"observed": int(observed), "expected": expected, "z": z, "p_value": p_value}


def _correlations(names: tuple[str, ...], together: Array, tests: float) -> Iterator[Data]:
    """Pearson's, for each pair of versions. `together` counts the tests that both fail."""
    rates = np.diag(together) / tests
    for i, j in combinations(range(len(names)), 2):
        covariance = together[i, j] / tests - rates[i] * rates[j]
        scale = np.sqrt(rates[i] * (1 - rates[i]) * rates[j] * (1 - rates[j]))
        yield {
            "versions": [names[i], names[j]],
            "together": int(together[i, j]),
            "expected": tests * rates[i] * rates[j],
            "correlation": round(covariance / scale, 14) if scale else None,  # so that ties are ties
        }


def _law(estimate: float, low: float, high: float) -> Data:
    """A beta distribution for an estimate with this 95% interval."""
    if low:
        return beta_law(estimate, (high - low) / (2 * Z_95))
    # An estimate at the edge gets the shape of Jeffreys' posterior for no events, with the same upper end.
    mean = max(estimate, high / _UPPER_END_OVER_MEAN)
    return beta_law(mean, (high - mean) / _SDS_TO_UPPER_END)


def _study(fit: _Fit, n: int, tests: float, rates: dict[str, float] | None) -> Data:
    """The estimates as keys of a study. With no `rates` for the versions, one row stands for them all."""
    independent, pair, common = (estimate for estimate, _ in fit.values())
    half_a_failure = 0.5 / (tests + 1)  # no version is taken as infallible
    paths = {"pair": "related_faults.pair", "all": "related_faults.all"}

    versions: list[Data] = []
    if rates is None:
        chance = max(independent, half_a_failure)
        versions.append({"name": "version", "failure_probability": rounded(chance), "max_count": n})
        paths = {"independent": "versions.version.failure_probability"} | paths
    else:
        # A version's raw failure rate holds its related faults, so they are taken out of its row.
        no_related_fault = max((1 - pair) ** (n - 1) * (1 - common), 1e-300)
        for name, rate in rates.items():
            chance = max(1 - (1 - rate) / no_related_fault, half_a_failure)
            versions.append({"name": name, "failure_probability": rounded(chance)})

    uncertain = {}
    for fault, path in paths.items():
        estimate, (low, high) = fit[fault]
        if high:
            uncertain[path] = _law(estimate, low, high)
    return {
        "versions": versions,
        "related_faults": {"pair": rounded(pair), "all": rounded(common)},
        "uncertain": uncertain,
    }


def _by_likelihood(fit: _Fit, counts: Array, expected: Array) -> Data:
    """The fit as the answer holds it, with its check."""
    estimates = {fault: estimate for fault, (estimate, _) in fit.items()}
    intervals = {f"{fault}_interval": interval for fault, (_, interval) in fit.items()}
    parameters = sum(estimate > 0 for estimate in estimates.values())
    check = goodness(counts, expected, parameters)

    statements = []
    n = len(counts) - 1
    if n == 2:
        statements.append("With two versions a pair fault is an all-version one, and is counted as that.")
    if check["p_value"] is not None and check["p_value"] < SIGNIFICANCE:
        statements.append(
            "Like versions with these three kinds of fault explain the counts poorly. Where you have the outcomes, "
            "choose versions by observed_unreliability."
        )
    return {"method": "maximum likelihood", **estimates, **intervals, "check": check, "statements": statements}


def fit_coincidences(source: Source, versions: int | None, failed: object, missing: str) -> Finding:
    notes: list[str] = []
    counts, outcomes, origin = _read(source, versions, failed, missing, notes)
    n = len(counts) - 1
    tests = counts.sum()
    if n < 2 or not tests:
        raise InputError(f"{origin}: coincidences take at least two versions and one test. Add some.")

    fit = Likelihood(counts).fit()
    independent, pair, common = (estimate for estimate, _ in fit.values())
    expected = tests * failures_pmf(n, independent, pair, common)
    fits = [_by_likelihood(fit, counts, expected)]
    by_paper = dugan_lyu(counts) if n == 3 else None
    if by_paper:
        fits.append({"method": "Dugan and Lyu", **by_paper})

    rate_of_version = None
    dependence: Data = {}
    drawn: Data = {}
    if outcomes is not None:
        together = outcomes.together()
        rates = np.diag(together) / tests
        rate_of_version = dict(zip(outcomes.versions, rates, strict=True))
        pairs = list(_correlations(outcomes.versions, together, tests))
        pairs.sort(key=lambda row: -(row["correlation"] or 0))
        dependence = {"independence": _independence(rates, counts), "correlations": pairs}
        drawn = {"cofailures": cofailure_matrix(outcomes.versions, together)}

    answer = CoincidencesFit(
        name=None,
        warnings=notes,
        source=origin,
        versions=n,
        tests=int(tests),
        counts=[int(count) for count in counts],
        expected_counts=expected,
        fits=fits,
        **dependence,
        study=_study(fit, n, tests, rate_of_version),
    )
    return fit_finding(answer, drawn)
