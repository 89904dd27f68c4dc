"""The figures that are the chance of a structure's failure, and what it means in each that a part is good."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...models.metrics.availability import UP
from ...models.metrics.mission_loss import at_the_end, is_classical
from ...models.metrics.service import SERVICE, is_timed, requests, varies_in_time
from ...models.metrics.vote import one_run
from ...models.parts.curve_book import at_times, grid_for
from ...models.registry import BUILT_IN
from ...models.system.over_time import Course
from ...models.system.scenario import Situation
from ...problems.metrics.batch import Batch
from ...problems.problem import Problem


class Reading(NamedTuple):
    """A figure is the mean chance of failure over the cases of a situation, with these weights."""

    situation: Situation
    weights: Array


def _at(course: Course, batch: Batch, times: Array, weights: Array) -> Reading:
    return Reading(course.situations(batch.system, at_times(batch.system, times))[0], weights)


def _mean(course: Course, batch: Batch) -> Reading:
    grid = grid_for(batch.modules)
    return Reading(course.on(batch.system, grid)[0], grid.shares)


def _worst(course: Course, batch: Batch) -> Reading:
    return _at(course, batch, course.summary(batch).worst_time, np.ones(1))


def _of_service(over_time: Callable[[Course, Batch], Reading], batch: Batch) -> Reading:
    return over_time(SERVICE, batch) if varies_in_time(batch.system) else Reading(requests(batch.system)[0], np.ones(1))


READINGS: dict[str, Callable[[Batch], Reading]] = {
    "service_unreliability": partial(_of_service, _mean),
    "mean_unavailability": partial(_mean, UP),
    "mission_loss_probability": lambda batch: Reading(at_the_end(batch.system)[0], np.ones(1)),
    "unreliability": lambda batch: Reading(one_run(batch.system)[0], np.ones(1)),
    "max_service_unreliability": partial(_of_service, _worst),
    "max_unavailability": partial(_worst, UP),
    "final_unavailability": lambda batch: _at(UP, batch, np.array([batch.system.spec.horizon]), np.ones(1)),
}
"""For one design. Those that count most sources come first."""


def failure_name(name: str) -> str:
    """The key of `READINGS` that says the same as a metric, if one does."""
    name = (name in BUILT_IN and BUILT_IN[name].same_as) or name
    metric = BUILT_IN[name].metric if name in BUILT_IN else None
    names = {"downtime": ("mean_unavailability",)}.get(name, metric.names if metric else ())
    return next((each for each in names if each in READINGS), name)


def obstacle(problem: Problem, name: str) -> str | None:
    """Why a figure is not just a matter of which blocks work."""
    spec = problem.system.spec
    if name not in READINGS or problem.metrics.registry[name] is not BUILT_IN[name]:
        return "is no chance that some blocks are down together"
    if "service" in name and (spec.profile or is_timed(problem.system)):
        return "depends on the run profile" if spec.profile else "depends on execution times"
    if name == "mission_loss_probability" and not is_classical(problem.system):
        return "depends on the order of failures, since single runs can fail or lanes are retired"
    return None


def asked_figures(problem: Problem) -> list[str]:
    """The system's metrics of failure in the objectives and requirements."""
    asked = [each.measure for each in problem.criteria if each.measure.module is None]
    return [failure_name(each.name) for each in asked if each.metric.probability or each.definition.model.over_time]


def readable_figures(problem: Problem) -> Iterator[str]:
    """Those that are asked for, and then the others that the study has."""
    available = {each.label for each in problem.metrics.available}
    return (name for name in [*asked_figures(problem), *READINGS] if name in available and not obstacle(problem, name))
