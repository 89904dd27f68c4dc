"""The figures that are the chance of a structure's failure, and what it means in each that a part is good."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...answers.labels import presentation_of
from ...evaluators.base import Array
from ...models.parts.grids import Grid, at_times, grid_for
from ...models.parts.table import varies_in_time
from ...models.registry import BUILT_IN
from ...models.sources import has_failover, is_timed
from ...models.system.kinks import by_smooth_grid
from ...models.system.mission import is_classical
from ...models.system.over_time import OverTime
from ...models.system.questions import SERVICE, UP, end_of_mission, one_run, requests
from ...models.system.scenario import Scenario
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Measure
from ...problems.metrics.presentation import Failure, When
from ...problems.problem import Problem
from ...problems.system import System


class Reading(NamedTuple):
    """A figure is the mean chance of failure over the cases of a scenario, with these weights."""

    scenario: Scenario
    weights: Array


def _at(over_time: OverTime, batch: Batch, times: Array, weights: Array) -> Reading:
    return Reading(over_time.scenarios(batch.system, at_times(batch.system, times))[0], weights)


def _mean(over_time: OverTime, batch: Batch) -> Reading:
    grid = grid_for(batch.modules)
    if batch.system.has_groups:
        ((_, curves),) = by_smooth_grid(batch, over_time.levels)
        grid = Grid(curves, grid.level)
    return Reading(over_time.on(batch.system, grid)[0], grid.shares)


def _worst(over_time: OverTime, batch: Batch) -> Reading:
    return _at(over_time, batch, over_time.summary(batch).worst_time, np.ones(1))


def _steady(scenarios: Sequence[Scenario]) -> Reading:
    return Reading(scenarios[0], np.ones(1))


TOP_EVENTS: dict[tuple[When, Failure], str] = {
    (definition.presentation.top_event, definition.presentation.failure): definition.failure_name
    for definition in BUILT_IN.values()
    if definition.presentation.top_event and definition.presentation.failure
}
"""The name of each figure that is the chance that some blocks are down together."""
_BY_PREFERENCE = [TOP_EVENTS[event] for event in sorted(TOP_EVENTS)]


def course_of(figure: str, system: System) -> OverTime | None:
    """The curve over the horizon that a top event sums up, if it has one."""
    failure = presentation_of(figure).failure
    if failure is Failure.OUTAGE:
        return UP
    if failure is Failure.REQUEST and varies_in_time(system):
        return SERVICE
    return None


def reading_of(batch: Batch, figure: str) -> Reading:
    """How a top event reads the one design of a batch."""
    system, presentation = batch.system, presentation_of(figure)
    over_time = course_of(figure, system)
    if over_time is None:
        scenarios_of: dict[Failure, Callable[[System], Sequence[Scenario]]] = {
            Failure.REQUEST: requests,
            Failure.MISSION: end_of_mission,
            Failure.RUN: one_run,
        }
        assert presentation.failure is not None
        return _steady(scenarios_of[presentation.failure](system))
    if presentation.top_event is When.OVERALL:
        return _mean(over_time, batch)
    if presentation.top_event is When.WORST:
        return _worst(over_time, batch)
    return _at(over_time, batch, np.array([system.spec.horizon]), np.ones(1))


def top_event_of(problem: Problem, measure: Measure) -> str:
    """The name of the top event that says the same as a measure. If none does, the measure's own label."""
    definition = problem.metrics.registry[measure.name]
    original = definition.same_as or definition.presentation.multiple_of
    if original:
        definition = BUILT_IN[original]
    if measure.module is None and definition.presentation.top_event:
        return definition.failure_name
    return measure.label


def obstacle(problem: Problem, name: str) -> str | None:
    """Why a figure is not just a matter of which blocks work."""
    if name not in _BY_PREFERENCE or problem.metrics.registry[name] is not BUILT_IN[name]:
        return "is no chance that some blocks are down together"
    system, failure = problem.system, presentation_of(name).failure
    if failure is Failure.REQUEST and system.spec.profile:
        return "depends on the run profile"
    if failure is Failure.REQUEST and is_timed(system):
        return "depends on execution times"
    if failure is Failure.REQUEST and has_failover(system):
        return "counts failovers, during which no part need be down"
    if failure is Failure.MISSION and not is_classical(system):
        return "depends on the order of failures, since single runs can fail or lanes are retired"
    return None


def asked_figures(problem: Problem) -> list[str]:
    """The system's metrics of failure in the objectives and requirements."""
    asked = [criterion.measure for criterion in problem.criteria if criterion.measure.module is None]
    of_failure = [measure for measure in asked if measure.metric.probability or measure.definition.model.over_time]
    return [top_event_of(problem, measure) for measure in of_failure]


def available_top_events(problem: Problem) -> list[str]:
    """Those that count most sources come first."""
    available = {measure.label for measure in problem.metrics.available}
    return [name for name in _BY_PREFERENCE if name in available]


def readable_figures(problem: Problem) -> list[str]:
    """The top events that are asked for, and then the others that the study has."""
    available = available_top_events(problem)
    candidates = dict.fromkeys([*asked_figures(problem), *available])
    return [name for name in candidates if name in available and not obstacle(problem, name)]
