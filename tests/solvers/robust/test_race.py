import numpy as np
import pytest
from studies import every_design, random_study
from studies.contract import problem_of, race_of
from studies.nodes import assert_at_most
from studies.oracle import scored
from studies.tunings import PROOF_ALONE

from nvpopt.running.workers import Workers
from nvpopt.solvers.robust.race import RobustSearch
from nvpopt.solvers.robust.trials import tally_of_all


@pytest.mark.parametrize("seed", range(12))
def test_scores_are_the_means_over_the_samples_and_no_bound_on_the_way_passes_them(seed):
    study = random_study(seed, "robust")
    problem, designs = problem_of(study), every_design(study)[::5]
    search = RobustSearch.of(problem, race_of(problem), PROOF_ALONE)
    search.average_prices()
    scores, (expected, is_feasible) = search.scores(designs), scored(study, designs)
    assert search.is_feasible(scores).tolist() == is_feasible.tolist()
    np.testing.assert_allclose(np.nan_to_num(scores[is_feasible, :1]), expected[is_feasible], rtol=1e-9)

    assert_at_most(search.lower_bounds(designs), scores)
    for done in (1, len(search.race.samples)):
        tally = tally_of_all(search.race.samples, designs, done, Workers())
        assert_at_most(search._bounds_after(designs, tally), scores)
