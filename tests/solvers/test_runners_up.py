"""A search that needs its runners-up gives the best designs in order, whichever way it goes."""

import numpy as np
import pytest
from helpers import near
from studies.nodes import nth_problem
from studies.tunings import CRAMPED, PROOF_ALONE

import nvpopt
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


def test_on_a_structure_a_part_that_another_beats_can_still_be_second(tuned):
    tuned(PROOF_ALONE)
    offers = {"good": (1, 0.01), "poor": (2, 0.02)}
    rows = [{"name": name, "cost": cost, "failure_probability": chance} for name, (cost, chance) in offers.items()]
    study = nvpopt.Study(
        versions=rows,
        modules=[{"name": "a"}, {"name": "b"}],
        structure={"any": ["a", "b"]},
        choose={"versions": 1},
        minimize="unreliability",
    )
    near_the_best = nvpopt.alternatives(study, within="100%", solver="exact").designs
    assert [design.metrics["unreliability"] for design in near_the_best] == near([1e-4, 2e-4, 2e-4])
