"""Studies on which a bound's premise fails. Each was once a false proof."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import error_of, near, voters, with_costs
from studies.contract import problem_of, search_for
from studies.tunings import CRAMPED, PROOF_ALONE

import nvpopt
from nvpopt import Bound, Chance, Metric
from nvpopt.problems.metrics import bound as bounds
from nvpopt.solvers.bounds.premises import with_sound_bounds


@pytest.mark.parametrize("solver", ["exhaustive", "exact"])
@pytest.mark.parametrize("module_count", [1, 2])
def test_a_fixed_part_may_give_back_some_of_a_resource(solver, module_count, tuned):
    tuned(PROOF_ALONE)
    rows = [{"name": "cooled", "cost": 1, "heat": 9, "depends_on": ["cooler"]}, {"name": "cold", "cost": 5, "heat": 1}]
    study = nvpopt.Study(
        modules=[{"name": f"m{number}", "versions": rows} for number in range(module_count)],
        fixed=[{"name": "cooler", "cost": 1, "heat": -20}],
        resources=["heat"],
        choose={"versions": 1},
        subject_to="heat <= 3",
    )
    result = nvpopt.solve(study, solver=solver)
    assert (result.status, result.best.metrics["total_cost"]) == ("optimal", module_count + 1)


def floor_of_the_vote():
    def channels(batch):
        return Chance.of_failure(batch.column("versions.failure_probability")[:, None])

    return Bound(lambda outlook: 1e6 * outlook.tail(outlook.n - outlook.m + 1)[:, 0] * (1 - 1e-12), channels)


@pytest.mark.parametrize("bound", [Bound.monotone("better"), floor_of_the_vote()], ids=["monotone", "floor"])
def test_a_backup_beside_a_lone_module_makes_the_system_better_than_the_module(bound, tuned):
    tuned(PROOF_ALONE)
    nvpopt.register(lambda batch: 1e6 * batch.metric("unreliability"), Metric("loss", "", across="system", bound=bound))
    study = nvpopt.Study(
        modules=[{"name": "main", "versions": with_costs(voters(0.1, 0.1, 0.05, 0.01), 1, 2, 4, 8)}],
        fixed=[{"name": "backup", "availability": 0.99}],
        structure={"any": ["main", "backup"]},
        subject_to="loss <= 600",
    )
    assert nvpopt.solve(study, solver="exact").best.metrics["total_cost"] == 4


def test_a_sum_of_the_system_counts_in_a_module_that_is_too_large_to_list(tuned):
    tuned(CRAMPED)

    def mass(batch):
        return np.sum([module.versions @ module.column("versions.mass") for module in batch.modules], axis=0)

    nvpopt.register(mass, Metric("all_mass", "", across="system", bound=Bound.sum_of("versions.mass")))
    rows = [{"name": "heavy", "cost": 1, "mass": 9}, {"name": "light", "cost": 5, "mass": 1}]
    modules = [{"name": name, "versions": rows} for name in "ab"]
    study = nvpopt.Study(modules=modules, choose={"versions": 1}, subject_to="all_mass <= 10")
    assert nvpopt.solve(study, solver="exact").best.metrics["total_cost"] == near(6)


@pytest.mark.parametrize(("price", "keeps_its_bound"), [(0, True), (-1, False), (np.inf, False)])
def test_a_sum_keeps_its_bound_only_if_its_prices_are_amounts(price, keeps_its_bound):
    problem = problem_of(nvpopt.Study(versions=voters(0.1, 0.2, cost=1)))
    (cost,) = problem.objectives
    prices = bounds.Prices(np.array([1.0, price]), np.zeros(2), np.zeros(0))
    definition = replace(cost.measure.definition, bound=bounds.Bound(lambda subsystem: prices))
    priced = replace(cost, measure=cost.measure._replace(definition=definition))
    assert with_sound_bounds(problem.variant([priced], [])).objectives[0].bound.is_sum == keeps_its_bound


def in_series(rows, **keys):
    modules = [{"name": name, "versions": rows} for name in "xyz"]
    return nvpopt.Study(modules=modules, choose={"versions": 1}, **keys)


def total(batch, column):
    return batch.versions @ batch.column(f"versions.{column}")


def test_a_sum_that_may_be_undefined_is_scored(tuned):
    tuned(PROOF_ALONE)
    declared = Metric("mass", "", across="sum", may_be_undefined=True, bound=Bound.sum_of("versions.kg"))
    nvpopt.register(lambda batch: np.where(total(batch, "kg") < 3, np.nan, total(batch, "kg")), declared)
    study = in_series([{"name": f"v{kg}", "cost": kg, "kg": kg} for kg in range(1, 9)], subject_to="mass <= 100")
    assert search_for(study, "exact").scores[0, 0] == 9


def test_an_infinite_term_of_a_sum_is_left_to_a_listing(tuned):
    tuned(PROOF_ALONE)
    nvpopt.register(
        lambda batch: np.where(total(batch, "wear"), 1.0, np.inf), Metric("life", "", better="higher", across="sum")
    )
    study = in_series(
        [{"name": f"v{wear}", "cost": 5 - wear, "wear": wear} for wear in range(3)], subject_to="life >= 9"
    )
    outcome = search_for(study, "auto")
    assert (outcome.solver, outcome.status, outcome.scores[0, 0]) == ("exhaustive", "optimal", 5 + 3 + 3)
    assert "is infinite" in error_of(search_for, study, "milp")


@pytest.mark.parametrize(
    ("limit", "more_is", "cost"), [("x.outlay <= 9", "worse", 103), ("outlay >= 106", "better", 106)]
)
def test_a_monotone_bound_is_of_the_module_or_the_system_as_its_metric_is(limit, more_is, cost, tuned):
    """Only the system pays for its operation."""
    tuned(PROOF_ALONE)
    better = "lower" if more_is == "worse" else "higher"
    declared = Metric("outlay", "", better=better, across="joint", bound=Bound.monotone(more_is))
    nvpopt.register(lambda batch: batch.metric("total_cost"), declared)
    module = {"name": "x", "versions": with_costs(voters(*[0.1] * 5), 1, 2, 3, 4, 5)}
    study = nvpopt.Study(
        modules=[module], choose={"versions": 2}, horizon=100, costs={"operation": 1}, subject_to=limit
    )
    assert search_for(study, "exact").scores[0, 0] == near(cost)


@pytest.mark.parametrize("solver", ["exhaustive", "exact", "milp"])
def test_a_resource_that_balances_exactly_meets_a_limit_of_zero(solver):
    cooler = {"name": "cooler", "heat": -3.3, "availability": 1}
    study = in_series([{"name": "v", "heat": 1.1}], fixed=[cooler], resources=["heat"], subject_to="heat <= 0")
    assert search_for(study, solver).status == "optimal"
