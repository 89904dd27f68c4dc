import numpy as np
import pytest
from helpers import near
from hypothesis import given
from hypothesis import strategies as st
from studies.oracle import front_of

import nvpopt
from nvpopt.solvers.archive import Archive, tied_scores


def numbered(scores):
    return np.arange(len(scores))[:, None]


def test_ties_that_arrive_one_by_one_do_not_chain():
    archive = Archive.empty([0], keep=1, design_width=1, score_count=2)
    for step in range(50):
        archive.add(np.array([[step]]), np.array([[1 + 4e-13 * step, 100.0 - step]]))
    assert archive.members.designs.tolist() == [[2]]


def test_scores_that_differ_by_rounding_tie():
    scores = np.array([[0.1 + 0.2], [0.3], [0.3 + 1e-9]])
    assert tied_scores(scores)[:, 0].tolist() == [0.3, 0.3, 0.3 + 1e-9]


def test_a_design_that_comes_many_times_takes_one_place():
    archive = Archive.empty([0], keep=3, design_width=1, score_count=2)
    designs = np.array([0] * 100 + [1, 2, 3])[:, None]
    archive.add(designs, np.hstack([designs, designs]).astype(float))
    assert archive.members.designs[:, 0].tolist() == [0, 1, 2]


@given(st.integers(0, 999), st.integers(2, 4))
def test_a_front_is_the_same_in_whatever_lots_it_comes(seed, goals):
    scores = np.random.default_rng(seed).integers(0, 6, (60, goals + 1)).astype(float)
    archive = Archive.empty(range(goals), 1, 1, goals + 1)
    for lot in np.array_split(np.arange(len(scores)), 1 + seed % 7):
        archive.add(numbered(scores)[lot], scores[lot])
    assert sorted(map(tuple, archive.members.scores[:, :goals])) == sorted(front_of(scores[:, :goals]))


@given(st.integers(0, 999), st.integers(1, 3), st.integers(1, 3))
def test_it_admits_just_the_designs_that_would_enter(seed, goals, keep):
    held, others = np.random.default_rng(seed).integers(1000, 1006, (2, 15, goals + 1)).astype(float)
    archive = Archive.empty(range(goals), keep, 1, goals + 1)
    archive.add(numbered(held), held)

    def would_enter(scores):
        trial = archive.copy()
        trial.add(np.array([[-1]]), scores[None])
        return -1 in trial.members.designs

    assert archive.admits(others).tolist() == [would_enter(scores) for scores in others]


@pytest.mark.parametrize("solver", ["exhaustive", "exact"])
@pytest.mark.parametrize("front", [False, True])
def test_a_chain_of_near_ties_does_not_lead_away_from_the_best(solver, front):
    # Each is cheaper than the one before, and worse by less than the tolerance.
    rows = [{"name": f"v{i}", "cost": 500 - i, "failure_probability": 1e-3 * (1 + 3e-13 * i)} for i in range(300)]
    study = nvpopt.Study(versions=rows, choose={"versions": 1}, minimize=["unreliability", *["total_cost"] * front])
    assert nvpopt.solve(study, solver=solver).best.metrics["unreliability"] == near(1e-3, 1.3e-12)
