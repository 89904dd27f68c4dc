"""A search that needs its runners-up gives the best designs in order, whichever way it goes."""

import numpy as np
import pytest
from helpers import near
from studies.nodes import nth_problem
from studies.tunings import CRAMPED, PROOF_ALONE

from nvpopt.running.options import Options
from nvpopt.solvers.run import attempt


@pytest.mark.parametrize("number", range(10))
@pytest.mark.parametrize("family", ["one module", "series", "structure"])
def test_they_are_the_first_of_a_sorted_listing(family, number, tuned):
    tuned([PROOF_ALONE, CRAMPED][number % 2])
    problem = nth_problem(family, number)
    problem = problem.variant(problem.objectives[:1], problem.constraints)
    scores = problem.scores(problem.space.unrank(np.arange(problem.size)), problem.criteria)
    keep = [3, 30, 200][number % 3]

    outcome = attempt(problem, "exact", Options(), keep, needs_runners_up=True)
    assert outcome.proved
    assert outcome.scores[:, 0].tolist() == near(np.sort(scores[problem.violation(scores) == 0, 0])[:keep].tolist())
