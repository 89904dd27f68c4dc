"""What only large studies reach: windows of a front, runners-up in series, robust proofs, and going on after a stop."""

import itertools
import json
import random

import numpy as np
import pytest
from helpers import config, near
from studies import enumerated, every_design, large_study, random_study, same_points, scores_of, version

import nvpopt
from nvpopt.solvers.bounds import options, series, staircase, windows


@pytest.mark.parametrize("seed", range(6))
def test_a_front_in_series_is_whole_however_its_windows_fall(seed, monkeypatch):
    monkeypatch.setattr(windows, "_CORNERS", [48, 4][seed % 2])
    monkeypatch.setattr(windows, "_NODES_A_CORNER", [3000, 3000, 1][seed % 3])
    monkeypatch.setattr(windows, "_MOST_SEEDS", [6000, 12][seed // 3])
    monkeypatch.setattr(series, "_MANY_CHILDREN", 0)
    rng = random.Random(seed)
    rows = [
        version(rng, f"v{i}", {"availability"}, False) | {"module": name, "max_count": 1, "faults": 4}
        for name in "abc"
        for i in range(3)
    ]
    study = nvpopt.Study(
        versions=rows,
        horizon=40,
        choose={"versions": [1, 3], "maintenance": [1, 2]},
        minimize=["total_cost", rng.choice(["max_unavailability", "mean_unavailability"])],
        resources="weight",
        subject_to=["weight <= 19"] * (seed > 3),
    )
    expected = enumerated(study)
    assert len(expected) > 12 and same_points(scores_of(nvpopt.solve(study, solver="exact")), expected)


@pytest.mark.parametrize("seed", range(10))
def test_a_staircase_keeps_every_partial_sum_that_can_reach_a_corner(seed, monkeypatch):
    exact = seed % 2
    monkeypatch.setattr(staircase, "_MOST_STEPS", 4000 if exact else 3)
    rng = np.random.default_rng(seed)
    options, corners = list(rng.uniform(-1, 3, (4, 5, 2))), np.array([[1.0, 4.0], [3.0, 2.0]])
    first_two, last_two = (np.sum(list(itertools.product(*half)), axis=1) for half in (options[:2], options[2:]))
    expected = ((first_two[:, None] + last_two)[:, :, None] <= corners).all(axis=3).any(axis=(1, 2))
    found = staircase.Staircases(options, corners).reach(2, first_two, corners)
    assert (found == expected).all() if exact else found[expected].all()


@pytest.mark.parametrize("seed", range(60))
def test_the_runners_up_are_the_next_best_designs(seed):
    study = random_study(seed)
    problem = nvpopt.Problem(study)
    if len(problem.objectives) == 1:
        scores, violation = problem.score(every_design(study))
        designs = nvpopt.solve(study, solver="exact", jobs=1, folds=0).designs
        found = [problem.score(problem.encode(each.design))[0][0, 0] for each in designs]
        assert found == near(sorted(scores[violation[:, 0] == 0, 0])[:5])


@pytest.mark.parametrize("seed", range(3))
def test_bounds_find_the_robust_design_that_a_listing_does(seed):
    rng = random.Random(seed)
    rows = [version(rng, f"v{i}", {"availability"}, False) | {"max_count": 1, "faults": 3} for i in range(5)]
    units = [{"name": "u", "cost": 9, "availability": 0.999, "max_count": 2}]
    laws = {f"versions.v{i}.hazard_rate": {"distribution": "uniform", "low": 0.01, "high": 0.2} for i in range(4)}
    laws |= {"versions.v0.cost": {"distribution": "uniform", "low": 5, "high": 60}}
    laws |= {"hardware.u.availability": {"distribution": "uniform", "low": 0.97, "high": 1}} if seed else {}
    keys = {"horizon": 40, "choose": {"versions": [3, 5], "maintenance": [1, 3]}, "costs": {"downtime": 30 * seed}}
    keys |= {"subject_to": "max_unavailability <= 0.012", "uncertain": laws, "confidence": 0.8, "samples": 16}
    listed, proved = (
        nvpopt.solve(nvpopt.Study(versions=rows, hardware=units, **keys), solver=solver, jobs=1)
        for solver in ("exhaustive", "exact")
    )
    assert (proved.status, proved.solver, proved.bound) == ("optimal", "exact", near(listed.bound))


def test_a_share_that_all_designs_have_does_not_hide_the_rest():
    for shared in (
        {"hardware": [{"name": "u", "availability": 0.999}]},
        {"fixed": [{"name": "p", "mtbf": 900, "mttr": 1}]},
    ):
        for metric in ("max_unavailability", "mean_unavailability"):
            study = large_study(12).replace({"versions.*.hazard_rate": 2e-3, "minimize": metric, **shared})
            result = nvpopt.solve(study.replace({"costs": None, "subject_to": ["total_cost <= 19000"]}), jobs=1)
            assert result.status == "optimal" and result.evaluations < result.space_size / 100


@pytest.mark.parametrize("metric", ["total_cost", "build_cost", "weight"])
def test_an_unlisted_module_is_not_charged_for_a_part_that_the_system_has_anyway(metric, monkeypatch):
    monkeypatch.setattr(options, "LISTED", 0)
    rows = [
        {"name": "plugged", "cost": 1, "weight": 1, "depends_on": ["supply"]},
        {"name": "battery", "cost": 5, "weight": 5},
    ]
    study = nvpopt.Study(
        modules=[{"name": name, "versions": rows} for name in "ab"],
        fixed=[{"name": "supply", "cost": 10, "weight": 10}],
        structure={"all": ["supply", {"any": ["a", "b"]}]},
        resources=["weight"],
        choose={"versions": 1},
        minimize=[metric],
    )
    result = nvpopt.solve(study, solver="exact")
    assert (result.status, result.best.metrics[metric]) == ("optimal", near(10 + 1 + 1))


def test_a_stopped_search_goes_on_from_its_best_design(cli):
    search = "solve", config("xie-2014"), "--json", "--nines", 0, "--out", "out", "--solver", "genetic"
    best, again = json.loads(cli(*search).stdout), cli(*search, "--evaluations", 1)
    assert "Going on from" in again.stderr
    assert json.loads(again.stdout)["designs"][0]["design"] == best["designs"][0]["design"]


def test_check_says_when_a_proof_is_known_to_be_hard(cli):
    assert "may take long" not in cli("check", config("tiers-in-zones")).stdout
    text = cli(
        "check", config("tiers-in-zones"), "--set", "maximize=mean_unavailability", "--set", "choose.maintenance=1..9"
    ).stdout
    assert "may take long: mean_unavailability has no bound" in " ".join(text.split())


def test_samples_in_one_batch_equal_samples_one_by_one():
    laws = {"costs.downtime": {"distribution": "uniform", "low": 5, "high": 20}}
    study = nvpopt.load(config("flight-control"))
    laws |= {path: law.data() for path, law in study._core.spec.uncertain.items()}
    apart = laws | {"deadline": {"distribution": "constant", "value": study.value("deadline")}}
    laws |= {"versions.formal.cost": {"distribution": "constant", "value": study.value("versions.formal.cost")}}
    together, one_by_one = (
        nvpopt.uncertainty(study.replace({"uncertain": own}), "today", samples=12, jobs=1) for own in (laws, apart)
    )
    columns = ["mean", "low", "high", "probability_feasible"]
    np.testing.assert_allclose(together[columns], one_by_one[columns], rtol=1e-8)
