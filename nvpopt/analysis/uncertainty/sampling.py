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
from ...study.schema.laws import Law
from ...study.study import CheckedStudy, changed
from ..side_search import FEW_STEPS, side_search

METHODS = ("sobol", "lhs")

_CACHED_MODULES = 4096
"""The problems of samples are kept until they hold so many modules in all."""

_EDGE = 1e-16
"""Quantiles stay so far from 0 and 1, where a distribution may be infinite."""

_SMALLEST = 1e-300
"""A draw that is nearer to 0 counts as 0."""


def _uniform(count: int, width: int, method: str, rng: np.random.Generator) -> Array:
    """Count × width: points that cover the unit cube evenly."""
    from scipy.stats import qmc

    if method == "lhs":
        return qmc.LatinHypercube(width, rng=rng).random(count)
    power_of_two = (count - 1).bit_length()  # Sobol's points come in such numbers
    return qmc.Sobol(width, bits=52, rng=rng).random_base2(power_of_two)[:count]


def _draws(path: str, law: Law, quantiles: Array) -> Array:
    """The values of one input."""
    draws = law.build().ppf(np.clip(quantiles, _EDGE, 1 - _EDGE))
    draws = np.where(np.abs(draws) < _SMALLEST, 0.0, draws)
    is_count = path.endswith(".faults")
    return draws.round() if is_count else draws


class Samples:
    """`values` is samples × paths. A path with a wildcard gets one draw for all that it names."""

    def __init__(
        self, study: CheckedStudy, seed: int, count: int | None = None, method: str = "sobol", stream: int = 0
    ) -> None:
        laws = study.spec.uncertain
        if count is None:
            count = study.spec.samples
        if not laws:
            raise InputError(
                f"{study.document.place()}: the study has no 'uncertain' block. Add one, as in "
                "'uncertain: {versions.A.cost: {distribution: uniform, low: 80, high: 150}}'."
            )
        if method not in METHODS:
            raise InputError(f"unknown sampling method '{method}'. Choose sobol or lhs.")
        if not 2 <= count <= limits.GRID_POINTS:
            raise InputError(f"samples is {count}. Give from 2 to {limits.GRID_POINTS:,}.")

        self.study = study
        self.paths = list(laws)
        rng = np.random.default_rng([seed, stream])
        quantiles = _uniform(count, len(laws), method, rng)
        columns = [_draws(path, laws[path], quantiles[:, column]) for column, path in enumerate(self.paths)]
        self.values = np.column_stack(columns)
        self._problems: dict[int, Problem] = {}

    def __len__(self) -> int:
        return len(self.values)

    def __getstate__(self) -> dict[str, Any]:
        """A worker gets the values, and builds the problems that it needs."""
        return vars(self) | {"_problems": {}}

    def problem(self, index: int, keep: bool = False) -> Problem:
        """The study with one sample's values. If it is kept, its caches serve later calls."""
        if index in self._problems:
            return self._problems[index]
        drawn = zip(self.paths, self.values[index].tolist(), strict=True)
        settings = [("uncertain", None), ("confidence", None), *drawn]
        try:
            problem = problem_of(changed(self.study, settings, "uncertain"))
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
        lowest = self.values.argmin(axis=0).tolist()
        highest = self.values.argmax(axis=0).tolist()
        for index in sorted({*lowest, *highest}):
            self.problem(index)


def _optimum_of_sample(shared: tuple[Samples, Runner], index: int) -> list[list[int]]:
    samples, runner = shared
    problem = samples.problem(index).with_objective()
    return side_search(problem, runner, FEW_STEPS).designs.tolist()


def sample_optima(samples: Samples, runner: Runner, count: int) -> list[list[int]]:
    """The best design of each of the first samples, in a third of what is left of any time limit."""
    shared = samples, runner.sharing(3 * count)
    first_samples = range(min(count, len(samples)))
    optima = runner.map("optima of samples", _optimum_of_sample, shared, first_samples)
    return [design for designs in optima for design in designs]
