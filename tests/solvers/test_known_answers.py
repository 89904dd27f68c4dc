"""What a result says, on studies whose answer is known."""

import itertools
import math
import random

import moocore
import numpy as np
import pytest
from helpers import example, near, voters, with_costs
from studies import every_design, large_study

import nvpopt

PROVERS = ["exhaustive", "exact", "milp"]


@pytest.mark.parametrize("solver", ["auto", "exhaustive", "exact", "genetic"])
@pytest.mark.parametrize(
    ("settings", "maintenance", "cost"),
    [
        ({}, {"C": 2}, 3949.30),
        ({"subject_to.min_availability": 0.97}, {"A": 1, "B": 1, "C": 1}, 4598.66),
        ({"subject_to.min_availability": 0.97, "choose.versions": 1}, {"C": 4}, 5689.30),
    ],
)
def test_xie_table_8(solver, settings, maintenance, cost):
    best = nvpopt.solve(example("xie-2014", settings), solver=solver).best
    assert best.design["maintenance"] == maintenance
    assert best.metrics["total_cost"] == near(cost, 2e-6)


@pytest.mark.parametrize("solver", ["exhaustive", "exact"])
def test_the_runners_up_are_the_next_best_designs(solver):
    study = example("xie-2014")
    values = nvpopt.Problem(study).evaluate(every_design(study))
    expected = np.sort(values["total_cost"][values["min_availability"] >= 0.95])[:5]
    assert list(nvpopt.solve(study, solver=solver).to_frame().total_cost) == near(list(expected))


def test_flight_control_is_proved_by_two_solvers_with_no_warning():
    result = nvpopt.solve(study := example("flight-control"))
    assert not result.warnings
    study = study.replace({"uncertain": {}})  # its samples take longer than the proof
    cost, limits = result.best.metrics["total_cost"], nvpopt.Problem(study).constraints[:2]
    assert nvpopt.solve(study, solver="exhaustive", jobs=1).best.metrics["total_cost"] == near(cost)
    assert nvpopt.solve(study.replace({"subject_to": limits[1:]})).best.metrics["total_cost"] < cost


@pytest.mark.parametrize("solver", PROVERS)
def test_a_limit_of_twelve_nines_is_met_exactly_or_not_at_all(solver):
    rows = with_costs(voters(1.00001e-12, 1e-12, 1e-13), 1, 2, 3)
    study = nvpopt.Study(versions=rows, choose={"versions": 1}, subject_to=["reliability >= 0.999999999999"])
    assert nvpopt.solve(study, solver=solver).best.design["versions"] == {"b": 1}


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_fifty_modules_with_rare_failures_agree_with_dynamic_programming(solver):
    rng, rows, least = random.Random(1), [], {0: 0.0}
    for module in range(50):
        own = [(rng.randint(8, 20), 10 ** rng.uniform(-7.5, -5.5)) for _ in range(5)]
        rows += [{"module": module, "name": i, "cost": c, "failure_probability": q} for i, (c, q) in enumerate(own)]
        before, least = least, {}
        for (c, p), (d, q), (e, r) in itertools.combinations(own, 3):
            for spent, hazard in before.items():
                hazard -= math.log1p(2 * p * q * r - p * q - p * r - q * r)
                least[spent + c + d + e] = min(least.get(spent + c + d + e, 1), hazard)
    study = nvpopt.Study(
        versions=rows, choose={"versions": 3}, minimize="unreliability", subject_to="total_cost <= 1950"
    )
    result = nvpopt.solve(study, solver=solver)
    expected = min(hazard for spent, hazard in least.items() if spent <= 1950)
    assert (result.status, result.best.metrics["unreliability"]) == ("optimal", near(-math.expm1(-expected)))


