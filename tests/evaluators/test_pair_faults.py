import brute_force
from helpers import near

from nvpopt.evaluators import Chance, RelatedFaults, vote


def test_pair_faults_are_exact_for_five_unlike_versions():
    q = [1e-9, 3e-6, 1e-4, 2e-3, 0.05]
    found = vote(Chance.of_failure(q), 3, RelatedFaults(pair=1e-5))
    assert found.bad == near(float(brute_force.vote_fails(q, 3, pair=1e-5)), 1e-12)
