"""Studies whose limits are one good design's own figures. A bound that is the least bit too high then loses it."""

from dataclasses import replace

import numpy as np
import pytest
from studies.nodes import nth_problem
from studies.tunings import CRAMPED, PROOF_ALONE

from nvpopt.problems.metrics.criterion import slack
from nvpopt.running.options import Options
from nvpopt.solvers.pareto import undominated
from nvpopt.solvers.run import attempt
from nvpopt.solvers.search import Refusal


@pytest.mark.parametrize("number", range(10))
@pytest.mark.parametrize(
    ("solver", "family"), [("exact", "one module"), ("exact", "series"), ("exact", "structure"), ("milp", "series")]
)
def test_a_design_that_no_other_beats_is_found_under_its_own_figures(solver, family, number, tuned):
    tuned([PROOF_ALONE, CRAMPED][number % 2])
    problem = nth_problem(family, number)
    scores = problem.scores(problem.space.unrank(np.arange(problem.size)), problem.criteria)
    scores = scores[~np.isnan(scores).any(axis=1)]
    needles = scores[undominated(scores)]
    needles = needles[np.isfinite(needles).all(axis=1)]

    for needle in needles[:: 1 + len(needles) // 3]:
        limits = (needle + slack(needle)).tolist()
        limited = [replace(criterion, limit=limit) for criterion, limit in zip(problem.criteria, limits, strict=True)]
        try:
            outcome = attempt(problem.variant(problem.objectives[:1], limited), solver, Options())
        except Refusal:
            assert solver == "milp"
            return
        assert outcome.status == "optimal"
        # The tolerance may let in a neighbour too.
        best = scores[np.all(scores <= limits, axis=1), 0].min()
        assert outcome.scores[0, 0] == pytest.approx(best, rel=1e-9, abs=0)
