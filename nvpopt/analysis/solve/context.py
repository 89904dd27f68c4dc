"""What belongs beside an optimum: the study's own designs, and how each fares under the uncertain inputs."""

from __future__ import annotations

import numpy as np

from ... import clock
from ...answers.records import DesignEntry, UnderUncertainty
from ...answers.scores import Entries, Scores
from ...evaluators.base import OutOfReach
from ...evaluators.intervals import binomial_interval
from ...problems.problem import Problem
from ...study.errors import InputError
from ..designs import named
from ..explore.standing import add_standing
from ..solution import Solution
from ..uncertainty import sample_stacks
from ..uncertainty.sampling import Samples

_FEWEST_SAMPLES, _MOST_SAMPLES = 32, 256
_SIZE_OF_ALL_SAMPLES = 2**16
"""Each sample is a study of its own, so a large one gets fewer. The size counts a design's columns and the nodes."""


def _sample_count(problem: Problem) -> int:
    size = problem.space.spans[-1].stop + len(problem.system.arrangement.diagram)
    count = _MOST_SAMPLES
    while count > _FEWEST_SAMPLES and count * size > _SIZE_OF_ALL_SAMPLES:
        count //= 2  # Sobol samples are even only in powers of two
    return min(count, problem.system.spec.samples)


def _add_shares(groups: list[Scores], seed: int) -> list[str]:
    """Add the share of the samples in which each design meets the requirements. Returns any warning."""
    clock.check()
    problem = groups[0].problem
    designs = np.vstack([scores.designs for scores in groups])
    samples = Samples(problem.study, seed, _sample_count(problem))
    samples.check_extremes()
    measures = [criterion.measure for criterion in problem.criteria if criterion not in problem.rules]
    meets, warnings = [], []
    try:
        for rows in sample_stacks.chunks(samples, designs, measures):
            meets += list(sample_stacks.sampled(samples, designs, measures, rows).meets)
    except clock.Stopped as stop:
        tried = f"{len(meets)} of {len(samples)} samples"
        warnings.append(f"{clock.in_words(stop)}, so only {tried} of the uncertain inputs were tried.")
    hits = iter(np.sum(meets, axis=0).tolist() if meets else ())
    for scores in groups:
        for row, count in zip(range(len(scores)), hits, strict=False):
            low, high = binomial_interval(count, len(meets))
            share = UnderUncertainty(samples=len(meets), share=count / len(meets), low=low, high=high)
            scores.extras[row].under_uncertainty = share
    return warnings


def add_context(solution: Solution) -> None:
    answer, problem = solution.answer, solution.scores.problem
    rows, names = named(problem.study, None)
    left_out = "named designs or the uncertain inputs are not set beside the answer"
    asked = len(answer.objectives) == 1 and any(criterion.requirement for criterion in problem.constraints)
    try:
        named_scores = Scores(problem, rows, names)
        try:
            if problem.system.spec.uncertain and asked and len(solution.scores) and not answer.robust:
                answer.warnings += _add_shares([solution.scores, named_scores], answer.seed)
        finally:
            answer.named_designs = list(Entries(named_scores, DesignEntry)) or None
            add_standing(answer.named_designs or [], named_scores, solution.scores)
    except (InputError, OutOfReach) as error:
        first_line = str(error).partition("\n")[0]
        answer.warnings.append(f"The {left_out}: {first_line}")
    except clock.STOPS as stop:
        answer.warnings.append(f"{clock.in_words(stop)}, so the {left_out}.")
