import pytest
from helpers import example, near
from studies import random_study

import nvpopt


@pytest.mark.parametrize(
    ("name", "design", "metric"),
    [
        ("xie-2014", "ABC", "max_unavailability"),
        ("levitin-2007", "m3", "deadline_unreliability"),
        ("goseva-1997", "three", "mttf"),
        ("dugan-lyu-1993", "triplex", "final_unacceptable_probability"),
    ],
)
def test_each_model_agrees_with_its_simulation(name, design, metric):
    table = nvpopt.simulate(example(name), design, samples=50_000, jobs=1).set_index("metric")
    assert table.verdict[metric] == "agrees"
    assert table.estimate[metric] == near(table.analytic[metric], 0.1)
    assert "disagrees" not in set(table.verdict)


@pytest.mark.parametrize("seed", range(25))
def test_no_figure_of_a_random_design_disagrees(seed):
    problem = nvpopt.Problem(study := random_study(seed))
    table = nvpopt.simulate(study, problem.decode(problem.sample(1, seed)), samples=10_000, jobs=1)
    assert list(table.metric[table.verdict == "disagrees"]) == []
