"""Execution time, against the examples of Levitin (2005)."""

import brute_force
import numpy as np
from helpers import example, figures, near
from support.timed_modules import module

import nvpopt
from nvpopt.evaluators import Chance, speed_pmf, time_pmf, work_pmf


def test_levitin_example_1():
    software = [(0.3, 6), (0.4, 7), (0.2, 10), (0.4, 12), (0.1, 13)]
    keys, design = module(software, [(0.1, 4), (0.2, 6)], 3)
    found = figures(design, **keys, deadline=10)
    assert [found.reliability, found.deadline_reliability] == near([0.854011, 0.697152], 1e-6)
    assert found.expected_time == near(6.086, 1e-4)


def test_levitin_tables_5_and_6():
    table = nvpopt.evaluate(example("levitin-2007"))
    assert list(table.min_time) == near([4.9, 5.59, 5.661, 6.524, 9.133], 2e-3)
    assert list(table.reliability[:3]) == near([0.981, 0.871, 0.567], 1e-3)
    assert list(table.reliability.iloc[[0, 3, 4]]) == near([0.981429, 0.981397, 0.981246], 1e-6)
    assert list(table.expected_time) == near([6.796, 7.270, 7.391, 8.785, 11.860], 1e-4)
    assert table.max_time["m2"] == near(54.67, 1e-4)


def test_the_pmf_is_available_to_the_caller():
    work = work_pmf(Chance.of_failure([[0.1], [0.2], [0.3]]), np.array([[3.0], [1.0], [2.0]]), 2)
    speed = speed_pmf(np.array([[2, 1]]), np.array([1.0, 2.0]), Chance.of_failure([0.1, 0.4]))
    pmf = time_pmf(work.pmf, speed).take(0)
    expected = brute_force.execution_times([(0.1, 3), (0.2, 1), (0.3, 2)], 2, [(0.1, 1), (0.1, 1), (0.4, 2)])
    assert list(pmf.values) == near([float(t) for t in sorted(expected)])
    assert list(pmf.probabilities) == near([float(expected[t]) for t in sorted(expected)])
