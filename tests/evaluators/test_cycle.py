"""A run time as atoms and a continuous part: an exponential time that is cut at a deadline."""

from math import exp

import numpy as np
import pytest
from helpers import near

from nvpopt.evaluators import Chance
from nvpopt.evaluators.cycle import Cycle, Law

DEADLINE = 2.3
CYCLE = Cycle(lambda t: Chance(-np.expm1(-t), np.exp(-t)), DEADLINE, np.array([1.0]), np.linspace(0, DEADLINE, 9), 1.0)


def test_the_runs_that_are_cut_are_the_only_atom():
    law = Law(CYCLE)
    assert (law.at.tolist(), law.mass, law.smooth) == ([DEADLINE], near([exp(-DEADLINE)]), near(1 - exp(-DEADLINE)))


def test_if_long_runs_are_left_out_the_rest_is_rescaled():
    law = Law(CYCLE._replace(cut=False))
    assert len(law.at) == 0
    assert law.beyond(np.array([1.0])) == near([(exp(-1) - exp(-DEADLINE)) / (1 - exp(-DEADLINE))])


@pytest.mark.parametrize("step", [0.5, 0.07])
def test_any_lattice_keeps_the_whole_probability_and_the_mean(step):
    law = Law(CYCLE)
    points, mass = law.atoms(step)
    smooth = law.continuous(step, DEADLINE)
    assert mass.sum() + smooth.sum() == near(1)
    assert step * (points @ mass + np.arange(len(smooth)) @ smooth) == near(1 - exp(-DEADLINE))
