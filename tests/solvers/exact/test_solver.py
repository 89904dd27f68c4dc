import pytest
from helpers import near
from studies import enumerated, every_design, large_study, random_study, same_points, scores_of
from studies.tunings import PROOF_ALONE

import nvpopt


@pytest.mark.parametrize("seed", range(40))
def test_the_runners_up_are_the_next_best_designs(seed, tuned):
    if seed % 4 < 3:
        tuned(PROOF_ALONE)
    study = random_study(seed)
    problem = nvpopt.Problem(study)
    if len(problem.objectives) == 1:
        scores, violation = problem.score(every_design(study))
        designs = nvpopt.solve(study, solver="exact", jobs=1, folds=0).designs
        found = [problem.score(problem.encode(each.design))[0][0, 0] for each in designs]
        assert found == near(sorted(scores[violation[:, 0] == 0, 0])[:5])


def test_a_share_that_all_designs_have_does_not_hide_the_rest():
    for shared in (
        {"hardware": [{"name": "u", "availability": 0.999}]},
        {"fixed": [{"name": "p", "mtbf": 900, "mttr": 1}]},
    ):
        for metric in ("max_unavailability", "mean_unavailability"):
            study = large_study(12).replace({"versions.*.hazard_rate": 2e-3, "minimize": metric, **shared})
            result = nvpopt.solve(study.replace({"costs": None, "subject_to": ["total_cost <= 19000"]}), jobs=1)
            assert result.status == "optimal" and result.evaluations < result.space_size / 100


def test_a_limit_that_has_no_bound_rules_nothing_out_on_a_structure():
    rows = [{"module": name, "name": "v", "cost": 1, "reliability": 0.9, "max_count": 3} for name in "ab"]
    keys = {"structure": {"any": ["a", "b"]}, "choose": {"votes": 1}, "subject_to": "reliability <= 0.9995"}
    best = nvpopt.solve(nvpopt.Study(versions=rows, minimize="unreliability", **keys), solver="exact").best
    assert best.metrics["unreliability"] == pytest.approx(1e-3, rel=1e-12)


def test_a_bound_is_not_asked_when_no_branch_is_left(tuned):
    tuned(listed_architecture=0)
    columns = ["cost", "failure_probability", "hazard_rate", "repair_rate", "faults", "hazard_factor", "repair_factor"]
    columns += ["team_cost", "common_cause", "hidden_rate", "test_interval", "test_cost"]
    rows = {
        "v0": [10, 0.01, 0.01, 2, None, 1, 1, 0.1, 0.05, 0, 10, 0],
        "v1": [10, 0.3, 0.2, 2, 0, 0.95, 1, 0.4, 1, 1e-5, 10, 3],
        "v2": [40, 1e-9, 0.2, 2, 2, 0.95, 1, 0.1, 0.05, 0.03, 20, 1],
        "v3": [10, 0.01, 0.2, 2, 2, 0.95, 1, 0.4, 1, 0.03, 20, 3],
        "v4": [40, 0.3, 0.01, 0.5, 5, 0.5, 0.4, 0.4, 1, 0.03, 10, 0],
    }
    unit = {"cost": 10, "availability": 0.9999, "failure_rate": 1e-6}
    study = nvpopt.Study(  # outage rates, and hardware that no branch can pay for
        modules=[{"name": "m0"}],
        versions=[{"name": name} | dict(zip(columns, cells, strict=True)) for name, cells in rows.items()],
        hardware=[unit | {"name": "u0", "max_count": 2, "common_cause": 0}, unit | {"name": "u1", "common_cause": 1}],
        horizon=40,
        costs={"operation": 0.5},
        choose={"maintenance": [1, 2], "architecture": ["1oo3", "1oo2", "2oo3"]},
        rules=[{"if": "v1", "then_one_of": ["v0"]}],
        structure={"from": "in", "to": "out", "links": [["in", "out", "m0"], ["in", "out", "m0"]]},
        minimize=["total_cost", "pfh"],
        maximize="reliability",
    )
    assert same_points(scores_of(nvpopt.solve(study, solver="exact", jobs=1)), enumerated(study))
