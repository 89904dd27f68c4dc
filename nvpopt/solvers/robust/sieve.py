"""Ruling out designs of one module by their bounds in the hardest samples. That costs far less than scoring them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...evaluators.base import Array
from ..bounds.finished import finished_rests
from ..bounds.premises import with_sound_bounds
from ..bounds.relaxation import Relaxation
from ..bounds.sums import Sums
from ..tuning import Tuning
from .trials import Samples

_INSTANTS = 2
"""A group of samples multiplies the cases in the tables, so each sample bounds a curve at few instants."""
_SAMPLES_PER_MISS = 10
_SPARE_MISSES = 4
"""With these two: a design that is far from the confidence misses too often within the samples that are tried."""


class Sieve:
    def __init__(
        self, samples: Samples, allowed_misses: int, tuning: Tuning, check: Callable[[str, int], None]
    ) -> None:
        """`check` is told of the progress, and may stop the work."""
        self._samples = samples
        self._allowed_misses = allowed_misses
        self._tuning = tuning
        self._check = check
        self._relaxations: dict[int, Relaxation] = {}
        self.hardest_first = list(range(len(samples)))

    def reorder(self, design: Array) -> None:
        """Put the samples in the order of how near one good design comes to a limit in each."""
        least_margins = []
        for index in range(len(self._samples)):
            problem = self._samples.problem(index, keep=True)
            requirements = [criterion for criterion in problem.constraints if criterion.requirement]
            scores = problem.scores(design[None], requirements)[0].tolist()
            margins = [criterion.margin(score) or 0.0 for criterion, score in zip(requirements, scores, strict=True)]
            least_margins.append(min(margins, default=0.0))
        self.hardest_first = np.argsort(least_margins, kind="stable").tolist()

    def relaxation(self, index: int) -> Relaxation:
        """The bounds of one sample's requirements."""
        if index not in self._relaxations:
            problem = with_sound_bounds(self._samples.problem(index, keep=True).with_objective())
            problem.system.bound_instants = _INSTANTS
            self._relaxations[index] = Relaxation.of(problem, Sums(problem), problem.constraints)
        return self._relaxations[index]

    def survivors(self, designs: Array) -> Array:
        """The positions of the designs that are not shown to miss too often."""
        left = np.arange(len(designs))
        misses = np.zeros(len(designs), dtype=int)
        for index in self.hardest_first[: _SAMPLES_PER_MISS * (self._allowed_misses + _SPARE_MISSES)]:
            if len(left) < self._tuning.sieved_designs:
                break
            self._check("designs left", len(left))
            relaxation = self.relaxation(index)
            sums = relaxation.sums.lower_bounds(designs[left])
            lower_bounds = relaxation.sums.with_rests(sums, finished_rests(relaxation, designs[left]))
            misses[left] += ~np.all(lower_bounds <= relaxation.problem.limits, axis=1)
            left = left[misses[left] <= self._allowed_misses]
        return left
