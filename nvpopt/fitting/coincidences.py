"""How versions fail together, from their recorded outcomes or from counts of coincident failures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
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
from .logs import Log, Source
from .related import Likelihood, dugan_lyu, failures_pmf, goodness

_HOW_MANY = ("versions_failed", "failed_versions", "failed", "failures", "errors", "number_of_errors", "k")
_HOW_OFTEN = ("count", "tests", "cases", "number_of_cases", "frequency")


def _counts(table: Table, columns: tuple[str, str], notes: list[str], n: int | None) -> Array:
    log, found = Log(replace(table, layout=replace(table.layout, kinds=dict.fromkeys(columns, "text")))), {}
    for row, (many, often) in enumerate(zip(*(log.cells[column] for column in columns), strict=True)):
        if (failed := count_in(many, f"{log.place(row)}: {columns[0]}", limits.MEMBERS)) in found:
            raise InputError(f"{log.place(row)}: {columns[0]} {failed} is repeated. Keep one row for it.")
        found[failed] = count_in(often, f"{log.place(row)}: {columns[1]}")
    if 0 not in found:
        raise InputError(f"{table.place()}: add a row for the tests on which 0 versions failed.")
    if n is None:
        notes.append(
            f"{table.file}: the rows go up to {max(found)}, so that many versions are assumed; see --versions."
        )
    elif not max(found) <= n <= limits.MEMBERS:
        raise InputError(f"--versions is {n}. For this table, give from {max(found)} to {limits.MEMBERS}.")
    return np.array([found.get(j, 0) for j in range((n or max(found)) + 1)], dtype=float)


def _read(
    source: Source, n: int | None, failed: object, missing: str, notes: list[str]
) -> tuple[Array, Outcomes | None, str]:
    log = source.log
    if isinstance(log, list | tuple | np.ndarray) and all(isinstance(x, int | float | np.number) for x in log):
        source = source._replace(log=[{"failed": j, "count": count} for j, count in enumerate(log)])
        n = n or len(log) - 1
    outcomes = None
    if isinstance(log, str | Path):
        outcomes = results_in_files(Path(), str(log), missing, source.columns or {}, {}, [])
    if outcomes is None:
        kinds = {**OUTCOMES.kinds, **dict.fromkeys((*_HOW_MANY, *_HOW_OFTEN), OUTCOMES.kinds["count"])}
        table = source.table(replace(OUTCOMES, kinds=kinds), notes)
        columns = [next((key for key in names if key in table.keys), "") for names in (_HOW_MANY, _HOW_OFTEN)]
        if all(columns) and len([key for key in table.keys if key]) < 4:
            return _counts(table, (columns[0], columns[1]), notes, n), None, table.file
        outcomes = from_table(table, failed, missing)
    notes += outcomes.notes
    if len(outcomes.versions) > limits.MEMBERS:
        raise InputError(f"{outcomes.source}: there are more than {limits.MEMBERS} versions. Leave some out.")
    counts = np.bincount(outcomes.failed.sum(axis=1), outcomes.counts, len(outcomes.versions) + 1)
    return counts, outcomes, outcomes.source


def _independence(rates: Array, counts: Array) -> Data:
    """Knight and Leveson's test: on how many tests two or more versions fail."""
    from scipy.special import ndtr

    several, fewer = at_least(2, Chance(rates, 1 - rates))
    observed, expected = counts[2:].sum(), counts.sum() * float(several)
    z = (observed - expected) / np.sqrt(expected * fewer) if expected * fewer else np.nan
    return {"observed": int(observed), "expected": expected, "z": z, "p_value": float(2 * ndtr(-abs(z)))}


def _correlations(names: tuple[str, ...], together: Array, tests: float) -> Iterator[Data]:
    rates = np.diag(together) / tests
    for i, j in zip(*np.triu_indices(len(names), 1), strict=True):
        scale = np.sqrt(rates[i] * (1 - rates[i]) * rates[j] * (1 - rates[j]))
        yield {
            "versions": [names[i], names[j]],
            "together": int(together[i, j]),
            "expected": tests * rates[i] * rates[j],
            "correlation": round((together[i, j] / tests - rates[i] * rates[j]) / scale, 14) if scale else None,
        }


def _study(fit: dict[str, tuple[float, list[float]]], n: int, tests: float, rates: dict[str, float] | None) -> Data:
    """A version's raw failure rate holds its related faults, so they are taken out of its row."""
    q, pair, common = (value for value, _ in fit.values())
    spared, least = max((1 - pair) ** (n - 1) * (1 - common), 1e-300), 0.5 / (tests + 1)
    versions: list[Data] = [{"name": "version", "failure_probability": rounded(max(q, least)), "max_count": n}]
    paths = {
        "independent": "versions.version.failure_probability",
        "pair": "related_faults.pair",
        "all": "related_faults.all",
    }
    if rates is not None:
        del paths["independent"]
        own = {name: max(1 - (1 - rate) / spared, least) for name, rate in rates.items()}
        versions = [{"name": name, "failure_probability": rounded(rate)} for name, rate in own.items()]
    uncertain = {}
    for name, path in paths.items():
        value, (low, high) = fit[name]
        # An estimate at the edge gets the shape of Jeffreys' posterior for no events, with the same upper end.
        mean = value if low else max(value, high / 5)
        if high:
            uncertain[path] = beta_law(mean, (high - low) / 3.92 if low else (high - mean) / 2.84)
    return {
        "versions": versions,
        "related_faults": {"pair": rounded(pair), "all": rounded(common)},
        "uncertain": uncertain,
    }


def fit_coincidences(source: Source, versions: int | None, failed: object, missing: str) -> Finding:
    notes: list[str] = []
    counts, outcomes, origin = _read(source, versions, failed, missing, notes)
    n, tests = len(counts) - 1, counts.sum()
    if n < 2 or not tests:
        raise InputError(f"{origin}: coincidences take at least two versions and one test. Add some.")
    fit = Likelihood(counts).fit()
    expected = tests * failures_pmf(n, *(value for value, _ in fit.values()))
    check = goodness(counts, expected, sum(value > 0 for value, _ in fit.values()))
    statements = ["With two versions a pair fault is an all-version one, and is counted as that."] * (n == 2)
    if check["p_value"] is not None and check["p_value"] < 0.05:
        statements.append(
            "Like versions with these three kinds of fault explain the counts poorly. Where you have the outcomes, "
            "choose versions by observed_unreliability."
        )
    rates, more, drawn = None, Data(), Data()
    if outcomes is not None:
        together = outcomes.together()
        rates = dict(zip(outcomes.versions, np.diag(together) / tests, strict=True))
        pairs = sorted(_correlations(outcomes.versions, together, tests), key=lambda pair: -(pair["correlation"] or 0))
        more = {"independence": _independence(np.diag(together) / tests, counts), "correlations": pairs}
        drawn = {"cofailures": cofailure_matrix(outcomes.versions, together)}
    paper = dugan_lyu(counts) if n == 3 else None
    estimates: Data = {name: value for name, (value, _) in fit.items()}
    estimates |= {f"{name}_interval": interval for name, (_, interval) in fit.items()}
    answer = CoincidencesFit(
        name=None,
        warnings=notes,
        source=origin,
        versions=n,
        tests=int(tests),
        counts=[int(count) for count in counts],
        expected_counts=expected,
        fits=[{"method": "maximum likelihood", **estimates, "check": check, "statements": statements}]
        + ([{"method": "Dugan and Lyu", **paper}] if paper else []),
        **more,
        study=_study(fit, n, tests, rates),
    )
    return fit_finding(answer, drawn)
