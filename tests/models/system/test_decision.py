"""A new way of deciding is one class. The fold uses it, and the metrics that cannot are refused."""

import pytest
from helpers import batch_of, error_of, figures, near, one_of_each, voters, with_costs

import nvpopt
from nvpopt.evaluators.base import Chance
from nvpopt.models.system import decisions
from nvpopt.models.system.decision import Decision
from nvpopt.models.system.decisions import decision_of
from nvpopt.models.system.vote import Vote


class SecondTry(Vote):
    """A vote that is lost is tried once more, which no bound on a single vote allows for."""

    name = "a second try"
    copies_are_independent = False
    is_plain_vote = False

    def works(self, batch, scenario, lost):
        return Chance.of_failure(super().works(batch, scenario, lost).bad ** 2)


@pytest.fixture
def second_try(monkeypatch):
    monkeypatch.setattr(decisions, "DECISIONS", [SecondTry()])


ROWS = with_costs(voters(0.1, 0.2, 0.3), 3, 2, 1)


def test_a_decision_that_leaves_a_question_open_cannot_be_made():
    with pytest.raises(TypeError, match="survivors"):
        type("Unfinished", (Decision,), {"works": Vote.works})()


def test_the_fold_puts_fixed_parts_around_a_new_decision(second_try):
    rows = [ROWS[0] | {"depends_on": ["power"]}, ROWS[1]]
    design = {"versions": one_of_each(rows), "votes": 1}
    values = figures(design, versions=rows, fixed=[{"name": "power", "availability": 0.9}])
    assert values["unreliability"] == near(0.9 * 0.02**2 + 0.1 * 0.2**2)


def test_the_bounds_of_a_vote_are_not_used_for_dependent_copies(second_try):
    study = nvpopt.Study(versions=ROWS, choose={"versions": [1, 3]})
    assert nvpopt.check_bound(study, "unreliability", designs=6) is None


@pytest.mark.parametrize("metric", ["expected_time", "service_unreliability"])
def test_execution_times_refuse_all_but_a_plain_vote(second_try, metric):
    rows = [row | {"complexity": 1} for row in ROWS]
    keys = {"versions": rows, "hardware": [{"name": "u", "speed": 1}], "deadline": 5, "minimize": metric}
    assert "a plain vote, and cannot count a second try" in error_of(lambda: nvpopt.solve(nvpopt.Study(**keys)))


@pytest.mark.parametrize(
    ("keys", "units", "gates"),
    [
        ({}, 2, [("design vote is lost", 3, 2), ("design has no unit", 2, 2)]),
        ({"lanes": {"coverage": 1}}, 3, [(f"design vote {n}", 2, 1) for n in "123"] + [("design vote is lost", 3, 2)]),
    ],
)
def test_a_pool_is_a_gate_of_its_own_and_lanes_join_each_vote(keys, units, gates):
    design = {"versions": one_of_each(ROWS), "hardware": {"u": units}, "votes": 2}
    batch = batch_of(design, versions=ROWS, hardware=[{"name": "u", "availability": 0.9}], **keys)
    made = []

    def gate(label, inputs, failures):
        made.append((label, len(inputs), failures))
        return label

    decision_of(batch.subsystem).fault_tree(batch, gate, [["a"], ["b"], ["c"]], ["u"] * units)
    assert made == gates
    assert decision_of(batch.subsystem).fault_tolerance(batch) == [1]
