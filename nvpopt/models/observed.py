"""The vote on recorded test outcomes."""

from __future__ import annotations

import numpy as np

from ..evaluators.base import Array, Chance, by_shape
from ..evaluators.observed import TestRecord, upper_bound
from ..evaluators.vote import vote
from ..problems.batch import Batch
from ..problems.bound import Bound, Channels, Outlook, Unfinished
from ..problems.definition import Definition, Function, Model
from ..problems.metric import Metric, all_but
from ..problems.system import Subsystem, built_once
from .vote import minority_caution

MODEL = Model(
    "observed",
    "The recorded tests are an independent sample of the inputs in service, and each verdict is right.",
    effort=2,
    reads_hardware=False,
    cautions=minority_caution,
)


@built_once
def record_of(subsystem: Subsystem) -> TestRecord:
    """The recorded tests, with a column for each row of the versions table."""
    outcomes = subsystem.module.outcomes
    assert outcomes is not None
    return TestRecord(outcomes.failed[:, np.array(subsystem.module.outcome_columns())], outcomes.counts)


def _observed(batch: Batch) -> Chance:
    record = record_of(batch.subsystem)
    (failures,) = batch.per_shape(1, lambda _, members, m: record.coincidences(members, len(members) - m + 1))
    return Chance((record.tests - failures) / record.tests, failures / record.tests)


def _upper(batch: Batch) -> Array:
    tests = record_of(batch.subsystem).tests
    return upper_bound(np.round(batch.metric("observed_unreliability") * tests), tests)


def _independent(batch: Batch) -> Chance:
    rates = record_of(batch.subsystem).rates
    return Chance(*batch.per_shape(2, lambda _, members, m: vote(rates.take(members), m)))


def _tests_lost(branches: Unfinished) -> Array:
    """The tests on which too many of the chosen versions fail already. No further version can save them."""
    record, chosen = record_of(branches.batch.subsystem), branches.n - branches.free_slots
    lost = np.zeros(len(chosen))
    for rows, count, _ in by_shape(chosen, np.zeros_like(chosen)):
        lost[rows] = record.coincidences(branches.batch.members[:count, rows], branches.n - branches.m + 1)
    return lost


def _observed_floor(outlook: Outlook) -> Array:
    return outlook.of_chosen(_tests_lost) / record_of(outlook.subsystem).tests


def _upper_floor(outlook: Outlook) -> Array:
    return upper_bound(outlook.of_chosen(_tests_lost), record_of(outlook.subsystem).tests)


def _raw_rates(subsystem: Subsystem) -> Channels:
    return Channels(record_of(subsystem).rates.take((slice(None), None, None)))


def _independent_floor(outlook: Outlook) -> Array:
    return outlook.tail(_raw_rates)[:, 0]


def _define(function: Function, name: str, meaning: str, bound: Bound, *read: str) -> Definition:
    metric = Metric(name, meaning, "probability", needs=("outcomes",), ignores=all_but(*read))
    return Definition(metric, function, MODEL, bound)


_SEEN = ("outcomes", "independent", "pair", "all")

DEFINITIONS = [
    _define(
        _observed,
        "observed_unreliability",
        "the share of recorded tests on which fewer than m pass",
        Bound(floor=_observed_floor),
        *_SEEN,
    ),
    _define(
        _upper,
        "observed_unreliability_upper",
        "its one-sided 95% Clopper-Pearson bound",
        Bound(floor=_upper_floor),
        *_SEEN,
    ),
    _define(
        _independent,
        "independent_unreliability",
        "what the raw pass rates predict under independence",
        Bound(floor=_independent_floor, channels=(_raw_rates,)),
        "independent",
    ),
]
