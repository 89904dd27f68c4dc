"""Bounds of the figures of runs and missions.

A slower version never shortens a run. So the run times of a branch lie between those with the fastest open versions
in its free slots, and those with the slowest.
"""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows
from ...evaluators.mission import tally
from ...problems.metrics.bound import QUADRATURE, ROUNDING, Cases, Outlook, Unfinished, either
from ...problems.system import Subsystem
from ..parts.profile import by_category, mission_of, periods, run_time_of


def right_in_time(subsystem: Subsystem) -> Cases:
    right, wrong, late = mission_of(subsystem).versions
    return by_category(subsystem, Chance(right, wrong + late))


def in_time(subsystem: Subsystem) -> Cases:
    right, wrong, late = mission_of(subsystem).versions
    return by_category(subsystem, Chance(right + wrong, late))


def least_failing(outlook: Outlook) -> Array:
    return either(outlook.subsystem.system.related.common(outlook.n).bad, outlook.mean_tail(right_in_time))


def least_late(outlook: Outlook) -> Array:
    return outlook.mean_tail(in_time)


def _with_rarest(branches: Unfinished) -> Array:
    """Branches × (functional, no majority), with each open version's three chances replaced by the least of all."""
    mission, rows = mission_of(branches.batch.subsystem), branches.open_copies()
    rarest = mission.versions[:, rows].min(axis=1, keepdims=True, initial=1.0)
    members = np.pad(
        branches.batch.members, ((0, branches.n - len(branches.batch.members)), (0, 0)), constant_values=-1
    )
    success, _, functional, no_majority = tally(np.hstack([mission.versions, rarest])[:, members], branches.m)
    spoiled = success * branches.batch.system.related.common(branches.n).bad
    return np.column_stack([(functional + spoiled) @ mission.weights, no_majority @ mission.weights])


def least_functional(outlook: Outlook) -> Array:
    return outlook.of_chosen(_with_rarest)[:, 0]


def least_without_majority(outlook: Outlook) -> Array:
    return outlook.of_chosen(_with_rarest)[:, 1]


def _moments(branches: Unfinished, sign: int) -> Array:
    subsystem = branches.batch.subsystem
    members = branches.filled(sign * mission_of(subsystem).time_scale)
    first, shared = distinct_rows(members.T)
    return np.column_stack(run_time_of(subsystem).moments(members[:, first], branches.m))[shared]


def _fastest(branches: Unfinished) -> Array:
    return _moments(branches, 1)


def _slowest(branches: Unfinished) -> Array:
    return _moments(branches, -1)


def shortest_run(outlook: Outlook) -> Array:
    return outlook.of_chosen(_fastest)[:, 0] * QUADRATURE


def _least_variance(branches: Unfinished) -> Array:
    scales = mission_of(branches.batch.subsystem).time_scale
    return run_time_of(branches.batch.subsystem).least_variance(
        branches.filled(scales), branches.filled(-scales), branches.m
    )


def least_variance(outlook: Outlook) -> Array:
    return outlook.of_chosen(_least_variance) * QUADRATURE


def _longest_cycle(outlook: Outlook) -> Array | float:
    """No design's runs start further apart, on average. Versions that are all as fast need no margin."""
    subsystem = outlook.subsystem
    if subsystem.spec.run_period:
        return subsystem.spec.run_period
    return outlook.of_chosen(_slowest)[:, 0] / (QUADRATURE if np.ptp(mission_of(subsystem).time_scale) else 1.0)


def longest_time_to_failure(outlook: Outlook) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return _longest_cycle(outlook) / least_failing(outlook)


def longest_time_to_lateness(outlook: Outlook) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return _longest_cycle(outlook) / least_late(outlook)


def least_mission_failure(outlook: Outlook) -> Array:
    """By Wald's identity, the odds of a failure by t are at least q·(t/mean − 1)."""
    subsystem, t, q = outlook.subsystem, outlook.subsystem.system.mission_time, least_failing(outlook)
    if subsystem.spec.run_period:
        return Chance.of_hazard(
            np.minimum(Chance.of_failure(np.minimum(q, 1.0) * ROUNDING).hazard(), 1e3) * periods(subsystem, t)
        ).bad
    odds = q * np.maximum(t / _longest_cycle(outlook) - 1, 0) * QUADRATURE
    return odds / (1 + odds) * ROUNDING


def most_successful_runs(outlook: Outlook) -> Array:
    """No more runs end than of the fastest design, for which Lorden's inequality holds."""
    subsystem, t = outlook.subsystem, outlook.subsystem.system.mission_time
    succeeds = np.maximum(1 - least_failing(outlook), 0.0) + 1e-15
    if subsystem.spec.run_period:
        return succeeds * (1 + periods(subsystem, t))
    mean, variance = outlook.of_chosen(_fastest).T
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(succeeds * (t / mean + 1 + variance / mean**2) / QUADRATURE, nan=np.inf)
