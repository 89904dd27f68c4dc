"""What belongs beside an optimum: the study's own designs, and how each fares under the uncertain inputs."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from .. import clock
from ..answers.records import DesignEntry, UnderUncertainty
from ..answers.scores import Entries, Scores
from ..evaluators.base import OutOfReach
from ..evaluators.intervals import binomial_interval
from ..study.errors import InputError
from . import sample_stacks
from .designs import named
from .sampling import Samples
from .solution import Solution

_MOST_NAMED, _MOST_SAMPLES = 8, 256
_SECONDS = 10.0


def _add_shares(groups: list[Scores], seed: int) -> None:
    """Of as many samples as there is time for."""
    problem, designs, meets = groups[0].problem, np.vstack([scores.designs for scores in groups]), []
    samples = Samples(problem.study, seed, min(problem.system.spec.samples, _MOST_SAMPLES))
    samples.check_extremes()
    measures = [each.measure for each in problem.criteria if each not in problem.rules]
    with suppress(clock.Stopped):
        for rows in sample_stacks.chunks(samples, designs, measures):
            meets += list(sample_stacks.sampled(samples, designs, measures, rows).meets)
    hits = iter(np.sum(meets, axis=0).tolist() if meets else ())
    for scores in groups:
        for row, count in zip(range(len(scores)), hits, strict=False):
            low, high = binomial_interval(count, len(meets))
            share = UnderUncertainty(samples=len(meets), share=count / len(meets), low=low, high=high)
            scores.extras[row]["under_uncertainty"] = share


def add_context(solution: Solution) -> None:
    answer, problem = solution.answer, solution.scores.problem
    rows, names = named(problem.study, None)
    try:
        with clock.allowing(min(max(solution.seconds_left, clock.GRACE), _SECONDS)):
            own = Scores(problem, rows[:_MOST_NAMED], names[:_MOST_NAMED])
            asked = len(answer.objectives) == 1 and any(each.requirement for each in problem.constraints)
            try:
                if problem.system.spec.uncertain and asked and len(solution.scores) and not answer.robust:
                    _add_shares([solution.scores, own], answer.seed)
            finally:
                answer.named_designs = list(Entries(own, DesignEntry)) or None
    except (InputError, OutOfReach, *clock.STOPS) as error:
        reason = str(error).partition("\n")[0] or "the time was up."
        answer.warnings.append(f"The named designs or the uncertain inputs are not set beside the answer: {reason}")
