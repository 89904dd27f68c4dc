"""A family stands for each of its members."""

import numpy as np

from nvpopt.evaluators.chance import Chance
from nvpopt.solvers.exact.structure.families import Families


def test_a_family_has_the_chances_of_its_head_and_the_least_features_of_its_members():
    heads = np.array([3, 1, 3, 3, 1])
    features = np.array([[1, 9], [4, 4], [7, 2], [5, 5], [3, 6]])
    families = Families.of(heads, features, Chance.of_failure([[0.5], [0.1], [0.4], [0.3], [0.2]]))
    assert families.size == 2
    assert families.features[:2].tolist() == [[3, 4], [1, 2]]
    assert families.chances.bad[:2].ravel().tolist() == [0.1, 0.3]

    positions, entries = families.members(np.array([1, 0, 1]))
    assert positions.tolist() == [0, 0, 0, 1, 1, 2, 2, 2]
    assert families.options[entries].tolist() == [0, 2, 3, 1, 4, 0, 2, 3]
    assert np.array_equal(families.features[entries], features[families.options[entries]])