@pytest.mark.parametrize("solver", PROVERS)
def test_the_module_with_the_worse_minimum_wins_if_it_dips_at_another_time(solver):
    early = {"name": "early", "hazard_rate": 1, "repair_rate": 8, "faults": 1}
    late = {"name": "late", "hazard_rate": 0.01, "repair_rate": 0.07, "faults": 1}
    modules = [{"name": "fixed", "versions": [early]}, {"name": "free", "versions": [early, late]}]
    study = nvpopt.Study(modules=modules, horizon=99, choose={"versions": 1}, maximize="min_availability")
    assert nvpopt.solve(study, solver=solver).best.design["modules"]["free"]["versions"] == {"late": 1}


@pytest.mark.parametrize("solver", PROVERS)
def test_a_front_is_whole_where_one_objective_is_certain_to_fail(solver):
    rows = [row | {"cost": 1 + i, "weight": 9 - i} for i, row in enumerate(voters(1, 1, 1))]
    keys = {"resources": "weight", "choose": {"versions": 1}, "minimize": ["total_cost", "unreliability", "weight"]}
    assert list(nvpopt.solve(nvpopt.Study(versions=rows, **keys), solver=solver).to_frame().total_cost) == [1, 2, 3]


@pytest.mark.parametrize("solver", PROVERS)
def test_a_limit_that_is_met_exactly_survives_far_larger_costs_beside_it(solver):
    for rng in map(random.Random, range(15)):
        tenths = [[rng.randint(100, 400) * scale for scale in (1, 1, 10**6)] for _ in range(2)]
        rows = [{"module": m, "name": i, "cost": x / 10} for m, own in enumerate(tenths) for i, x in enumerate(own)]
        limit = (tenths[0][0] + tenths[1][0]) / 10
        study = nvpopt.Study(versions=rows, subject_to=f"total_cost >= {limit}")
        assert nvpopt.solve(study, solver=solver).bound == near(limit)


@pytest.mark.parametrize("seed", range(4))
def test_a_three_objective_allocation_front_is_that_of_all_its_designs(seed):
    rng = np.random.default_rng(seed)
    kinds = np.dstack([rng.integers(1, 9, (3, 4, 2)), -np.log(rng.uniform(0.02, 0.4, (3, 4)))])
    rows = [
        {"module": m, "name": i, "cost": cost, "weight": weight, "failure_probability": math.exp(-x), "max_count": 4}
        for m, own in enumerate(kinds)
        for i, (cost, weight, x) in enumerate(own)
    ]
    points = np.zeros((1, 3))
    for own in kinds:
        sums = np.array([sum(some) for n in range(1, 5) for some in itertools.combinations_with_replacement(own, n)])
        sums[:, 2] = -np.log1p(-np.exp(-sums[:, 2]))
        points = (points[:, None] + sums).reshape(-1, 3)
    points[:, 2] = -np.expm1(-points[:, 2])
    keys = {"resources": "weight", "choose": {"versions": "1..4", "votes": 1}}
    study = nvpopt.Study(versions=rows, minimize=(names := ["total_cost", "weight", "unreliability"]), **keys)
    found = nvpopt.solve(study, solver="exact").to_frame()[names].to_numpy()
    expected = moocore.filter_dominated(points)
    np.testing.assert_allclose(np.unique(found, axis=0), np.unique(expected, axis=0), rtol=1e-9)


def test_a_proof_among_billions_agrees_with_enumerating_the_sizes_that_can_be():
    study = large_study(limit=1e-3)
    result = nvpopt.solve(study)
    small = nvpopt.solve(study.replace({"choose.versions": [1, 3]}), solver="exhaustive", jobs=1)
    cheapest_five = sum(sorted(row.cost + 120 * row.team_cost for row in study.value("versions"))[:5])
    assert (result.status, result.solver, result.gap) == ("optimal", "exact", 0)
    assert result.space_size == sum(math.comb(20, n) * 6**n for n in (1, 3, 5, 7))
    assert min(cheapest_five, small.bound) <= result.bound <= small.bound
