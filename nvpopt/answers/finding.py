"""An answer together with what it takes to tabulate, draw and save it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .. import clock
from ..evaluators.base import Array
from ..models.sources import ignored_by, stated_anywhere
from ..problems.designs.naming import Naming
from ..problems.metrics.definition import Measure, Registry
from ..problems.metrics.presentation import Failure
from ..problems.problem import Problem
from ..problems.voters import naming_of
from .as_json import to_data
from .commands import Answer, Fit
from .records import Data, Resolved, strict
from .scores import Scores

_MOST_IN_MATRIX = 30


@dataclass(eq=False)
class Finding:
    answer: Answer
    rows: Callable[[], Iterable[Data]]
    """The answer as a tidy table."""
    problem: Problem | None = None
    drawn: Callable[[], Data] = dict
    """Computes what only the charts need."""
    columns: list[str] | None = None
    """The table's columns, where they are known without reading every row."""

    @property
    def stopped(self) -> str | None:
        return getattr(self.answer, "stopped", None)

    @property
    def sources(self) -> list[Path]:
        """The files that it was made from."""
        if isinstance(self.answer, Fit):
            return [Path(self.answer.source)]
        return self.problem.study.document.sources if self.problem else []

    @cached_property
    def legend(self) -> Data:
        """What it takes to read the metrics' values."""
        if self.problem is None:
            return {"metrics": {}, "time_unit": None}
        return legend_of(self.problem, naming_of(self.problem))

    @cached_property
    def details(self) -> Data:
        with clock.limit(clock.GRACE if self.stopped == "interrupt" else None):
            return strict(self.legend | self.drawn())


def legend_of(problem: Problem, naming: Naming) -> Data:
    stated = stated_anywhere(problem.system)
    metrics = {
        measure.name: {
            "unit": measure.metric.unit,
            "group": measure.group,
            "lower_is_better": measure.lower_is_better,
            "complement": _complement(measure, problem.metrics.registry),
            "leaves_out": ignored_by(measure.metric, stated),
        }
        for measure in problem.metrics.available
    }
    asks_about_a_mission = any(
        criterion.measure.presentation.failure is Failure.MISSION for criterion in problem.criteria
    )
    return {
        "metrics": metrics,
        "time_unit": naming.time_unit,
        "horizon": problem.system.spec.horizon,
        "currency": problem.system.spec.currency,
        "without_voter": naming.without_voter,
        "by_capacity": naming.by_capacity,
        "test_intervals": naming.test_intervals,
        "by_plurality": naming.by_plurality,
        "has_mission": problem.system.spec.mission_time is not None or asks_about_a_mission,
    }


def _complement(measure: Measure, registry: Registry) -> str | None:
    names = (name for name in measure.metric.names if name != measure.name)
    return next((name for name in names if registry[name] is registry[measure.name]), None)


def of_designs(answer: Answer, scores: Scores, drawn: Callable[[], Data]) -> Finding:
    """A finding whose table has a row for each design."""
    columns = ["name", "design", "feasible", *scores.values, *scores.beside]
    return Finding(answer, scores.table, scores.problem, drawn, columns)


def described(record: Resolved, naming: Naming) -> Data:
    """A record as a row, with its design on one line."""
    return to_data(record) | {"design": record.design and naming.describe(record.design)}


def cofailure_matrix(versions: Sequence[str], together: Array, first: Sequence[str] = ()) -> Data:
    """The joint failures of the versions in `first`, and of those that fail most."""
    comes_later = np.array([name not in first for name in versions])
    failures = np.diag(together)
    order = np.lexsort([-failures, comes_later])[:_MOST_IN_MATRIX]  # The last key decides first.
    return {"versions": [versions[i] for i in order], "counts": together[np.ix_(order, order)], "of": len(versions)}
