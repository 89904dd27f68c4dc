import math
from itertools import product

import brute_force
import numpy as np
import pytest
from helpers import example, figures, near, one_of_each, voters
from hypothesis import given
from hypothesis import strategies as st

import nvpopt
from nvpopt.evaluators import Chance, UFunction, speed_pmf, time_pmf, work_pmf

versions = st.lists(
    st.tuples(st.sampled_from([0, 1e-12, 0.2]), st.sampled_from([0.3, 1, 2, 2.5])), min_size=1, max_size=4
)
units = st.lists(
    st.tuples(st.sampled_from([0, 1e-9, 0.3]), st.sampled_from([0.1, 0.2, 1, 1.7])), min_size=1, max_size=3
)


def module(software, hardware, m):
    rows = [{"name": f"v{i}", "failure_probability": q, "complexity": c} for i, (q, c) in enumerate(software)]
    pool = [{"name": f"u{i}", "availability": f"{1 - q:.9f}", "speed": x} for i, (q, x) in enumerate(hardware)]
    return {"versions": rows, "hardware": pool}, {
        "versions": one_of_each(rows),
        "hardware": one_of_each(pool),
        "votes": m,
    }


def agree(found, pmf, deadline):
    on_time, right = sum(p for t, p in pmf.items() if t < deadline), sum(pmf.values())
    assert [found.deadline_reliability, found.deadline_unreliability] == near([float(on_time), float(1 - on_time)])
    assert found.unreliability == near(float(1 - right))
    mean = sum(t * p for t, p in pmf.items()) / right
    assert [found.expected_time, found.min_time, found.max_time] == near([*map(float, (mean, min(pmf), max(pmf)))])


@given(versions, units, st.data(), st.sampled_from([0, 0.01]), st.sampled_from([1, 2, 5, 10]))
def test_every_figure_equals_that_of_all_states_listed(software, hardware, data, pair, deadline):
    m, related = data.draw(st.integers(1, len(software))), {"pair": pair, "all": pair / 7, "voter": pair / 3}
    keys, design = module(software, hardware, m)
    found = figures(design, **keys, deadline=deadline, related_faults=related)
    agree(found, brute_force.execution_times(software, m, hardware, **related), deadline)


@given(st.lists(st.tuples(versions, units), min_size=2, max_size=3), st.sampled_from([3, 10, 30]))
def test_the_times_of_modules_in_series_add(parts, deadline):
    total, modules, design = {0: 1}, [], {}
    for number, (software, hardware) in enumerate(parts):
        keys, design[f"m{number}"] = module(software, hardware, m := len(software) // 2 + 1)
        modules.append({"name": f"m{number}", **keys})
        before, total = total, {}
        for (s, p), (t, q) in product(before.items(), brute_force.execution_times(software, m, hardware).items()):
            total[s + t] = total.get(s + t, 0) + p * q
    agree(figures({"modules": design}, modules=modules, deadline=deadline), total, deadline)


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


def test_a_task_that_ends_at_the_deadline_is_late_even_if_floats_round():
    keys, design = module([(0, 0.3)], [(0, 0.1), (0, 0.2)], 1)
    assert figures(design, **keys, deadline=1).deadline_reliability == 0
    assert figures(design, **keys, deadline=1.000001).deadline_reliability == 1


def test_the_pmf_is_available_to_the_caller():
    work = work_pmf(Chance.of_failure([[0.1], [0.2], [0.3]]), np.array([[3.0], [1.0], [2.0]]), 2)
    speed = speed_pmf(np.array([[2, 1]]), np.array([1.0, 2.0]), Chance.of_failure([0.1, 0.4]))
    pmf = time_pmf(work.pmf, speed).take(0)
    expected = brute_force.execution_times([(0.1, 3), (0.2, 1), (0.3, 2)], 2, [(0.1, 1), (0.1, 1), (0.4, 2)])
    assert list(pmf.values) == near([float(t) for t in sorted(expected)])
    assert list(pmf.probabilities) == near([float(expected[t]) for t in sorted(expected)])


def test_any_operator_composes_u_functions():
    die = UFunction(np.arange(1.0, 7), np.full(6, 1 / 6))
    assert list(die.compose(die, np.maximum).probabilities) == near([(2 * k - 1) / 36 for k in range(1, 7)])


def test_a_distribution_with_too_many_terms_is_refused_with_a_remedy():
    pool = [{"name": f"u{i}", "speed": math.log(i + 2.345), "availability": 0.9} for i in range(40)]
    problem = nvpopt.Problem(nvpopt.Study(versions=voters(0.1, complexity=5), hardware=pool, deadline=1))
    with pytest.raises(nvpopt.OutOfReach, match="Round the speeds"):
        problem.evaluate(problem.encode({"versions": {"a": 1}, "hardware": one_of_each(pool)}), ["expected_time"])
