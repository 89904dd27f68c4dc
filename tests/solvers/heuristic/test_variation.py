import numpy as np
import pytest
from studies import every_design, random_study
from studies.contract import problem_of
from studies.nodes import positions_in

from nvpopt.solvers.heuristic.first_design import guesses
from nvpopt.solvers.heuristic.variation import cross, mutate, unseen


@pytest.mark.parametrize("seed", range(16))
def test_guesses_mutants_and_children_are_designs_of_the_space(seed):
    study, rng = random_study(seed), np.random.default_rng(seed)
    problem = problem_of(study)
    mothers, fathers = problem.space.sample(100, rng), problem.space.sample(100, rng)
    mutants = mutate(problem.space, mothers, rng.integers(1, 4, 100), rng)
    made = np.vstack([guesses(problem), mutants, cross(problem.space, mothers, fathers, rng)])
    assert (positions_in(every_design(study), made) >= 0).all()
    assert np.any(mutants != mothers, axis=1).mean() > 0.3


def test_unseen_designs_keep_their_order():
    designs = np.array([[3], [1], [3], [2], [4]], dtype=np.int16)
    assert unseen(designs, {designs[1].tobytes()}, most=2).tolist() == [[3], [2]]
