"""Bounds of the figures of runs and missions under a profile. Each gives a value for each node.

Given its category, a run's versions are independent. So each category is a case, and a chance is the weighted sum of
their tails. A slower version never shortens a run, so the run times of a node lie between those with the fastest
open versions in its free slots, and those with the slowest. That is stochastic ordering.
"""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows
from ...evaluators.mission import tally
from ...problems.metrics.bound import QUADRATURE, ROUNDING, Cases, Outlook, Unfinished, either
from ...problems.system import Subsystem
from ..parts.profile import mission_of, periods, run_time_of
from ..system.mission import CERTAIN_HAZARD

_MOST_CATEGORIES = 16
"""Each is a case in the solver's tables. Leaving the others out can only lower a sum of tails."""
_ROUNDING_OF_ONE = 1e-15
"""1 − q may come out too low by this much."""


def _by_category(subsystem: Subsystem, versions: Chance) -> Cases:
    """A case for each of the categories that hold most failures. `versions` is rows × categories."""
    weights = mission_of(subsystem).weights
    share_of_failures = weights * versions.bad.mean(axis=0) ** 2  # roughly, where two bad versions lose the vote
    kept = np.argsort(-share_of_failures, kind="stable")[:_MOST_CATEGORIES]
    return Cases(versions.take((slice(None), None, kept)), weights[kept])


def right_in_time(subsystem: Subsystem) -> Cases:
    right, wrong, late = mission_of(subsystem).versions
    return _by_category(subsystem, Chance(right, wrong + late))


def in_time(subsystem: Subsystem) -> Cases:
    right, wrong, late = mission_of(subsystem).versions
    return _by_category(subsystem, Chance(right + wrong, late))


def least_run_failing(outlook: Outlook) -> Array:
    """P(a run fails) ≥ either(a fault common to all versions, too few are right in time)."""
    common_fault = outlook.subsystem.system.related.common(outlook.n).bad
    return either(common_fault, outlook.mean_tail(right_in_time))


def least_late(outlook: Outlook) -> Array:
    return outlook.mean_tail(in_time)


def _with_rarest(nodes: Unfinished) -> Array:
    """Nodes × (functional failure, no majority).

    Each is a sum of products of the versions' chances to be right, wrong and late. So it can only fall if each open
    version's three chances are replaced by the least of all, although those then sum to less than 1.
    """
    mission = mission_of(nodes.batch.subsystem)
    rarest = mission.versions[:, nodes.open_copies()].min(axis=1, keepdims=True, initial=1.0)
    rows_and_rarest = np.hstack([mission.versions, rarest])

    chosen = nodes.batch.members
    members = np.pad(chosen, ((0, nodes.n - len(chosen)), (0, 0)), constant_values=-1)  # −1 picks the rarest
    success, _, functional, no_majority = tally(rows_and_rarest[:, members], nodes.m)
    spoiled = success * nodes.batch.system.related.common(nodes.n).bad
    return np.column_stack([(functional + spoiled) @ mission.weights, no_majority @ mission.weights])


def least_functional(outlook: Outlook) -> Array:
    return outlook.of_chosen(_with_rarest)[:, 0]


def least_without_majority(outlook: Outlook) -> Array:
    return outlook.of_chosen(_with_rarest)[:, 1]


def _moments(nodes: Unfinished, demerit: Array) -> Array:
    """Nodes × (mean, variance) of the run time, with the open versions of the least demerit."""
    members = nodes.filled(demerit)
    examples, example_of = distinct_rows(members.T)
    moments = run_time_of(nodes.batch.subsystem).moments(members[:, examples], nodes.m)
    return np.column_stack(moments)[example_of]


def _fastest(nodes: Unfinished) -> Array:
    return _moments(nodes, mission_of(nodes.batch.subsystem).time_scale)


def _slowest(nodes: Unfinished) -> Array:
    return _moments(nodes, -mission_of(nodes.batch.subsystem).time_scale)


def shortest_run(outlook: Outlook) -> Array:
    return outlook.of_chosen(_fastest)[:, 0] * QUADRATURE


def _least_variance(nodes: Unfinished) -> Array:
    subsystem = nodes.batch.subsystem
    scales = mission_of(subsystem).time_scale
    return run_time_of(subsystem).least_variance(nodes.filled(scales), nodes.filled(-scales), nodes.m)


def least_variance(outlook: Outlook) -> Array:
    return outlook.of_chosen(_least_variance) * QUADRATURE


def _longest_cycle(outlook: Outlook) -> Array | float:
    """No design's runs start further apart, on average."""
    subsystem = outlook.subsystem
    if subsystem.spec.run_period:
        return subsystem.spec.run_period
    slowest_mean = outlook.of_chosen(_slowest)[:, 0]
    if not np.ptp(mission_of(subsystem).time_scale):
        return slowest_mean  # all designs have this very number, so it needs no margin
    return slowest_mean / QUADRATURE


def longest_time_to_failure(outlook: Outlook) -> Array:
    """MTTF = cycle / q ≤ the longest cycle over the least q."""
    with np.errstate(divide="ignore", over="ignore"):
        return _longest_cycle(outlook) / least_run_failing(outlook)


def longest_time_to_lateness(outlook: Outlook) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return _longest_cycle(outlook) / least_late(outlook)


def least_mission_failure(outlook: Outlook) -> Array:
    """1 − (1 − q)^runs, with a period. Otherwise the odds of failing by t ≥ q·(t/mean − 1), by Wald's identity."""
    subsystem = outlook.subsystem
    duration = subsystem.system.mission_time
    run_fails = least_run_failing(outlook)
    if subsystem.spec.run_period:
        run = Chance.of_failure(np.minimum(run_fails, 1.0) * ROUNDING)
        return Chance.of_hazard(np.minimum(run.hazard(), CERTAIN_HAZARD) * periods(subsystem, duration)).bad

    fewest_runs = np.maximum(duration / _longest_cycle(outlook) - 1, 0)
    odds = run_fails * fewest_runs * QUADRATURE
    return odds / (1 + odds) * ROUNDING


def most_successful_runs(outlook: Outlook) -> Array:
    """No more runs begin than of the fastest design: at most t/mean + 1 + variance/mean², by Lorden's inequality."""
    subsystem = outlook.subsystem
    duration = subsystem.system.mission_time
    succeeds = np.maximum(1 - least_run_failing(outlook), 0.0) + _ROUNDING_OF_ONE
    if subsystem.spec.run_period:
        return succeeds * (1 + periods(subsystem, duration))

    mean, variance = outlook.of_chosen(_fastest).T
    with np.errstate(divide="ignore", invalid="ignore"):
        most_runs = duration / mean + 1 + variance / mean**2
        return np.nan_to_num(succeeds * most_runs / QUADRATURE, nan=np.inf)
