"""The vote on recorded test outcomes."""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.observed import upper_bound
from ...evaluators.vote import vote
from ..batch import Batch
from ..metric import Function, Metric, declare
from .common import all_but, per_shape


def observed(batch: Batch) -> Chance:
    record = batch._part.record
    (failures,) = per_shape(batch, 1, lambda _, members, m: record.coincidences(members, len(members) - m + 1))
    return Chance((record.tests - failures) / record.tests, failures / record.tests)


def upper(batch: Batch) -> Array:
    tests = batch._part.record.tests
    return upper_bound(np.round(batch.metric("observed_unreliability") * tests), tests)


def independent(batch: Batch) -> Chance:
    rates = batch._part.record.rates
    return Chance(*per_shape(batch, 2, lambda _, members, m: vote(rates.take(members), m)))


def _declare(function: Function, name: str, meaning: str, *read: str) -> None:
    declare("observed", function, Metric(name, meaning, "probability", needs=("outcomes",), ignores=all_but(*read)))


_SEEN = ("outcomes", "independent", "pair", "all")
_declare(observed, "observed_unreliability", "the share of recorded tests on which fewer than m pass", *_SEEN)
_declare(upper, "observed_unreliability_upper", "its one-sided 95% Clopper-Pearson bound", *_SEEN)
_declare(independent, "independent_unreliability", "what the raw pass rates predict under independence", "independent")
