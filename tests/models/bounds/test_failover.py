"""With failover, no bound of service passes its figure: at a node of a module, in series, or on a structure."""

from random import Random

import numpy as np
import pytest
from helpers import inner_problem
from studies import catalogue, enumerated, same_points, scores_of
from studies.nodes import assert_at_most, fresh_search
from studies.options import every_system, listed_options
from studies.services import add_failover
from studies.tunings import TUNINGS

import nvpopt
from nvpopt.problems.metrics.criterion import Criterion
from nvpopt.solvers.bounds.checking import check_bound
from nvpopt.solvers.exact.structure.relaxation import StructureRelaxation

FIGURES = ["service_unreliability", "max_service_unreliability"]


def problem_with_failover(number, module_count, structured=False):
    rng = Random(f"failover {number} {module_count} {structured}")
    topics = {"availability", "rare failures"}
    topics |= {topic for topic in ("common cause", "fixed parts") if rng.random() < 0.6}
    topics |= [set(), {"capacity"}, set(), {"proof tests"}][number % 4]
    keys = catalogue(rng, topics, module_count, structured, most=200)
    keys.pop("deadline", None)
    add_failover(keys if "modules" in keys else keys | {"modules": [keys]}, share_of_studies=1)
    return inner_problem(**keys)


def search_on(problem, name):
    return fresh_search(problem.variant([Criterion(problem.metrics.measure(name), 1)], []))


@pytest.mark.parametrize("number", range(6))
def test_within_a_module(number):
    problem = problem_with_failover(number, 1)
    measure = problem.metrics.measure(FIGURES[number % 2])
    assert not problem.metrics.missing(measure)
    check_bound(problem, measure, count=40, seed=0)


@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.parametrize("number", range(6))
def test_in_series(number, name):
    search = search_on(problem_with_failover(number, 2), name)
    features, tables = listed_options(search)
    systems = every_system(tables)
    scores = search.scores(systems.designs)
    assert_at_most(features.lower_bounds(systems.features), scores)

    linear = features.linear_bounds(0, systems.features.min(axis=0), systems.features.max(axis=0), is_goal=True)
    by_lines = (systems.features @ linear.weights.T + linear.offsets).max(axis=1)
    assert_at_most(by_lines, features.scaled(0, scores[:, 0]))


def bounds_and_scores_on_structure(search):
    """Of every design."""
    features, tables = listed_options(search)
    relaxation = StructureRelaxation(features, tables, search.tuning)
    systems = every_system(relaxation.tables)
    assert len(systems.designs) == search.problem.size, "no option may stand in for another"

    modules = [chances.take(options) for chances, options in zip(relaxation.chances, systems.options, strict=True)]
    bounds = features.scaled_bounds(systems.features)
    bounds[:, relaxation.columns] += relaxation.terms(relaxation.layers.failure(modules) @ relaxation.weights)
    return features.unscaled(bounds), search.scores(systems.designs)


@pytest.mark.parametrize("number", range(10))
def test_on_a_structure(number):
    problem = problem_with_failover(number, 3, structured=True)
    if problem.system.has_structure:  # the one that was drawn may be a series
        assert_at_most(*bounds_and_scores_on_structure(search_on(problem, FIGURES[number % 2])))


def row(name, cost, mtbf, failover_time=0, **cells):
    return {"name": name, "cost": cost, "mtbf": mtbf, "mttr": 0.1, "failover_time": failover_time} | cells


@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.parametrize("group", [{}, {"common_cause": 1, "common_cause_group": "image"}])
def test_a_failover_to_another_region_is_seen_and_a_single_point_of_failure_is_not_overstated(name, group):
    regions = [row("east", 0, 5000, failover_time=0.004), row("west", 0, 5000)]
    modules = [
        {"name": tier + region, "versions": [row("a", 1, 1000, 0.004, depends_on=region, **group)]}
        for region in ("east", "west")
        for tier in ("web", "app", "db")
    ]
    tiers = [{"all": [module["name"] for module in of_region]} for of_region in (modules[:3], modules[3:])]
    keys = {"modules": modules, "fixed": regions, "structure": {"any": tiers}, "choose": {"versions": "0..1"}}
    bounds, scores = bounds_and_scores_on_structure(search_on(inner_problem(horizon=1000, **keys), name))
    assert_at_most(bounds, scores)
    works = np.isfinite(scores[:, 0])
    assert np.all(bounds[works, 0] > 0.75 * scores[works, 0])


def test_an_option_that_is_up_more_often_does_not_stand_in_for_one_that_fails_over_sooner(tuned):
    tuned(TUNINGS["proof alone"])
    rows = [row("sturdy", 1, 200, failover_time=1), row("quick", 2, 100, failover_time=0.001)]
    study = nvpopt.Study(
        modules=[{"name": name, "versions": rows} for name in ("east", "west")],
        structure={"any": ["east", "west"]},
        choose={"versions": 1},
        horizon=100,
        subject_to="service_unreliability <= 1e-4",
    )
    assert nvpopt.solve(study, solver="exact").best.metrics["total_cost"] == 4


def test_a_system_can_serve_better_than_one_of_its_modules(tuned):
    """The web tier alone would fail over from zone a, slowly. But the database takes the system down, and briefly."""
    tuned(TUNINGS["cramped"], heuristics=False)
    web = [row(f"{zone}{i}", 1 + i, 20 + i, depends_on=zone) for zone in "ab" for i in range(5)]
    study = nvpopt.Study(
        modules=[
            {"name": "web", "versions": web, "rules": [{"at_least": 2, "distinct": "depends_on"}]},
            {"name": "db", "versions": [row("db", 1, 1e6, depends_on="a")]},
        ],
        fixed=[row("a", 0, 1000, failover_time=50), row("b", 0, 1e6)],
        choose={"votes": 1},
        horizon=100,
        subject_to=["service_unreliability <= 2e-4", "total_cost <= 99"],
    )
    expected = enumerated(study)
    assert np.size(expected) and same_points(scores_of(nvpopt.solve(study, solver="exact")), expected)
