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
from ..problems.system import Subsystem
from ..solvers.heuristic.repair import within_rules
from ..study import limits
from ..study.errors import InputError
from ..study.study import checked_design
from .face import Face
from .logged import log_warnings
from .study import Study, checked

_WORST = 1e308
"""Stands for an undefined objective, since other optimisers cannot rank NaN."""


def _holds_counts(matrix: Array) -> bool:
    is_whole = matrix.dtype.kind in "iu" or np.all(matrix == np.round(matrix))
    return bool(is_whole and matrix.min(initial=0) >= 0 and matrix.max(initial=0) <= limits.COUNT)


def _are_designs(subsystem: Subsystem, rows: Array) -> bool:
    """Whether each row of counts is a design of this module."""
    copies, maintenance, units, votes = layout.columns(subsystem.module, rows)
    n = copies.sum(axis=1)
    valid = (votes >= 1) & (votes <= n) & (n <= limits.MEMBERS)
    valid &= np.all((copies == 0) | (maintenance > 0), axis=1)
    if subsystem.lanes:
        # Each version has a unit of its own, all units are of one kind, and a majority decides.
        valid &= (units.sum(axis=1) == n) & (units.max(axis=1) == n)
        valid &= votes == n // 2 + 1
    if subsystem.system.has_structure:  # it may be left out
        valid |= (n == 0) & ~units.any(axis=1) & (votes == 1)
    return bool(valid.all())


class Problem(Face[inner.Problem]):
    """Scores batches of designs, for optimisers of your own such as pymoo or Optuna.

    A design is a row of integers, whose meaning `columns` gives.

    Parameters
    ----------
    study : Study
        From `load` or `Study`.

    Examples
    --------
    >>> import nvpopt
    >>> versions = [{"name": "a", "cost": 10, "reliability": 0.99, "max_count": 5}]
    >>> study = nvpopt.Study(versions=versions, choose={"versions": [1, 3, 5]}, subject_to="reliability >= 0.999")
    >>> problem = nvpopt.Problem(study)
    >>> problem.columns
    ['versions.a', 'maintenance.a', 'votes']
    >>> problem.evaluate([[1, 1, 1], [3, 1, 2]], ["reliability"])
    {'reliability': array([0.99    , 0.999702])}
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
        """The designs as the metrics take them. They need not be among those that `choose` allows."""
        matrix = self._matrix(designs)
        if _holds_counts(matrix):
            matrix = matrix.astype(layout.DTYPE, copy=False)
            modules = zip(self._core.subsystems, layout.spans(self._core.system.modules), strict=True)
            if all(_are_designs(subsystem, matrix[:, span]) for subsystem, span in modules):
                return matrix
        raise InputError("some rows are not designs. Pass them through Problem.repair first.")

    @property
    def size(self) -> int:
        """How many designs `choose` allows."""
        return self._core.space.size

    @property
    def columns(self) -> list[str]:
        """What each number in a row stands for."""
        labels = []
        for module in self._core.system.modules:
            prefix = f"{module.name}." if module.name else ""
            labels += [f"{prefix}versions.{name}" for name in module.versions.names]
            labels += [f"{prefix}maintenance.{name}" for name in module.versions.names]
            labels += [f"{prefix}hardware.{name}" for name in module.hardware.names]
            labels.append(f"{prefix}votes")
        return labels

    @property
    def bounds(self) -> tuple[Array, Array]:
        """The least and the greatest value that is worth trying in each column."""
        lower: list[ArrayLike] = []
        upper: list[ArrayLike] = []
        for space in self._core.space.modules:
            rows = len(space.module.versions)
            votes = [architecture.m for architecture in space.architectures]
            least = np.hstack([space.software.low, [space.levels[0]] * rows, space.hardware.low, [min(votes)]])
            lower += [np.vstack([least, space.left_out]).min(axis=0)]
            upper += [space.software.high, [space.levels[-1]] * rows, space.hardware.high, [max(votes)]]
        return np.concatenate(lower).astype(int), np.concatenate(upper).astype(int)

    @property
    def objectives(self) -> list[str]:
        """The metrics that `score` gives, in its order."""
        return [criterion.measure.label for criterion in self._core.objectives]

    @property
    def constraints(self) -> list[str]:
        """The requirements, and then the rules, as text."""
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
        if isinstance(metrics, str):
            metrics = [metrics]
        if metrics is None:
            measures = [criterion.measure for criterion in self._core.criteria if criterion not in self._core.rules]
        else:
            measures = [self._core.metrics.require(label, "metrics") for label in metrics]
        return self._core.values(self._valid(designs), measures, uses_cache=True)

    def score(self, designs: ArrayLike) -> tuple[Array, Array]:
        """Designs × objectives, to be minimised; and designs × 1: the violation, which is 0 if all requirements hold.

        An objective is the metric, negated if it is to be maximised. For a probability it is the odds against.
        """
        scores = self._core.scores(self._valid(designs), self._core.criteria)
        objectives = scores[:, : len(self._core.objectives)]
        violation = self._core.violation(scores)
        return np.nan_to_num(objectives, nan=_WORST), violation[:, None]
