"""The curves behind a design's metrics: A(t), the execution time, mission reliability and Q(t)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ... import clock
from ...answers.finding import cofailure_matrix
from ...answers.labels import (
    module_in,
)
from ...answers.records import Data
from ...clock import Stopped
from ...evaluators.base import TOLERANCE, Array, Chance, OutOfReach
from ...models.metrics.execution_time import execution_pmf
from ...models.metrics.mission import survival
from ...models.parts.curve_book import curve_book, fixed_numbers, has_tests, numbers_in
from ...models.parts.table import varies_in_time
from ...models.sources import run_sources
from ...models.system.lanes import acceptable, unit_row
from ...models.system.over_time import OverTime
from ...models.system.questions import SERVICE, UP
from ...problems.designs.layout import decode
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Measure
from ...problems.metrics.presentation import CurveKind, Failure, When
from ...problems.problem import Problem
from ..recorded.ensembles import same_wrong_answers, single_versions
from .readings import TOP_EVENTS

Curve = tuple[Array, Chance]
_MOST_STEPS = 600


def _around_tests(batch: Batch) -> Array:
    """The moment of each proof test, and a few on the way to the next."""
    if not has_tests(batch.system):
        return np.zeros(0)
    numbers = np.concatenate([fixed_numbers(batch.system), *(numbers_in(each).ravel() for each in batch.modules)])
    edges = np.concatenate([[0.0], curve_book(batch.system).test_times(numbers), [batch.system.spec.horizon]])
    steps = np.array([1e-6, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75, 1] if len(edges) < 100 else [1e-6, 0.1, 1])
    return (edges[:-1, None] + np.diff(edges)[:, None] * steps).ravel().clip(max=edges[-1])


def _thinned(values: Array) -> Array:
    """The lowest and the highest point of each stretch, so that no peak is lost."""
    stretches = np.array_split(np.arange(len(values)), _MOST_STEPS // 2)
    ends = [own[pick(values[own])] for own in stretches for pick in (np.argmin, np.argmax)]
    return np.unique([0, *ends, len(values) - 1])


def _over_horizon(over_time: OverTime, batch: Batch, times: Array | None) -> Curve:
    if times is None:
        curves = curve_book(batch.system).curves
        grid = np.linspace(0, curves.horizon, 121), np.geomspace(curves.panels(0).edges[1] / 8, curves.horizon, 60)
        times = np.unique(np.concatenate([*grid, _around_tests(batch), over_time.summary(batch).worst_time]))
    return times, over_time.at(batch, times).take(0)


def _service(batch: Batch, times: Array | None) -> Curve | None:
    """It is left out where it is constant, or the same as the availability."""
    if not varies_in_time(batch.system) or not run_sources(batch.system):
        return None
    if np.isnan(batch.metric(TOP_EVENTS[When.OVERALL, Failure.REQUEST])[0]):
        return None
    return _over_horizon(SERVICE, batch, times)


def _execution_time(batch: Batch, times: Array | None) -> Curve | None:
    if not all(module.columns.hardware.any() for module in batch.modules):
        return None
    pmf = execution_pmf(batch)
    steps = pmf.values[0, pmf.probabilities[0] > 0]
    limits = steps if times is None else times * (1 - TOLERANCE)
    done, pending = pmf.split(np.zeros(len(limits), dtype=np.intp), limits)
    never_right = batch.metric(TOP_EVENTS[When.OVERALL, Failure.RUN])[0]
    return steps if times is None else times, Chance(done, pending + never_right).tidy()


def _mission(batch: Batch, times: Array | None) -> Curve | None:
    subsystem, m = batch.subsystem, int(batch.columns.votes[0])
    if 2 * m <= len(batch.members):
        return None
    times = np.linspace(0, subsystem.system.mission_time, 21) if times is None else times
    figures = [np.ravel(survival(subsystem, batch.members, m, t)) if t > 0 else [1.0, 0.0] for t in times.tolist()]
    return times, Chance(*np.array(figures).T)


def _lanes(batch: Batch, times: Array | None) -> Curve:
    subsystem = batch.subsystem
    times = np.linspace(0, subsystem.system.mission_time, 81) if times is None else times
    found = acceptable(subsystem, batch.members, unit_row(batch), times)
    return times, Chance(found.bad[:, 0], found.good[:, 0])


_COMPUTE: dict[CurveKind, Callable[[Batch, Array | None], Curve | None]] = {
    CurveKind.AVAILABILITY: partial(_over_horizon, UP),
    CurveKind.SERVICE: _service,
    CurveKind.EXECUTION_TIME: _execution_time,
    CurveKind.MISSION: _mission,
    CurveKind.BAD_RUN: _lanes,
}


def _with_curves(problem: Problem) -> Iterator[tuple[Measure, CurveKind]]:
    """A curve exists where its metric does: for the system or, if that has no such metric, for each module."""
    for measure in problem.metrics.available:
        curve = measure.presentation.curve
        if curve and measure.name == measure.metric.name and problem.metrics.is_widest(measure):
            yield measure, curve.kind


def curves_of(
    problem: Problem, designs: Array, names: Sequence[str], times: Array | None = None, lenient: bool = False
) -> Iterator[Data]:
    """Each curve of each design. If `lenient`, one that is out of reach or out of time is left out."""
    for design, name in zip(designs, names, strict=True):
        whole = problem.metrics.batch(design[None], problem.metrics.available)
        for measure, kind in _with_curves(problem):
            batch = whole.modules[measure.module or 0] if measure.metric.across == "none" else whole
            try:
                curve = _COMPUTE[kind](batch, times)
            except (OutOfReach, Stopped):
                if lenient:
                    continue
                raise
            if curve is None or not len(curve[0]):
                continue
            at, chance = curve
            points = {"time": at, "value": chance.good, "complement": chance.bad}
            yield {"name": name, "curve": kind.value, "module": module_in(measure.label), **points}


def _ties(problem: Problem) -> Data:
    """For the diagram: the fixed parts in series; and by module, table and row, what makes it fail with others."""
    fixed, rows = problem.system.fixed, {}
    for module in problem.system.modules:
        rows[module.name or ""] = {
            table.kind: {
                name: {"common_cause": float(beta or 0), "depends_on": needed or []}
                for name, beta, needed in zip(
                    table.names, table.datasheet("common_cause"), table.datasheet("depends_on"), strict=True
                )
                if beta or needed
            }
            for table in (module.versions, module.hardware)
        }
    return {"in_series": [fixed.table.names[row] for row in np.flatnonzero(fixed.in_series)], "rows": rows}


def _curves_to_draw(problem: Problem, designs: Array, names: Sequence[str]) -> Iterator[Data]:
    for curve in curves_of(problem, designs, names, lenient=True):
        if len(curve["time"]) > _MOST_STEPS:
            kept = _thinned(curve["complement"])
            curve |= {key: curve[key][kept] for key in ("time", "value", "complement")}
            curve["thinned"] = True
        yield curve


def _structure(problem: Problem) -> Data:
    structure, arrangement = problem.study.structure, problem.system.arrangement
    assert structure is not None
    return {
        "gates": structure.gates,
        "links": structure.links,
        "ends": structure.ends,
        "steps": structure.steps_from(structure.ends[0]) if structure.links else {},
        "in_series": [arrangement.names[block] for block in arrangement.unplaced],
    }


def _recorded_tests(problem: Problem, designs: Array) -> Data:
    """Which versions err together, with those of the designs first; and each version on its own."""
    outcomes, modules = problem.system.spec.outcomes, problem.system.modules
    used: list[str] = []
    for design in decode(modules, designs):
        for module in design.get("modules", {"": design}).values():
            used += module["versions"]
    cofailures = cofailure_matrix(outcomes.versions, outcomes.together(), used)
    singles = single_versions(problem)
    if not singles:
        return {"cofailures": cofailures}
    shown = [name for name in cofailures["versions"] if name in modules[0].versions.names]
    same_wrong = {"versions": shown, "counts": same_wrong_answers(problem, shown), "of": len(singles)}
    return {"cofailures": cofailures, "same_wrong": same_wrong, "singles": singles}


def diagram_details(problem: Problem) -> Data:
    """What the diagram of any design shows besides the design."""
    details: Data = {}
    has_common_cause = any(betas.any() for subsystem in problem.subsystems for betas in subsystem.betas.values())
    if len(problem.system.fixed) or has_common_cause:
        details["ties"] = _ties(problem)
    if problem.study.structure:
        details["structure"] = _structure(problem)
    return details


def drawings(problem: Problem, designs: Array, names: Sequence[str]) -> Data:
    """What the report draws about these designs."""
    system = problem.system
    details: Data = {"curves": list(_curves_to_draw(problem, designs, names)), "deadline": system.spec.deadline}
    if clock.seconds_left() <= 0:
        details["curves_cut_short"] = True
    details |= diagram_details(problem)
    if system.spec.outcomes:
        details |= _recorded_tests(problem, designs)
    return details
