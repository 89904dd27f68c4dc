"""Birnbaum importance: the failure probability with one part certain to fail, less that with it certain to work."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...answers.records import Importance
from ...answers.scores import Scores
from ...evaluators.base import Array, OutOfReach
from ...models.parts.table import units_of, varies_in_time, versions_of
from ...models.sources import has_failover, run_sources
from ...models.system.lanes import unit_row
from ...models.variants import PartPlace, with_copy_held
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Measure
from ...problems.problem import Problem
from ...running.runner import Runner
from .causes import failure_figures


def _measures(scores: Scores) -> list[Measure]:
    """The failure probabilities that have importances: the system's or, where it has none, each module's."""
    metrics, system = scores.problem.metrics, scores.problem.system
    has_several_sources = len(run_sources(system)) + varies_in_time(system) + has_failover(system) > 1
    measures = []
    for measure in metrics.available:
        if not measure.presentation.birnbaum or measure.name != measure.definition.failure_name:
            continue
        repeats_a_narrower_one = measure.presentation.all_sources and not has_several_sources
        # A design with no hardware unit has no execution time, so nothing is important to it.
        is_undefined = np.isnan(scores.values[measure.label][0])
        if metrics.is_widest(measure) and not repeats_a_narrower_one and not is_undefined:
            measures.append(measure)
    return measures


def _importances(shared: tuple[Problem, Array, list[str]], item: list[Any]) -> dict[str, float | None]:
    """Those of one copy of a part, by the label of each measure. None is lost in rounding."""
    problem, design, labels = shared
    part = PartPlace(*item)
    variants = [with_copy_held(problem.metrics, design, part, is_up) for is_up in (False, True)]

    importances: dict[str, float | None] = {}
    for measure in map(problem.metrics.find, labels):
        reads_part = part.table == "versions" or measure.definition.model.reads_hardware
        if measure.module not in (None, part.module) or not reads_part:
            continue
        try:
            if_down, if_up = (failure_figures(metrics, held, [measure]).item() for metrics, held in variants)
        except OutOfReach:
            continue
        assert measure.presentation.birnbaum is not None
        if np.isfinite(if_down):
            is_resolved = abs(if_down - if_up) >= measure.presentation.birnbaum.resolution * if_down
            importances[measure.label] = if_down - if_up if is_resolved else None
    return importances


def _parts(whole: Batch) -> Iterator[PartPlace]:
    """The rows that a design uses. The units of lanes are left to `_unit_under`."""
    for module, batch in enumerate(whole.modules):
        for row in np.flatnonzero(batch.columns.versions[0]).tolist():
            yield PartPlace(module, "versions", row)
        if not batch.subsystem.lanes:
            for row in np.flatnonzero(batch.columns.hardware[0]).tolist():
                yield PartPlace(module, "hardware", row)


def _unit_under(batch: Batch, row: int, measure: Measure, of_version: Importance) -> Iterator[Importance]:
    """A lane's unit and its version are in series, so their importances are in the ratio of their reliabilities."""
    assert measure.presentation.birnbaum is not None
    units, unit = units_of(batch.subsystem), unit_row(batch)[0]
    chances = {"availability": units.present, "transient_probability": units.right}
    read = chances.get(measure.presentation.birnbaum.lane_unit or "")
    if read is None or not read.good[unit] or of_version.importance is None:
        return
    ratio = versions_of(batch.subsystem).in_one_run().good[row] / read.good[unit]
    yield Importance(
        metric=of_version.metric,
        module=of_version.module,
        table="hardware",
        part=f"{units.rows[unit].name} under {of_version.part}",
        importance=float(of_version.importance * ratio),
    )


def birnbaum(scores: Scores, runner: Runner) -> list[Importance]:
    """The importance of one copy of each version and unit, for each model's failure probability."""
    problem, design = scores.problem, scores.designs[:1]
    whole = problem.metrics.batch(design)
    measures = {measure.label: measure for measure in _measures(scores)}
    labels = list(measures)
    measured = {measure.module for measure in measures.values()}
    parts = [part for part in _parts(whole) if measured & {None, part.module}]
    items = [list(part) for part in parts]
    by_part = runner.map("parts", _importances, (problem, design, labels), items, given=[design, labels])

    rows = []
    for part, importances in zip(parts, by_part, strict=False):  # the time limit may cut these short
        batch = whole.modules[part.module or 0]
        module = batch.subsystem.module
        name = getattr(module, part.table).names[part.row]
        for label, value in importances.items():
            rows.append(Importance(metric=label, module=module.name, table=part.table, part=name, importance=value))
            if batch.subsystem.lanes:
                rows += _unit_under(batch, part.row, measures[label], rows[-1])
    order = list(dict.fromkeys(row.metric for row in rows))
    return sorted(rows, key=lambda row: (order.index(row.metric), -(row.importance or 0.0)))
