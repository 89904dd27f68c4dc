"""Setting a narrower figure beside that of the whole system, so that what it leaves out has a number."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ... import clock
from ...answers.records import WholeFigure
from ...answers.scores import Scores
from ...evaluators.base import OutOfReach
from ...models.registry import BUILT_IN
from ...problems.metrics.definition import Measure
from ...problems.problem import Problem
from ...study.errors import listed
from ..variants import with_cells
from .causes import failure_figures, whole_measures

_WIDER = {
    "min_availability": "max_service_unreliability",
    "final_availability": "max_service_unreliability",
    "mission_reliability": "mission_loss_probability",
    "final_unacceptable_probability": "mission_loss_probability",
    "mttf": "mission_loss_probability",
    **dict.fromkeys(
        (
            "reliability",
            "deadline_reliability",
            "mean_availability",
            "pfd_avg",
            "downtime",
            "run_failure_probability",
            "initial_unacceptable_probability",
        ),
        "service_unreliability",
    ),
}
_WORTH_SAYING = 2.0
_TYPICAL_BETA = Decimal("0.05")


def wider(problem: Problem, measure: Measure) -> Measure | None:
    """The whole-system measure that answers the same question, if the study has its data."""
    name = _WIDER.get("downtime" if measure.definition.driver else measure.metric.name)
    if (
        name is None
        or not measure.metric.ignores
        or problem.metrics.registry[name].model.name != BUILT_IN[name].model.name
    ):
        return None
    module = measure.module if problem.system.is_composite else None
    return next((each for each in problem.metrics.available if (each.name, each.module) == (name, module)), None)


def _as_probability(scores: Scores, row: int, measure: Measure) -> float:
    if measure.definition.driver:
        return float(scores.values["mean_unavailability"][row])
    prefix, system, metric = measure.label.removesuffix(measure.name), scores.problem.system, measure.metric
    value = float(scores.values[prefix + (metric.complement or metric.name)][row])
    if metric.name == "downtime":
        return value / (system.spec.horizon or 1)
    if metric.name == "mttf":
        if value == 0:
            return 1.0  # It fails at once.
        return float(-np.expm1(-system.mission_time / value))
    return value


def add_whole_figures(scores: Scores, count: int) -> None:
    pairs = {
        c.measure.label: (c.measure, whole)
        for c in scores.problem.criteria
        if (whole := wider(scores.problem, c.measure))
    }
    for row in range(min(count, len(scores))):
        found = []
        for narrow, whole in pairs.values():
            own, value = _as_probability(scores, row, narrow), float(scores.values[whole.label][row])
            if value > _WORTH_SAYING * own:
                label = "downtime_cost" if narrow.definition.driver else narrow.label
                found.append(
                    WholeFigure(narrow=label, metric=whole.label, value=value, ratio=value / own if own else None)
                )
        scores.extras[row].whole_system = found or None


def _repeated_rows(scores: Scores, row: int) -> Iterator[tuple[str | None, str, str]]:
    for batch in scores.problem.metrics.batch(scores.designs[[row]]).modules:
        module = batch.subsystem.module
        for table, counts in ((module.versions, batch.columns.versions), (module.hardware, batch.columns.hardware)):
            betas = table.datasheet("common_cause")
            yield from (
                (module.name, table.kind, table.rows[i].name) for i in np.flatnonzero(counts[0] > 1) if betas[i] is None
            )


def common_cause_caveat(scores: Scores, row: int, asked: Sequence[Measure]) -> Iterator[str]:
    """Copies whose common cause is not stated count as independent, which real copies seldom are."""
    if not (rows := list(_repeated_rows(scores, row))):
        return

    def typical(module: str | None, table: str, part: Any) -> dict[str, Any]:
        return {"common_cause": _TYPICAL_BETA} if (module, table, part.name) in repeated else {}

    reading = [each for each in asked if each.metric.probability or each.definition.nines or each.name == "downtime"]
    reading = [each for each in reading if "common_cause" not in each.metric.ignores and not each.definition.is_plug_in]
    repeated, measures = set(rows), (reading or whole_measures(scores)[:1])[:3]
    if not measures:
        return
    names = listed([f"{module}.{name}" if module else name for module, _, name in rows])
    caveat = f"'{scores.names[row]}' repeats {names} with no common_cause stated, so the copies count as independent."
    try:
        before = failure_figures(scores.problem.metrics, scores.designs[[row]], measures).ravel()
        after = failure_figures(with_cells(scores.problem, typical), scores.designs[[row]], measures).ravel()
    except OutOfReach:
        return
    except clock.Stopped as stop:
        yield f"{caveat} {clock.in_words(stop)}, so the effect of a common cause is left out."
        return
    changes = [
        f"{_failure_label(measure)} would be {new:.3g}, and not {old:.3g}"
        for measure, old, new in zip(measures, before, after, strict=True)
        if abs(new - old) > 0.005 * old
    ]
    yield f"{caveat} With β = {_TYPICAL_BETA}, {'; '.join(changes) or 'the figures hardly change'}."


def _failure_label(measure: Measure) -> str:
    metric = measure.metric
    return measure.label.removesuffix(measure.name) + (
        metric.complement if metric.complement and metric.better == "higher" else metric.name
    )
