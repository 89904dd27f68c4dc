"""Runs and missions, against the papers of Goševa-Popstojanova and Grnarov and closed forms."""

from math import exp

from helpers import config, example, figures, near

import nvpopt


def test_the_1995_paper_needs_three_versions_under_p1():
    best = nvpopt.solve(example("goseva-1995")).best
    assert best.design["versions"] == {"v": 3}
    assert best.metrics["run_failure_probability"] == near(2.64e-8, 2e-3)


def test_the_mttf_of_the_1997_paper():
    study = example("goseva-1997", {"profile": [{"probability": 1, "failure_rate": 1e-8, "execution_rate": 0.5}]})
    table = nvpopt.evaluate(study, [{"versions": {"v": n}} for n in (1, 3, 5, 7)])
    assert list(table.mttf) == near([6.137e6, 5.231e12, 4.526e18, 3.847e24], 2e-4)


def test_common_faults_turn_a_success_into_a_functional_failure():
    keys = {
        "versions": [{"name": "v"}],
        "deadline": 3,
        "profile": [{"probability": 1, "failure_rate": 0, "execution_rate": 1}],
    }
    found = figures({"versions": {"v": 3}}, **keys, related_faults={"all": 0.1, "voter": 0.2, "pair": 0.3})
    done = 1 - exp(-3)
    assert found.functional_failure_probability == near((3 * done**2 - 2 * done**3) * (1 - 0.9 * 0.8))


def test_evaluate_names_the_category_in_which_voting_hurts(cli):
    path = config("goseva-1995")
    assert "make things worse" not in cli("evaluate", path).stderr
    assert "In run category hard" in cli("evaluate", path, "--set", "profile.2.failure_rate=1").stderr
