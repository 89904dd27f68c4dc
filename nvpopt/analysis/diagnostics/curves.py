"""The curves behind a design's metrics: A(t), the execution time, mission reliability and Q(t)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ...answers.labels import module_in
from ...answers.records import Data
from ...clock import Stopped
from ...evaluators.base import TOLERANCE, Array, Chance, OutOfReach
from ...models.metrics.execution_time import execution_pmf
from ...models.metrics.mission import survival
from ...models.parts.curve_book import curve_book, fixed_numbers, has_tests, numbers_in
from ...models.parts.table import varies_in_time
from ...models.sources import has_failover, run_sources
from ...models.system.lanes import acceptable, unit_row
from ...models.system.over_time import OverTime
from ...models.system.questions import SERVICE, UP
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Measure
from ...problems.metrics.presentation import CurveKind, Failure, When
from ...problems.problem import Problem
from .readings import TOP_EVENTS

Curve = tuple[Array, Chance]
"""Times, and the figure at each with its complement."""


def _around_tests(batch: Batch) -> Array:
    """The moment of each proof test, and a few on the way to the next."""
    if not has_tests(batch.system):
        return np.zeros(0)
    system = batch.system
    in_use = np.concatenate([fixed_numbers(system), *(numbers_in(module).ravel() for module in batch.modules)])
    edges = np.concatenate([[0.0], curve_book(system).test_times(in_use), [system.spec.horizon]])
    # On a log axis a tooth rises steeply at first, so its points crowd there. Very many teeth get few each.
    shares = np.array([1e-6, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75, 1] if len(edges) < 100 else [1e-6, 0.1, 1])
    times = edges[:-1, None] + np.diff(edges)[:, None] * shares
    return times.ravel().clip(max=edges[-1])


def _over_horizon(over_time: OverTime, batch: Batch, times: Array | None) -> Curve:
    if times is None:
        curves = curve_book(batch.system).curves
        even = np.linspace(0, curves.horizon, 121)
        early = np.geomspace(curves.panels(0).edges[1] / 8, curves.horizon, 60)  # where the fastest rates act
        worst = over_time.summary(batch).worst_time
        times = np.unique(np.concatenate([even, early, _around_tests(batch), worst]))
    return times, over_time.at(batch, times).take(0)


def _service(batch: Batch, times: Array | None) -> Curve | None:
    """It is left out where it is constant, or the same as the availability."""
    if not varies_in_time(batch.system) or not (run_sources(batch.system) or has_failover(batch.system)):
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
    run = acceptable(subsystem, batch.members, unit_row(batch), times)
    return times, Chance(run.bad[:, 0], run.good[:, 0])  # This curve's value is the chance of a bad run.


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
            if not batch.whole and batch.left_out[0]:
                continue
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
