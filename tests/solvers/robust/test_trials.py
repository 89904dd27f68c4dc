"""Designs on samples whose values are known."""

import numpy as np
from helpers import inner_problem, near, voters

from nvpopt.running.workers import Workers
from nvpopt.solvers.robust.trials import tally_of_all

WRONG = np.array([0.01, 0.2, 0.05, 0.3, 0.09, 0.11])
"""The first version's chance in each sample. The second's is always 0.1."""


class Samples:
    def __len__(self):
        return len(WRONG)

    def problem(self, index, keep=False):
        rows = voters(WRONG[index], 0.1)
        return inner_problem(
            versions=rows, choose={"versions": 1}, minimize="unreliability", subject_to="unreliability <= 0.1"
        )


def test_misses_are_counted_and_it_is_the_chance_that_is_averaged():
    samples = Samples()
    designs = samples.problem(0).space.unrank(np.arange(2))
    designs = designs[np.argsort(-designs[:, 0])]
    tally = tally_of_all(samples, designs, len(samples), Workers())
    assert tally.misses.tolist() == [3, 0]
    assert tally.expected_score() == near([WRONG.mean() / (1 - WRONG.mean()), 0.1 / 0.9])
