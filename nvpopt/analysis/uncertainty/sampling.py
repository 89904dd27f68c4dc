"""Seeded samples of a study's uncertain inputs."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...evaluators.base import Array
from ...models.registry import problem_of
from ...problems.problem import Problem
from ...running.runner import Runner
from ...study import limits
from ...study.errors import InputError
from ...study.study import CheckedStudy, changed
from ..side_search import FEW_STEPS, side_search

METHODS = ("sobol", "lhs")
_CACHED_MODULES = 4096


def _uniform(count: int, width: int, method: str, rng: np.random.Generator) -> Array:
    from scipy.stats import qmc

    if method == "lhs":
        return qmc.LatinHypercube(width, rng=rng).random(count)
    return qmc.Sobol(width, bits=52, rng=rng).random_base2((count - 1).bit_length())[:count]


class Samples:
    """`values` is samples × paths. A path with a wildcard gets one draw for all that it names."""

    def __init__(
        self, study: CheckedStudy, seed: int, count: int | None = None, method: str = "sobol", stream: int = 0
    ) -> None:
        laws, count = study.spec.uncertain, study.spec.samples if count is None else count
        if not laws:
            raise InputError(
                f"{study.document.place()}: the study has no 'uncertain' block. Add one, as in "
                "'uncertain: {versions.A.cost: {distribution: uniform, low: 80, high: 150}}'."
            )
        if method not in METHODS:
            raise InputError(f"unknown sampling method '{method}'. Choose sobol or lhs.")
        if not 2 <= count <= limits.GRID_POINTS:
            raise InputError(f"samples is {count}. Give from 2 to {limits.GRID_POINTS:,}.")
        self.study, self.paths = study, list(laws)
        levels = np.clip(_uniform(count, len(laws), method, np.random.default_rng([seed, stream])), 1e-16, 1 - 1e-16)
        self.values = np.column_stack([law.build().ppf(u) for law, u in zip(laws.values(), levels.T, strict=True)])
        self.values[np.abs(self.values) < 1e-300] = 0.0
        for column, path in enumerate(self.paths):
            if path.endswith(".faults"):
                self.values[:, column] = self.values[:, column].round()
        self._problems: dict[int, Problem] = {}

    def __len__(self) -> int:
        return len(self.values)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_problems": {}}

    def problem(self, index: int, keep: bool = False) -> Problem:
        """The study with one sample's values. If it is kept, its caches serve later calls."""
        if index in self._problems:
            return self._problems[index]
        try:
            settings = zip(self.paths, self.values[index].tolist(), strict=True)
            problem = problem_of(
                changed(self.study, [("uncertain", None), ("confidence", None), *settings], "uncertain")
            )
        except InputError as error:
            place = self.study.document.place("uncertain")
            raise InputError(
                f"{place}: a sample of the uncertain inputs is not a valid study. Use distributions that stay within "
                "range, such as beta for a probability.",
                *error.messages,
            ) from None
        if keep and len(self._problems) * len(self.study.modules) < _CACHED_MODULES:
            self._problems[index] = problem
        return problem

    def check_extremes(self) -> None:
        """Find an invalid sample before the long run, and not in the middle of it."""
        for path in self.paths:
            if "choose" in path.split(".") or path.endswith(("min_count", "max_count")):
                place = self.study.document.place("uncertain", path)
                raise InputError(f"{place}: {path} sets which designs there are, so it cannot be uncertain. Sweep it.")
        for index in sorted({*self.values.argmin(axis=0).tolist(), *self.values.argmax(axis=0).tolist()}):
            self.problem(index)


def _pilot(shared: tuple[Samples, Runner], index: int) -> list[list[int]]:
    samples, runner = shared
    return side_search(samples.problem(index).with_objective(), runner, FEW_STEPS).designs.tolist()


def sample_optima(samples: Samples, runner: Runner, count: int) -> list[list[int]]:
    """The best design of each of the first samples, in a third of what is left of any time limit."""
    shared = samples, runner.sharing(3 * count)
    return [
        row for rows in runner.map("optima of samples", _pilot, shared, range(min(count, len(samples)))) for row in rows
    ]
