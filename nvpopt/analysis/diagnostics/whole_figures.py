"""Setting a narrower figure beside that of the whole system, so that what it leaves out has a number."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from ... import clock
from ...answers.records import WholeFigure
from ...answers.scores import Scores
from ...evaluators.base import OutOfReach
from ...models.sources import Cells
from ...models.variants import PartPlace, with_cells
from ...problems.metrics.definition import Measure
from ...problems.metrics.measures import Measures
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


def _still_exists(measure: Measure, variant: Measures) -> bool:
    """With a group, a mission may exist for each module only, or lack the rates of rows with a stated availability."""
    in_variant = variant.measure(measure.name, measure.module)
    is_now_for_each_module = in_variant.metric.across == "none" and measure.metric.across != "none"
    return not is_now_for_each_module and not variant.missing(in_variant)


def _with_figures(
    caveat: str, supposing: str, cells: dict[PartPlace, Cells], scores: Scores, row: int, asked: Sequence[Measure]
) -> Iterator[str]:
    """A caveat, followed by what one design's figures would be with these cells."""
    reading = [measure for measure in asked if _reads_common_cause(measure)]
    measures = (reading or whole_measures(scores)[:1])[:_MOST_FIGURES]
    if not measures:
        return
    variant = with_cells(scores.problem.metrics, cells)
    measures = [measure for measure in measures if _still_exists(measure, variant)]
    if not measures:
        yield caveat
        return
    try:
        before = failure_figures(scores.problem.metrics, scores.designs[[row]], measures).ravel()
        after = failure_figures(variant, scores.designs[[row]], measures).ravel()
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
    if changes:
        yield f"{caveat} {supposing}, {'; '.join(dict.fromkeys(changes))}."


def common_cause_caveat(scores: Scores, row: int, asked: Sequence[Measure]) -> Iterator[str]:
    """Copies whose common cause is not stated count as independent, which real copies seldom are."""
    parts = list(_repeated_rows(scores, row))
    if not parts:
        return
    names = listed([part.label(scores.problem.system) for part in parts])
    caveat = f"'{scores.names[row]}' repeats {names} with no common_cause stated, so the copies count as independent."
    typical: dict[PartPlace, Cells] = {part: {"common_cause": _TYPICAL_BETA} for part in parts}
    yield from _with_figures(caveat, f"With β = {_TYPICAL_BETA}", typical, scores, row, asked)


def _likely_groups(scores: Scores, row: int) -> list[list[PartPlace]]:
    """A design's versions with a β, joined where they share a module or a name. Those left alone are not listed."""
    groups: list[tuple[set[str], list[PartPlace]]] = []
    for number, batch in enumerate(scores.problem.metrics.batch(scores.designs[[row]]).modules):
        rows = np.flatnonzero(batch.columns.versions[0] * batch.subsystem.betas["versions"]).tolist()
        names = {batch.subsystem.module.versions.rows[index].name for index in rows}
        parts = [PartPlace(number, "versions", index) for index in rows]
        joined = [group for group in groups if group[0] & names]
        groups = [group for group in groups if not group[0] & names]
        for other_names, other_parts in joined:
            names |= other_names
            parts += other_parts
        groups.append((names, sorted(parts)))
    return [parts for _, parts in groups if len(parts) > 1]


def group_caveat(scores: Scores, row: int, asked: Sequence[Measure]) -> Iterator[str]:
    """β ties only the copies of one row, so a search escapes it by mixing rows, unless the study states groups."""
    system = scores.problem.system
    if any(any(module.versions.datasheet("common_cause_group")) for module in system.modules):
        return
    groups = _likely_groups(scores, row)
    if not groups:
        return
    cells: dict[PartPlace, Cells] = {}
    for number, parts in enumerate(groups):
        cells |= {part: {"common_cause_group": f"group {number}"} for part in parts}
    names = "; ".join(listed([part.label(system) for part in parts]) for parts in groups[:_MOST_FIGURES])
    if len(groups) > _MOST_FIGURES:
        names += "; and more such rows"
    caveat = f"'{scores.names[row]}' uses {names}. No common_cause_group is stated, so they count as independent."
    supposing = "As one group" if len(groups) == 1 else "With each of these as one group"
    yield from _with_figures(caveat, supposing, cells, scores, row, asked)
