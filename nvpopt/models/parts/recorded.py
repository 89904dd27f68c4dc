"""The recorded tests of a module's versions, as the evaluators take them."""

from __future__ import annotations

from typing import cast

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.observed import TestRecord, upper_bound
from ...evaluators.plurality import AnswerRecord
from ...problems.system import Subsystem, System, built_once


def has_answers(system: System) -> bool:
    """Whether the answers themselves are recorded, and not just pass and fail."""
    return system.spec.outcomes is not None and system.spec.outcomes.answers is not None


@built_once
def record_of(subsystem: Subsystem) -> TestRecord:
    """The recorded tests, with a column for each row of the versions table."""
    outcomes = subsystem.module.outcomes
    assert outcomes is not None
    columns = np.array(subsystem.module.outcome_columns())
    if outcomes.answers is None:
        return TestRecord(outcomes.failed[:, columns], outcomes.counts)
    return AnswerRecord(outcomes.answers[:, columns], outcomes.counts)


def answers_of(subsystem: Subsystem) -> AnswerRecord:
    return cast(AnswerRecord, record_of(subsystem))


def observed_share(failures: Array, tests: Array | int) -> Chance:
    """It is NaN where there is no test."""
    with np.errstate(invalid="ignore"):
        return Chance((tests - failures) / tests, failures / tests)


def upper_share(failures: Array, tests: Array | int) -> Chance:
    """The one-sided Clopper-Pearson bound of that share."""
    return Chance.of_failure(np.where(tests > 0, upper_bound(failures, tests), np.nan))
