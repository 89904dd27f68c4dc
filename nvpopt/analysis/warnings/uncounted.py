"""Sources of failure that a study states, and that its question leaves out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple

from ...models.parts.constant_rate import has_revealed_failures
from ...models.parts.spurious_trips import SpuriousTrips
from ...models.parts.table import KINDS
from ...models.parts.transients import Transients
from ...models.parts.wrong_runs import WrongRuns
from ...models.sources import ignored_by, stated_in
from ...problems.metrics.definition import Measure
from ...problems.metrics.metric import SOURCES
from ...problems.metrics.presentation import Failure, Role
from ...problems.problem import Problem
from ...problems.system import Subsystem
from ...study.account import Unread
from ...study.errors import listed
from ..diagnostics.whole_figures import narrow_label, wider

_SHARED = ("common_cause", "fixed")


class _RowFigure(NamedTuple):
    """A figure of single rows. A metric may count one figure of a source, such as the rate, and not another."""

    words: str
    tables: tuple[str, ...]
    is_stated: Callable[[Any], object]
    """By a row."""
    is_counted: Callable[[Measure], bool]


def _counts_trips(measure: Measure) -> bool:
    return measure.presentation.role is Role.TRIPS


def _counts(measure: Measure, source: str) -> bool:
    if _counts_trips(measure):
        return source in _SHARED
    if measure.metric.unit == "rate":
        return source in (*_SHARED, "hazard", "units", "lanes")  # A wrong run is no outage.
    # A cost or a count ignores no source by name, since it reads none.
    return bool(measure.metric.ignores) and source not in measure.metric.ignores


def _counts_rates(measure: Measure) -> bool:
    return _counts(measure, "hazard")


def _counts_first_failures(measure: Measure) -> bool:
    return _counts_rates(measure) and measure.presentation.failure is Failure.MISSION


def _counts_repair(measure: Measure) -> bool:
    return _counts_trips(measure) or (_counts_rates(measure) and not _counts_first_failures(measure))


def _counts_unit_rates(measure: Measure) -> bool:
    return _counts(measure, "lanes") and measure.presentation.failure is not Failure.REQUEST


def _counts_transients(measure: Measure) -> bool:
    return _counts(measure, "lanes") and measure.metric.probability


def _counts_fixed_runs(measure: Measure) -> bool:
    return _counts(measure, "fixed") and _counts(measure, "independent")


def _has_rates(row: Any) -> bool:
    return any(kind.is_stated(row) for kind in KINDS if kind.sources.get("fixed") == "hazard")


def _is_never_mended(row: Any) -> bool:
    """Without a repair, if only at the rate 0, a rate gives no availability."""
    return has_revealed_failures(row) and row.repair_rate is None


_PARTS, _UNITS = ("versions", "fixed"), ("hardware",)
_RATES = _RowFigure("the failure rates", _PARTS, _has_rates, _counts_rates)
_DETAILS_OF_RATES = [
    _RowFigure("the repair", _PARTS, lambda row: has_revealed_failures(row) and row.repair_rate, _counts_repair),
    _RowFigure("the failure rates", _PARTS, _is_never_mended, _counts_first_failures),
]
_OTHER_FIGURES = [
    _RowFigure("the spurious trips", _PARTS, SpuriousTrips().is_stated, _counts_trips),
    _RowFigure("the wrong runs", ("fixed",), WrongRuns().is_stated, _counts_fixed_runs),
    # With an mttr, a unit's rate has gone into its availability.
    _RowFigure("the failure rates", _UNITS, lambda row: row.failure_rate and not row.mttr, _counts_unit_rates),
    _RowFigure("the transient faults", _UNITS, Transients().is_stated, _counts_transients),
]
_TOLD_BY_ROW = ("hazard", "lanes")
"""The sources that those figures make up."""


def _uncounted_in(subsystem: Subsystem, measures: Sequence[Measure]) -> Iterator[tuple[str, list[str]]]:
    """In words, each with the rows that state it, if it is a figure of rows."""
    tables = [subsystem.module.versions, subsystem.module.hardware, subsystem.system.fixed.table]
    figures = _DETAILS_OF_RATES if any(map(_RATES.is_counted, measures)) else [_RATES]
    for figure in [*figures, *_OTHER_FIGURES]:
        rows = [row for table in tables if table.kind in figure.tables for row in table.rows if figure.is_stated(row)]
        if rows and not any(map(figure.is_counted, measures)):
            yield figure.words, [row.name for row in rows]

    stated = stated_in(subsystem).difference(_TOLD_BY_ROW)
    for source, words in SOURCES.items():
        if source in stated and not any(_counts(measure, source) for measure in measures):
            yield words, []


def _uncounted(problem: Problem, measures: Sequence[Measure]) -> dict[str, dict[str, None]]:
    names_by_source = defaultdict[str, dict[str, None]](dict)
    for index, subsystem in enumerate(problem.system.subsystems):
        bearing = [measure for measure in measures if measure.module in (None, index)]
        if any(measure.definition.is_plug_in for measure in bearing):
            continue  # A plug-in can read anything, and need not say so.
        for words, names in _uncounted_in(subsystem, bearing):
            names_by_source[words] |= dict.fromkeys(names)
    return names_by_source


def _remedy(problem: Problem, measures: Sequence[Measure]) -> str:
    """Names the metric that would leave the least uncounted."""
    others = [measure for measure in problem.metrics.available if not measure.definition.is_plug_in]
    others = [measure for measure in others if measure.module is None and measure.lower_is_better]
    widest_first = sorted(others, key=lambda measure: len(measure.metric.ignores) or len(SOURCES))
    before = len(_uncounted(problem, measures))
    remaining = {measure.label: len(_uncounted(problem, [*measures, measure])) for measure in widest_first}
    best = min(remaining, key=remaining.__getitem__, default=None)
    if best is None or remaining[best] >= before:
        return "'nvpopt metrics' lists the metrics that count it, and the data that they need."
    return f"A limit on {best} would count {'more' if remaining[best] else 'that'}."


def uncounted_sources(problem: Problem, measures: Sequence[Measure]) -> Iterator[Unread]:
    """One note on all the sources that none of these measures counts."""
    uncounted = _uncounted(problem, measures)
    if uncounted:
        sources = [f"{words} of {listed(list(names))}" if names else words for words, names in uncounted.items()]
        problem_text = f"no objective or requirement counts {'; or '.join(sources)}."
        subject = ", ".join(uncounted)
        yield Unread("source", problem.study.document.place(), subject, problem_text, _remedy(problem, measures))


def left_out(problem: Problem, measures: Sequence[Measure], lacking: Collection[str] = ()) -> Iterator[str]:
    """The sources of failure that the study states and these measures ignore, where no wider figure counts them."""
    stated = [stated_in(subsystem) for subsystem in problem.system.subsystems]
    anywhere = set().union(*stated)
    groups = defaultdict[tuple[str, ...], list[str]](list)
    for measure in measures:
        present = anywhere if measure.module is None else stated[measure.module]
        if present & set(measure.metric.ignores):
            whole = wider(problem, measure)
            if whole and whole.label not in lacking:
                present = present & set(whole.metric.ignores)
        ignored = tuple(ignored_by(measure.metric, present))
        if ignored:
            groups[ignored].append(narrow_label(measure))
    for ignored, labels in groups.items():
        labels = list(dict.fromkeys(labels))
        yield f"{listed(labels)} {'leaves' if len(labels) == 1 else 'leave'} out {listed(ignored)}."
