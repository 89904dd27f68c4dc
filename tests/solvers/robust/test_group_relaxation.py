"""No node is ruled out for a group of samples if one of its completions meets the requirements in all of them."""

import numpy as np
import pytest
from helpers import voters, with_costs
from studies.contract import problem_of
from studies.module_nodes import bounds_above, trees_of
from studies.nodes import assert_at_most, fresh_search, nth_problem, positions_in
from studies.tunings import PROOF_ALONE

import nvpopt
from nvpopt.analysis.uncertainty.sampling import Samples
from nvpopt.solvers.bounds.relaxation import Relaxation
from nvpopt.solvers.bounds.sums import Sums
from nvpopt.solvers.robust.group_relaxation import GroupRelaxation
from nvpopt.solvers.robust.sieve import Sieve


def check_every_node(problem):
    """Returns for each design whether it meets all samples, and whether the bounds at its leaf say that it may."""
    samples = Samples(problem.study, seed=0)
    sieve = Sieve(samples, 0, PROOF_ALONE, check=lambda *_: None)
    relaxations = [sieve.relaxation(index) for index in range(len(samples))]
    designs = problem.space.unrank(np.arange(problem.size))
    searches = [fresh_search(relaxation.problem) for relaxation in relaxations]
    meets_all = np.all([search.is_feasible(search.scores(designs)) for search in searches], axis=0)
    assert set(np.flatnonzero(meets_all)) <= set(sieve.survivors(designs))

    first, may_meet_all = searches[0], np.zeros(len(designs), dtype=bool)
    scores = first.scores(designs)
    for tree in trees_of(first, GroupRelaxation.joining(relaxations, first.sums)):
        for leaves, bounds in bounds_above(tree):
            positions = positions_in(designs, leaves)
            assert_at_most(bounds[meets_all[positions]], scores[positions][meets_all[positions]])
            may_meet_all[positions] = first.is_feasible(bounds)
    assert may_meet_all[meets_all].all()
    return meets_all, may_meet_all


@pytest.mark.parametrize("number", range(16))
def test_on_random_studies(number):
    check_every_node(nth_problem("robust", number, lambda keys: "modules" not in keys))


def test_each_sample_is_held_to_its_own_limit():
    laws = {f"versions.{name}.failure_probability": {"low": 0.01, "high": 0.2} for name in "abcde"}
    laws["subject_to.unreliability"] = {"low": 0.01, "high": 0.08}
    study = nvpopt.Study(
        versions=with_costs(voters(*[0.1] * 8, max_count=2), *range(1, 9)),
        choose={"versions": [3, 5]},
        subject_to="unreliability <= 0.01",
        uncertain={path: law | {"distribution": "uniform"} for path, law in laws.items()},
        confidence=1,
        samples=8,
    )
    meets_all, may_meet_all = check_every_node(problem_of(study))
    # At a leaf the bound of a plain vote is its value.
    assert 0 < meets_all.sum() < len(meets_all)
    assert may_meet_all.tolist() == meets_all.tolist()


def test_each_sample_has_its_own_hardware():
    """Each sample's limit is just over what its own units allow. Some are far below what the first sample's do."""
    study = nvpopt.Study(versions=voters(0.0, cost=1), hardware=[{"name": "unit", "cost": 1, "availability": 0.9}])
    samples = [
        problem_of(study.replace({"hardware.unit.availability": up, "subject_to": f"unreliability <= {limit}"}))
        for up, limit in [(0.9, 0.11), (0.99, 0.011)]
    ]
    relaxations = [Relaxation.of(sample, Sums(sample), sample.constraints) for sample in samples]
    first = fresh_search(samples[0])
    (tree,) = trees_of(first, GroupRelaxation.joining(relaxations, first.sums))
    assert [first.is_feasible(bounds).tolist() for _, bounds in bounds_above(tree)] == [[True]] * 3
