"""A study as an optimisation problem: a matrix of designs in, a matrix of values out."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..evaluators.base import Array, pieces
from ..study import limits
from ..study.errors import InputError
from ..study.study import Study, checked_design
from . import layout
from .batch import shown_side
from .builtin.cost import prices
from .criterion import Criterion
from .model import Measure, Model, value_of
from .space import Space


def _criteria(model: Model) -> tuple[list[Criterion], list[Criterion]]:
    spec, place = model.spec, model.study._document.place
    objectives: list[Criterion] = []
    constraints, errors = [], list[str]()
    for key, sign in (("minimize", 1), ("maximize", -1), ("subject_to", 0)):
        for index, item in enumerate(getattr(spec, key)):
            here = place(key, index)
            try:
                measure = model.require(item if sign else item.metric, here)
            except InputError as error:
                errors += error.messages
                continue
            if sign and any(other.measure == measure for other in objectives):
                errors.append(f"{here}: {item} is an objective twice. Keep one.")
            elif sign:
                objectives.append(Criterion(measure, sign))
            elif measure.metric.probability and not 0 <= item.limit <= 1:
                errors.append(
                    f"{here}: {item.metric} is a probability, so its limit lies from 0 to 1. For a percentage, add %."
                )
            elif item.timed and measure.metric.unit != "time":
                errors.append(f"{here}: {item.metric} is no time, so its limit takes no unit. Write a plain number.")
            else:
                constraints.append(Criterion.of(measure, item))
    if errors:
        raise InputError(*errors)
    return objectives, constraints


class Problem:
    """Scores batches of designs, for the built-in solvers and for others such as pymoo or Optuna.

    A design is a row of integers, whose meaning `columns` gives.
    """

    def __init__(self, study: Study) -> None:
        self._model = Model(study)
        self._module: int | None = None
        self._parts = self._model.parts
        self._objectives, self._constraints = _criteria(self._model)

    def _variant(
        self, objectives: Sequence[Criterion], constraints: Sequence[Criterion], module: int | None = None
    ) -> Problem:
        """Another question about the same designs or, if `module` is given, about that module's. Caches are shared."""
        other = copy.copy(self)
        other._objectives, other._constraints = list(objectives), list(constraints)
        if module is not None:
            other._module, other._parts = module, [self._model.parts[module]]
            other.__dict__.pop("_space", None)
        return other

    @cached_property
    def _space(self) -> Space:
        return Space([part.space for part in self._parts])

    @property
    def _criteria(self) -> list[Criterion]:
        return [*self._objectives, *self._constraints]

    def _keys(self, designs: Array, criteria: Sequence[Criterion]) -> Array:
        """Designs × criteria. NaN marks an undefined metric."""
        keys = np.empty((len(designs), len(criteria)))
        measures = [criterion.measure for criterion in criteria]
        for rows in pieces(len(designs), min(2**16, 2**23 // designs.shape[1])):
            batch = self._model.batch(designs[rows], measures, self._module)
            for column, criterion in enumerate(criteria):
                keys[rows, column] = criterion.key(value_of(batch, criterion.measure))
        return keys

    def _spend(self, designs: Array) -> Array:
        """The cost of building and maintaining each design, by which ties are broken."""
        where = layout.spans([part.module for part in self._parts])
        parts = zip(self._parts, where, strict=True)
        return np.sum([prices(part, "total_cost").of(part, designs[:, span]) for part, span in parts], axis=0)

    def _values(self, designs: Array, measures: Sequence[Measure]) -> dict[str, Array]:
        values = {measure.label: np.empty(len(designs)) for measure in measures}
        for rows in pieces(len(designs), min(2**16, 2**23 // designs.shape[1])):
            batch = self._model.batch(designs[rows], measures)
            for measure in measures:
                values[measure.label][rows] = shown_side(measure.metric, measure.name, value_of(batch, measure))
        return values

    def _matrix(self, designs: ArrayLike) -> Array:
        matrix = np.atleast_2d(np.asarray(designs))
        width = layout.spans(self._model.shared.modules)[-1].stop
        if matrix.ndim != 2 or matrix.shape[1] != width:
            raise InputError(f"designs have the shape {matrix.shape}; each must be a row of {width} numbers.")
        return matrix

    def _valid(self, designs: ArrayLike) -> Array:
        matrix = self._matrix(designs)
        whole = matrix.dtype.kind in "iu" or (matrix == np.round(matrix)).all()
        valid = whole and matrix.min(initial=0) >= 0 and matrix.max(initial=0) <= limits.COUNT
        matrix = matrix.astype(layout.DTYPE, copy=False) if valid else matrix
        for part, span in zip(self._parts, layout.spans(self._model.shared.modules), strict=True):
            counts, levels, units, votes = layout.columns(part.module, matrix[:, span])
            n = counts.sum(axis=1)
            valid = (
                valid
                and ((votes >= 1) & (votes <= n) & (n <= limits.MEMBERS)).all()
                and not (levels < (counts > 0)).any()
            )
            if part.lanes:
                valid = valid and ((units.max(axis=1) == n) & (units.sum(axis=1) == n) & (votes == n // 2 + 1)).all()
        if not valid:
            raise InputError("some rows are not designs. Pass them through Problem.repair first.")
        return matrix

    @property
    def size(self) -> int:
        """How many designs `choose` allows."""
        return self._space.size

    @property
    def columns(self) -> list[str]:
        """What each number in a row stands for."""
        found = []
        for module in self._model.shared.modules:
            tables = [module.versions, module.versions, module.hardware]
            names = [
                f"{key}.{name}"
                for key, table in zip(layout.Columns._fields, tables, strict=False)
                for name in table.names
            ]
            found += [f"{module.name}.{name}" if module.name else name for name in [*names, "votes"]]
        return found

    @property
    def bounds(self) -> tuple[Array, Array]:
        """The least and the greatest value that is worth trying in each column."""
        ends = []
        for space in self._space.modules:
            rows, votes = len(space.module.versions), [block.m for block in space.blocks]
            low = [space.software.low, [space.levels[0]] * rows, space.hardware.low, [min(votes)]]
            high = [space.software.high, [space.levels[-1]] * rows, space.hardware.high, [max(votes)]]
            ends.append([np.concatenate(low), np.concatenate(high)])
        lower, upper = np.hstack(ends).astype(int)
        return lower, upper

    @property
    def objectives(self) -> list[str]:
        return [criterion.measure.label for criterion in self._objectives]

    @property
    def constraints(self) -> list[str]:
        return [str(criterion.requirement) for criterion in self._constraints]

    def encode(self, design: Mapping[str, Any]) -> Array:
        """The row of a design that is written as under `designs:`."""
        return layout.encode(self._model.shared.modules, checked_design(self._model.study, "design", design))

    def decode(self, row: ArrayLike) -> dict[str, Any]:
        """The inverse of `encode`."""
        return layout.decode(self._model.shared.modules, self._valid(row))[0]

    def sample(self, count: int, seed: int = 0) -> Array:
        """Random designs that `choose` allows."""
        return self._space.sample(count, np.random.default_rng(seed))

    def repair(self, designs: ArrayLike, seed: int = 0) -> Array:
        """For each row of numbers, a nearby design that `choose` allows."""
        rounded = np.clip(np.round(np.nan_to_num(self._matrix(designs))), 0, limits.COUNT)
        return self._space.repair(rounded, np.random.default_rng(seed))

    def evaluate(self, designs: ArrayLike, metrics: Sequence[str] | None = None) -> dict[str, Array]:
        """The named metrics of each design; by default those of the objectives and constraints, and no others."""
        measures = [criterion.measure for criterion in self._criteria]
        if metrics is not None:
            measures = [
                self._model.require(label, "metrics") for label in ([metrics] if isinstance(metrics, str) else metrics)
            ]
        return self._values(self._valid(designs), measures)

    def score(self, designs: ArrayLike) -> tuple[Array, Array]:
        """Designs × objectives, to be minimised; and designs × 1: the violation, which is 0 if all requirements hold.

        An objective is the metric, negated if it is to be maximised. For a probability it is the odds against.
        """
        keys = self._keys(self._valid(designs), self._criteria)
        return np.nan_to_num(keys[:, : len(self._objectives)], nan=1e308), self._violation(keys)[:, None]

    def _violation(self, keys: Array) -> Array:
        """The summed shortfalls, from the keys of `_criteria`."""
        first = len(self._objectives)
        total = 1e3 * np.isnan(keys[:, :first]).any(axis=1)
        for column, criterion in enumerate(self._constraints, first):
            total = total + np.maximum(
                criterion.shortfall(keys[:, column]), 1e-300 * (keys[:, column] > criterion.limit)
            )
        return total
