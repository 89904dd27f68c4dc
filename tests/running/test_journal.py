"""A resumed run takes finished points only for the designs that they were made for."""

import numpy as np
import pandas as pd
import pytest
from helpers import example

import nvpopt
from nvpopt.analysis import simulating
from nvpopt.analysis.designs import named
from nvpopt.analysis.parametric import sensitivity
from nvpopt.analysis.recorded import held_out
from nvpopt.analysis.uncertainty import spread as uncertainty
from nvpopt.answers.scores import Scores
from nvpopt.running.runner import Runner

UNCERTAIN = {"uncertain": {"horizon": {"distribution": "uniform", "low": 90, "high": 150}}}


def resumed_after(analysis):
    """A runner whose journal holds all points of an analysis."""
    earlier, resumed = Runner(), Runner()
    add = earlier.journal.add
    earlier.journal.add = lambda point, result: resumed.journal.known.setdefault(point, add(point, result))
    analysis(earlier)
    assert resumed.journal.known
    return resumed


def test_the_folds_of_one_front_are_not_paired_with_another():
    failed = np.random.default_rng(0).random((300, 3)) < [0.4, 0.2, 0.05]
    study = nvpopt.Study(
        versions=[{"name": name, "cost": cost} for name, cost in zip("abc", (1, 2, 3), strict=True)],
        outcomes=pd.DataFrame(np.where(failed, "fail", "pass"), columns=list("abc")),
        choose={"versions": 1},
        minimize=["total_cost", "observed_unreliability"],
    )
    problem = nvpopt.Problem(study)._core

    def failures(versions, runner):
        scores = Scores(problem, *named(problem.study, {name: {"versions": {name: 1}} for name in versions}))
        held_out.cross_validate(scores, 3, runner)
        return [scores.extras[row].held_out[0].failures for row in range(len(versions))]

    resumed = resumed_after(lambda runner: failures("bc", runner))
    assert failures("abc", resumed) == failed.sum(axis=0).tolist()


@pytest.mark.parametrize(
    "analysis",
    [
        lambda problem, design, runner: sensitivity.sensitivity(problem, design, runner),
        lambda problem, design, runner: simulating.simulate(problem, design, 200, runner),
        lambda problem, design, runner: uncertainty.uncertainty(problem, design, 8, "sobol", [], runner),
    ],
    ids=["sensitivity", "simulate", "uncertainty"],
)
def test_the_points_of_one_design_are_not_taken_for_another(analysis):
    problem = nvpopt.Problem(example("xie-2014", UNCERTAIN))._core
    first, second = ({"best": {"versions": {name: 1}}} for name in "AB")
    resumed = resumed_after(lambda runner: analysis(problem, first, runner))
    table, fresh = (pd.DataFrame(analysis(problem, second, runner).rows()) for runner in (resumed, Runner()))
    assert table.equals(fresh)
