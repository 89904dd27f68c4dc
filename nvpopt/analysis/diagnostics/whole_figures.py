"""Setting a narrower figure beside that of the whole system, so that what it leaves out has a number."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from ... import clock
from ...answers.records import WholeFigure
from ...answers.scores import Scores
from ...evaluators.base import OutOfReach
from ...models.variants import PartPlace, with_cells
from ...problems.metrics.definition import Measure
from ...problems.problem import Problem
from ...study.errors import listed
from .causes import failure_figures, whole_measures

_WORTH_SAYING = 2.0
"""The whole figure is set beside a narrow one if it is more than so many times as bad."""
_TYPICAL_BETA = Decimal("0.05")
_NOTICEABLE = 0.005
"""A smaller relative change would not show in three digits."""
_MOST_FIGURES = 3


def wider(problem: Problem, measure: Measure) -> Measure | None:
    """The whole-system measure that answers the same question, if the study has its data."""
    name = measure.presentation.wider
    if name is None or not measure.metric.ignores:
        return None
    module = measure.module if problem.system.is_composite else None
    for candidate in problem.metrics.available:
        # A plug-in may bear the name, and then it does not count all sources.
        if (candidate.name, candidate.module) == (name, module) and candidate.presentation.all_sources:
            return candidate
    return None


def narrow_label(measure: Measure) -> str:
    """What to name where a measure leaves sources out: of a sum, only the term that reads failures."""
    return measure.presentation.narrow_part or measure.label


def _as_probability(scores: Scores, row: int, measure: Measure) -> float:
    """The chance of failure that a narrow figure stands for."""
    name = measure.presentation.multiple_of or measure.definition.failure_name
    value = float(scores.values[measure.prefix + name][row])
    if measure.metric.probability or measure.presentation.multiple_of:
        return value
    # What is left is a mean time to failure, which stands for a constant rate over the mission.
    if value == 0:
        return 1.0
    return float(-np.expm1(-scores.problem.system.mission_time / value))


def add_whole_figures(scores: Scores, count: int) -> None:
    """To each of the first `count` designs, add the whole figures that are far worse than what was asked for."""
    asked = {criterion.measure.label: criterion.measure for criterion in scores.problem.criteria}
    pairs = [(narrow, wider(scores.problem, narrow)) for narrow in asked.values()]
    for row in range(min(count, len(scores))):
        figures = []
        for narrow, whole in pairs:
            if whole is None:
                continue
            narrow_chance = _as_probability(scores, row, narrow)
            whole_chance = float(scores.values[whole.label][row])
            if whole_chance > _WORTH_SAYING * narrow_chance:
                ratio = whole_chance / narrow_chance if narrow_chance else None
                figures.append(
                    WholeFigure(narrow=narrow_label(narrow), metric=whole.label, value=whole_chance, ratio=ratio)
                )
        scores.extras[row].whole_system = figures or None


def _repeated_rows(scores: Scores, row: int) -> Iterator[PartPlace]:
    """Those of which a design has several copies, and that state no common cause."""
    for number, batch in enumerate(scores.problem.metrics.batch(scores.designs[[row]]).modules):
        module = batch.subsystem.module
        for table, counts in ((module.versions, batch.columns.versions), (module.hardware, batch.columns.hardware)):
            betas = table.datasheet("common_cause")
            for index in np.flatnonzero(counts[0] > 1).tolist():
                if betas[index] is None:
                    yield PartPlace(number, table.kind, index)


def _reads_common_cause(measure: Measure) -> bool:
    """It is a figure of failure, and no cost, and its model knows of common causes."""
    if measure.definition.is_plug_in or "common_cause" in measure.metric.ignores:
        return False
    is_downtime = measure.presentation.multiple_of is not None and measure.metric.unit == "time"
    return measure.metric.probability or measure.definition.nines or is_downtime


def common_cause_caveat(scores: Scores, row: int, asked: Sequence[Measure]) -> Iterator[str]:
    """Copies whose common cause is not stated count as independent, which real copies seldom are."""
    if not (rows := list(_repeated_rows(scores, row))):
        return

    typical = {part: {"common_cause": _TYPICAL_BETA} for part in rows}
    reading = [measure for measure in asked if _reads_common_cause(measure)]
    measures = (reading or whole_measures(scores)[:1])[:_MOST_FIGURES]
    if not measures:
        return
    names = listed([part.label(scores.problem.system) for part in rows])
    caveat = f"'{scores.names[row]}' repeats {names} with no common_cause stated, so the copies count as independent."
    try:
        before = failure_figures(scores.problem.metrics, scores.designs[[row]], measures).ravel()
        after = failure_figures(with_cells(scores.problem.metrics, typical), scores.designs[[row]], measures).ravel()
    except OutOfReach:
        return
    except clock.Stopped as stop:
        yield f"{caveat} {clock.in_words(stop)}, so the effect of a common cause is left out."
        return
    changes = [
        f"{measure.prefix}{measure.definition.failure_name} would be {new:.3g}, and not {old:.3g}"
        for measure, old, new in zip(measures, before, after, strict=True)
        if abs(new - old) > _NOTICEABLE * old
    ]
    yield f"{caveat} With β = {_TYPICAL_BETA}, {'; '.join(changes) or 'the figures hardly change'}."
