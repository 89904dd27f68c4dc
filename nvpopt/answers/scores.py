"""Designs with all their metrics. They stay arrays until someone looks, since a front may have very many."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from .. import clock
from ..clock import Stopped
from ..evaluators.base import Array, OutOfReach
from ..problems.designs.layout import DesignData, decode
from ..problems.designs.naming import Naming
from ..problems.metrics.batch import Batch
from ..problems.metrics.definition import Measure
from ..problems.metrics.measures import is_computed, value_of
from ..problems.metrics.metric import Value, shown_side
from ..problems.problem import Problem
from ..problems.voters import naming_of
from ..study import values
from .records import CheckedRequirement, Data, DesignEntry, Extras, Record

Entry = TypeVar("Entry", bound=DesignEntry)
_KEPT = 10
"""So many records are kept once made, since pages read the first few again and again."""
_AT_ONCE = 1000
"""So many designs are decoded together: enough for NumPy to pay, and few enough to take little memory."""


class Scores:
    """The objectives and requirements are always scored. The other metrics are, as far as the clock allows."""

    def __init__(self, problem: Problem, designs: Array, names: Sequence[str]) -> None:
        self.problem, self.designs, self.names = problem, designs, list(names)
        self.warnings: list[str] = []
        self.extras: dict[int, Extras] = defaultdict(Extras)
        """What analyses have added to each design's record, by its row."""
        self.before_records: Callable[[Scores], object] | None = None
        """Adds further fields that take work, once a record is asked for."""
        self.values: dict[str, Array] = {}
        """By label, for each design. NaN is undefined, or not scored."""
        self.beside: dict[str, Array] = {}
        """Further columns for the table, which are no metrics."""
        self.keys = np.zeros((len(designs), len(problem.constraints)))
        """Designs × constraints: the scores that are held against the limits."""
        self.feasible = np.ones(len(designs), dtype=bool)
        if not len(designs):
            return
        with clock.allowing(np.inf):
            available = problem.metrics.available  # even finding these takes work that reads the clock
            self.values = {measure.label: np.full(len(designs), np.nan) for measure in available}
            batches = list(problem.batches(designs, available))
            for rows, batch in batches:
                self._judge(rows, batch)
        with clock.grace():
            self._score_others(batches)

    def _score(self, measure: Measure, rows: slice, batch: Batch) -> Value:
        value = value_of(batch, measure)
        if measure.label in self.values:
            self.values[measure.label][rows] = shown_side(measure.metric, measure.name, value)
        return value

    def _judge(self, rows: slice, batch: Batch) -> None:
        for column, criterion in enumerate(self.problem.constraints):
            self.keys[rows, column] = criterion.score(self._score(criterion.measure, rows, batch))
            self.feasible[rows] &= self.keys[rows, column] <= criterion.limit
        for criterion in self.problem.objectives:
            self.feasible[rows] &= ~np.isnan(criterion.score(self._score(criterion.measure, rows, batch)))

    def _score_others(self, batches: list[tuple[slice, Batch]]) -> None:
        """The quickest metrics go first, so that a time limit costs the fewest."""
        measures = sorted(self.problem.metrics.available, key=lambda measure: measure.definition.acts_as.effort)
        out_of_reach = set()
        too_late = []
        for measure in measures:
            # One function may give several metrics. If it has failed for one, it would fail for the others.
            computation = (measure.definition.function, measure.module)
            if computation in out_of_reach:
                continue
            try:
                for rows, batch in batches:
                    if not is_computed(batch, measure):
                        clock.check()
                    self._score(measure, rows, batch)
            except OutOfReach as error:
                out_of_reach.add(computation)
                self.warnings.append(f"{measure.label} is left out: {error}")
            except Stopped as stop:
                why = clock.in_words(stop)
                too_late.append(measure.name)
        if too_late:
            names = ", ".join(dict.fromkeys(too_late))
            self.warnings.append(f"{why}, so these are left out: {names}. 'nvpopt evaluate' gives them.")

    def __len__(self) -> int:
        return len(self.designs)

    @cached_property
    def naming(self) -> Naming:
        return naming_of(self.problem)

    def plain(self, rows: slice) -> Iterator[tuple[str, bool, DesignData, dict[str, float]]]:
        """Each design's name, whether it is feasible, the design, and its metrics."""
        designs = decode(self.problem.system.modules, self.designs[rows]) if len(self) else []
        numbers = np.array([column[rows] for column in self.values.values()]).T.tolist()
        metrics = (dict(zip(self.values, row, strict=True)) for row in numbers)
        return zip(self.names[rows], self.feasible[rows].tolist(), designs, metrics, strict=True)

    def _requirements(self, row: int) -> Iterator[CheckedRequirement]:
        for criterion, score in zip(self.problem.constraints, self.keys[row].tolist(), strict=True):
            requirement = criterion.requirement
            if requirement is None:
                continue  # It is a rule.
            yield CheckedRequirement(
                metric=criterion.measure.label,
                operator=requirement.operator,
                limit=values.plain(requirement.limit),
                value=float(self.values[criterion.measure.label][row]),
                met=score <= criterion.limit,
                margin=criterion.margin(score),
            )

    def records(self, kind: type[Entry], rows: slice, further: Sequence[Record] = ()) -> Iterator[Entry]:
        """`further` has a record for each design, with the fields that `kind` has beyond those of every design."""
        if self.before_records:
            self.before_records(self)
            self.before_records = None
        for row, (name, feasible, design, metrics) in enumerate(self.plain(rows), rows.start):
            fields: Data = {}
            if row in self.extras:
                fields |= vars(self.extras[row])
            if further:
                fields |= vars(further[row])
            requirements = list(self._requirements(row))
            yield kind(
                name=name, feasible=feasible, design=design, metrics=metrics, requirements=requirements, **fields
            )

    def table(self) -> Iterator[Data]:
        """A row of a tidy table for each design."""
        for start in range(0, len(self), _AT_ONCE):
            designs = self.plain(slice(start, start + _AT_ONCE))
            for row, (name, feasible, design, metrics) in enumerate(designs, start):
                head = {"name": name, "design": self.naming.describe(design), "feasible": feasible}
                beside = {label: float(column[row]) for label, column in self.beside.items()}
                yield head | metrics | beside


class Entries(Sequence[Entry]):
    """The records of scored designs, each made when it is asked for. `further` is as in `Scores.records`."""

    def __init__(self, scores: Scores, kind: type[Entry], further: Sequence[Record] = ()) -> None:
        self.scores = scores
        self.kind = kind
        self.further = further
        self._first: list[Entry] = []

    def __len__(self) -> int:
        return len(self.scores)

    def _records(self, start: int, count: int) -> Iterator[Entry]:
        return self.scores.records(self.kind, slice(start, start + count), self.further)

    def _head(self) -> list[Entry]:
        if not self._first:
            self._first = list(self._records(0, _KEPT))
        return self._first

    def __iter__(self) -> Iterator[Entry]:
        yield from self._head()
        for start in range(_KEPT, len(self), _AT_ONCE):
            yield from self._records(start, _AT_ONCE)

    def __getitem__(self, place: Any) -> Any:
        rows = range(len(self))
        if isinstance(place, slice):
            return [self[row] for row in rows[place]]
        row = rows[place]  # This counts from the end, or raises IndexError, as a list would.
        if row < _KEPT:
            return self._head()[row]
        return next(self._records(row, 1))
