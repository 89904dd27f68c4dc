"""The scenarios of the built-in metrics: what it means for each of them that a part is good.

Each function gives a scenario for each category of run. Only a study with a profile has more than one.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.copies import split_chance, split_rate
from ...problems.metrics.metric import all_but
from ...problems.system import Subsystem, System, built_once
from ..parts.curve_book import curve_numbers, fixed_numbers, has_tests
from ..parts.grids import LookUp, at_times, first_grid
from ..parts.profile import mission_of, profile_of
from ..parts.table import fixed_parts_of, units_of, versions_of
from ..sources import has_failover, is_timed
from .over_time import OverTime
from .scenario import Scenario
from .survivors import exposures_of
from .unlike_wear import crossing_shocks

_ONE_CASE = (..., None)


def at_level(system: System, position: int, scenario: Scenario) -> Scenario:
    """At one level of demand, if there is a demand: 0 for the lowest, and −1 for the highest."""
    if not system.demand:
        return scenario
    return replace(scenario, level=system.demand[position].level)


# One run: a part is good if it is right in this run.

IGNORED_IN_ONE_RUN = all_but(
    "independent", "pair", "all", "voter", "units", "common_cause", "fixed", "stated_availability"
)


@built_once
def _versions_in_one_run(subsystem: Subsystem) -> Chance:
    return versions_of(subsystem).in_one_run(IGNORED_IN_ONE_RUN)


def _version_is_right(subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
    return _versions_in_one_run(subsystem).take((rows, None))


@built_once
def _units_in_one_run(subsystem: Subsystem) -> Chance:
    return units_of(subsystem).in_one_run(IGNORED_IN_ONE_RUN)


@built_once
def one_run(system: System) -> list[Scenario]:
    fixed = fixed_parts_of(system).in_one_run(IGNORED_IN_ONE_RUN)
    return [Scenario(_version_is_right, _units_in_one_run, fixed.take(_ONE_CASE), system.related)]


@built_once
def one_timed_run(system: System) -> list[Scenario]:
    return [replace(one_run(system)[0], deadline=system.spec.deadline or np.inf)]


# Availability: a part is good while it is up.


def _version_is_up(look_up: LookUp, subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
    up = look_up(curve_numbers(subsystem, rows, maintenance))
    versions = versions_of(subsystem)
    if versions.can_be_absent:
        return up.both(versions.present.take((rows, None)))
    return up


def _unit_is_up(subsystem: Subsystem) -> Chance:
    return units_of(subsystem).present


def _fixed_is_up(system: System, look_up: LookUp) -> Chance:
    """Parts × times."""
    if not len(system.fixed):
        # Even with no parts, this array says how many times there are. Any curve shows that.
        return look_up(np.zeros(1, dtype=int)).take(slice(0))
    return look_up(fixed_numbers(system)).both(fixed_parts_of(system).present.take(_ONE_CASE))


def when_up(system: System, look_up: LookUp) -> list[Scenario]:
    return [Scenario(partial(_version_is_up, look_up), _unit_is_up, _fixed_is_up(system, look_up))]


UP = OverTime(when_up)


def _last_of_first_grid(system: System, numbers: Array) -> Chance:
    return first_grid(system).look_up(numbers).take((..., [-1]))


@built_once
def up_at_horizon(system: System) -> list[Scenario]:
    if has_tests(system):
        # The first grid would miss a test that falls shortly before the horizon.
        return when_up(system, at_times(system, np.array([system.spec.horizon])))
    return when_up(system, partial(_last_of_first_grid, system))


# Service: a part is good if it is up when a request comes, and right about it.


@built_once
def _right_by_category(subsystem: Subsystem) -> Chance:
    """Rows × categories of run: a version that is up is right, and in time by the profile."""
    stated = versions_of(subsystem).right
    # Either all versions say how often they are wrong, or none does, and then none is.
    right = Chance(np.nan_to_num(stated.good, nan=1.0), np.nan_to_num(stated.bad)).take(_ONE_CASE)
    if not subsystem.spec.profile:
        return right
    right_in_time, wrong, late = mission_of(subsystem).versions
    return right.both(Chance(right_in_time, wrong + late))


def _version_runs(category: int, subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
    return _right_by_category(subsystem).take((rows, category, None))


def _version_serves(
    category: int, look_up: LookUp | None, subsystem: Subsystem, rows: Array, maintenance: Array
) -> Chance:
    right = _version_runs(category, subsystem, rows, maintenance)
    if look_up is not None:
        return _version_is_up(look_up, subsystem, rows, maintenance).both(right)
    versions = versions_of(subsystem)
    if versions.can_be_absent:
        return versions.present.take((rows, None)).both(right)
    return right


@built_once
def _unit_serves(subsystem: Subsystem) -> Chance:
    return units_of(subsystem).in_one_run()


def requests(system: System, look_up: LookUp | None = None) -> list[Scenario]:
    """With no curves to look up, no part has an outage, and there is one case."""
    parts = fixed_parts_of(system)
    fixed_up = parts.present.take(_ONE_CASE) if look_up is None else _fixed_is_up(system, look_up)
    fixed = fixed_up.both(parts.right.take(_ONE_CASE))
    deadline = system.spec.deadline if is_timed(system) else None
    shares = [category.probability for category in profile_of(system)] or [1.0]
    scenarios = []
    for category, share in enumerate(shares):
        versions = partial(_version_serves, category, look_up)
        scenario = Scenario(versions, _unit_serves, fixed, system.related, deadline, share=share)
        scenarios.append(replace(scenario, fails_over=has_failover(system)))
    return scenarios


SERVICE = OverTime(requests)


@built_once
def steady_requests(system: System) -> list[Scenario]:
    return requests(system)


# A mission: a part is good in a run if it is right, given that it is alive. At the end, it is good if it has lasted.
# It must carry the highest level of demand throughout.


@built_once
def unit_in_mission_run(subsystem: Subsystem) -> Chance:
    """A unit with a rate is up until it fails. One with only an availability misses single runs."""
    units = units_of(subsystem)
    good = np.where(units.has_steady_rate, 1.0, units.present.good)
    bad = np.where(units.has_steady_rate, 0.0, units.present.bad)
    return Chance(good, bad).both(units.right)


@built_once
def runs_in_mission(system: System) -> list[Scenario]:
    fixed = fixed_parts_of(system).right.take(_ONE_CASE)
    runs = []
    for category, request in enumerate(steady_requests(system)):
        versions = partial(_version_runs, category)
        run = replace(request, versions=versions, units=unit_in_mission_run, fixed=fixed, fails_over=False)
        runs.append(at_level(system, -1, run))
    return runs


def _version_lasts(subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
    lasts = Chance.of_hazard(exposures_of(subsystem)["versions"][rows, None])
    versions = versions_of(subsystem)
    if versions.can_be_absent:
        return versions.present.take((rows, None)).both(lasts)
    return lasts


def _unit_lasts(subsystem: Subsystem) -> Chance:
    return Chance.of_hazard(exposures_of(subsystem)["hardware"])


@built_once
def _betas_in_mission(subsystem: Subsystem) -> Array:
    """The share of each version's hazard that takes all its copies.

    That is β of a rate. Of a stated unavailability u it is the chance βu, whose hazard is a little less than β of u's.
    """
    betas = subsystem.betas["versions"]
    present = versions_of(subsystem).present
    exposures = exposures_of(subsystem)["versions"]
    _, spared = split_chance(present, betas)
    with np.errstate(invalid="ignore"):
        shares = (spared.hazard() + betas * exposures) / (present.hazard() + exposures)
    return np.where((present.bad > 0) & (present.good > 0), np.minimum(shares, 1.0), betas)


@built_once
def fixed_exposures(system: System) -> Array:
    return fixed_parts_of(system).exposures(system.mission_time)


@built_once
def end_of_mission(system: System) -> list[Scenario]:
    """A constant availability counts once. Survivors that are too slow for the deadline lose the mission as well."""
    fixed = fixed_parts_of(system).present.both(Chance.of_hazard(fixed_exposures(system)))
    deadline = system.spec.deadline if is_timed(system) else None
    at_the_end = Scenario(_version_lasts, _unit_lasts, fixed.take(_ONE_CASE), deadline=deadline, split=split_rate)
    at_the_end = replace(at_the_end, version_betas=_betas_in_mission, crossing_shocks=crossing_shocks(system))
    return [at_level(system, -1, at_the_end)]
