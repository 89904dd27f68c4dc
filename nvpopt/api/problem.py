"""The public `Problem`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.warnings.input_cautions import input_cautions
from ..evaluators.base import Array
from ..models.registry import problem_of
from ..problems import problem as inner
from ..problems.designs import layout
from ..problems.repair import within_rules
from ..study import limits
from ..study.errors import InputError
from ..study.study import checked_design
from .face import Face
from .logged import log_warnings
from .study import Study, checked


class Problem(Face[inner.Problem]):
    """Scores batches of designs, for optimisers of your own such as pymoo or Optuna.

    A design is a row of integers, whose meaning `columns` gives.
    """

    def __init__(self, study: Study) -> None:
        self._core = problem_of(checked(study))
        log_warnings(input_cautions(self._core), self._core.study)

    def _matrix(self, designs: ArrayLike) -> Array:
        matrix = np.atleast_2d(np.asarray(designs))
        width = layout.spans(self._core.system.modules)[-1].stop
        if matrix.ndim != 2 or matrix.shape[1] != width:
            raise InputError(f"designs have the shape {matrix.shape}; each must be a row of {width} numbers.")
        return matrix

    def _valid(self, designs: ArrayLike) -> Array:
        matrix = self._matrix(designs)
        whole = matrix.dtype.kind in "iu" or (matrix == np.round(matrix)).all()
        valid = whole and matrix.min(initial=0) >= 0 and matrix.max(initial=0) <= limits.COUNT
        matrix = matrix.astype(layout.DTYPE, copy=False) if valid else matrix
        for subsystem, span in zip(self._core.subsystems, layout.spans(self._core.system.modules), strict=True):
            counts, levels, units, votes = layout.columns(subsystem.module, matrix[:, span])
            n = counts.sum(axis=1)
            valid = (
                valid
                and ((votes >= 1) & (votes <= n) & (n <= limits.MEMBERS)).all()
                and not (levels < (counts > 0)).any()
            )
            if subsystem.lanes:
                valid = valid and ((units.max(axis=1) == n) & (units.sum(axis=1) == n) & (votes == n // 2 + 1)).all()
        if not valid:
            raise InputError("some rows are not designs. Pass them through Problem.repair first.")
        return matrix

    @property
    def size(self) -> int:
        """How many designs `choose` allows."""
        return self._core.space.size

    @property
    def columns(self) -> list[str]:
        """What each number in a row stands for."""
        found = []
        for module in self._core.system.modules:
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
        ends: list[list[Array]] = []
        for space in self._core.space.modules:
            rows, votes = len(space.module.versions), [architecture.m for architecture in space.architectures]
            low: list[ArrayLike] = [space.software.low, [space.levels[0]] * rows, space.hardware.low, [min(votes)]]
            high: list[ArrayLike] = [space.software.high, [space.levels[-1]] * rows, space.hardware.high, [max(votes)]]
            ends.append([np.concatenate(low), np.concatenate(high)])
        lower, upper = np.hstack(ends).astype(int)
        return lower, upper

    @property
    def objectives(self) -> list[str]:
        return [criterion.measure.label for criterion in self._core.objectives]

    @property
    def constraints(self) -> list[str]:
        return [criterion.text for criterion in self._core.constraints]

    def encode(self, design: Mapping[str, Any]) -> Array:
        """The row of a design that is written as under `designs:`."""
        return layout.encode(self._core.system.modules, checked_design(self._core.study, "design", design))

    def decode(self, row: ArrayLike) -> dict[str, Any]:
        """The inverse of `encode`."""
        return layout.decode(self._core.system.modules, self._valid(row))[0]

    def sample(self, count: int, seed: int = 0) -> Array:
        """Random designs that `choose` and the rules allow."""
        rng = np.random.default_rng(seed)
        return within_rules(self._core, self._core.space.sample(count, rng), rng)

    def repair(self, designs: ArrayLike, seed: int = 0) -> Array:
        """For each row of numbers, a nearby design that `choose` and the rules allow."""
        rounded = np.clip(np.round(np.nan_to_num(self._matrix(designs))), 0, limits.COUNT)
        rng = np.random.default_rng(seed)
        return within_rules(self._core, self._core.space.repair(rounded, rng), rng)

    def evaluate(self, designs: ArrayLike, metrics: Sequence[str] | None = None) -> dict[str, Array]:
        """The named metrics of each design; by default those of the objectives and constraints, and no others."""
        measures = [each.measure for each in self._core.criteria if each not in self._core.rules]
        if metrics is not None:
            measures = [
                self._core.metrics.require(label, "metrics")
                for label in ([metrics] if isinstance(metrics, str) else metrics)
            ]
        return self._core.values(self._valid(designs), measures)

    def score(self, designs: ArrayLike) -> tuple[Array, Array]:
        """Designs × objectives, to be minimised; and designs × 1: the violation, which is 0 if all requirements hold.

        An objective is the metric, negated if it is to be maximised. For a probability it is the odds against.
        """
        keys = self._core.scores(self._valid(designs), self._core.criteria)
        return np.nan_to_num(keys[:, : len(self._core.objectives)], nan=1e308), self._core.violation(keys)[:, None]
