"""Which metrics a study has, under which labels, and how its modules' values combine."""

import numpy as np
import pytest
from helpers import error_of, inner_problem, near, voters, with_costs

import nvpopt

MODULES = [
    {"name": "m1", "versions": with_costs(voters(1e-20, 0.2), 1, 2)},
    {"name": "m2", "versions": with_costs(voters(3e-20, 0.4), 10, 20)},
]


def test_in_series_costs_add_and_small_failure_probabilities_keep_their_digits():
    problem = inner_problem(modules=MODULES)
    labels = ["total_cost", "unreliability", "m2.unreliability"]
    both_a, both_b = [1, 0, 1, 0, 1] * 2, [0, 1, 0, 1, 1] * 2
    values = problem.values(np.array([both_a, both_b]), [problem.metrics.find(label) for label in labels])

    assert values["total_cost"].tolist() == [11, 22]
    assert values["unreliability"] == near([4e-20, 1 - 0.8 * 0.6])
    assert values["m2.unreliability"] == near([3e-20, 0.4])


def test_a_modules_design_that_many_systems_share_is_scored_once():
    sizes = []

    def copies(batch):
        sizes.append(len(batch))
        return batch.versions.sum(axis=1)

    nvpopt.register(copies, nvpopt.Metric("copies", "how many versions run", across="sum"))
    problem = inner_problem(modules=MODULES)
    designs = problem.space.sample(1000, np.random.default_rng(0))
    values = problem.values(designs, [problem.metrics.find("copies")])

    assert (values["copies"] == designs[:, [0, 1, 5, 6]].sum(axis=1)).all()
    assert sizes == [3, 3]


def test_a_metric_is_available_just_where_its_data_is():
    problem = inner_problem(modules=[MODULES[0], {"name": "m2", "versions": [{"name": "c", "cost": 1}]}])
    labels = {measure.label for measure in problem.metrics.available}
    assert {"total_cost", "m2.total_cost", "m1.reliability"} <= labels
    assert not {"reliability", "m2.reliability", "m1.min_availability"} & labels


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("cost", "Did you mean 'total_cost'"),
        ("zzz", "Run nvpopt metrics"),
        ("m3.reliability", "unknown module 'm3'"),
        ("min_availability", "needs"),
        ("rule 1", "unknown metric"),
    ],
)
def test_a_label_that_cannot_be_computed_says_why(label, words):
    problem = inner_problem(modules=MODULES, rules=[{"never_together": ["a", "b"]}])
    assert words in error_of(problem.metrics.require, label, "here")
