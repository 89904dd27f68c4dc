"""The bounds with groups that fail together: never above a design's figure, and not far below where groups decide."""

import numpy as np
import pytest
from studies.contract import problem_of
from studies.nodes import assert_at_most, bounded_criteria, fresh_search
from studies.options import every_system, listed_options

import nvpopt
from nvpopt.problems.metrics.bound import ModuleOptions
from nvpopt.solvers.bounds.finished import finished_rests
from nvpopt.solvers.bounds.relaxation import Relaxation

ONE_RUN = [{"failure_probability": chance} for chance in (1e-4, 2e-4, 5e-4)]
SMOOTH = [{"mtbf": 4e4, "mttr": 2}, {"mtbf": 9e4, "mttr": 9}, {"mtbf": 2e4, "mttr": 4}]
TESTED = [{"hidden_rate": rate, "test_interval": gap} for rate, gap in ((1e-5, 20), (2e-5, 15), (4e-5, 20))]


def module(name, cells, group):
    rows = [{"name": f"v{i}", "cost": 20 - i, "common_cause": 0.5} | own for i, own in enumerate(cells)]
    return {"name": name, "versions": [row | {"common_cause_group": group} for row in rows]}


def problem_with(modules, **keys):
    keys = {"horizon": 40, "choose": {"versions": "1..3", "votes": [1, 2]}} | keys
    return problem_of(nvpopt.Study(modules=modules, **keys))


def criteria_of_failure(problem):
    criteria = bounded_criteria(problem)
    return [each for each in criteria if each.measure.metric.probability or each.measure.definition.nines]


def bounds_in_series(problem, criterion):
    """With the scores, for every design."""
    search = fresh_search(problem.variant([criterion], []))
    features, tables = listed_options(search)
    systems = every_system(tables)
    return features.lower_bounds(systems.features)[:, 0], search.scores(systems.designs)[:, 0]


def assert_close_below(bounds, scores, share, label):
    assert_at_most(bounds, scores, label)
    assert np.median(bounds / scores) > share, label


@pytest.mark.parametrize(
    "cells", [ONE_RUN, SMOOTH, TESTED, [{"failure_probability": 1e-4 * 1.2**i} for i in range(12)]]
)
def test_within_a_module(cells):
    problem = problem_with([module("m", cells, "g")])
    designs = problem.subsystems[0].space.unrank(np.arange(problem.size))
    for criterion in criteria_of_failure(problem):
        search = fresh_search(problem.variant([criterion], []))
        relaxation = Relaxation.of(search.problem, search.sums, search.criteria)
        bounds = search.sums.with_rests(search.sums.lower_bounds(designs), finished_rests(relaxation, designs))[:, 0]
        share = 0.5 if criterion.measure.metric.probability else 0.0
        assert_close_below(bounds, search.scores(designs)[:, 0], share, criterion.measure.label)


@pytest.mark.parametrize("cells", [ONE_RUN, SMOOTH, TESTED])
def test_in_series_with_a_group_in_each_module(cells):
    problem = problem_with([module("m", cells, "g"), module("n", cells, "h")])
    for criterion in criteria_of_failure(problem):
        assert_close_below(*bounds_in_series(problem, criterion), 0.8, criterion.measure.label)


@pytest.mark.parametrize("cells", [ONE_RUN, SMOOTH, TESTED])
def test_in_series_with_one_group_for_all_although_that_makes_it_better(cells):
    problem = problem_with([module("m", cells, "g"), module("n", cells, "g")])
    for criterion in criteria_of_failure(problem):
        share = 0.5 if criterion.measure.metric.probability else 0.0
        assert_close_below(*bounds_in_series(problem, criterion), share, criterion.measure.label)


def test_on_a_structure_rows_that_look_alike_in_every_range_do_not_stand_in_for_each_other():
    # With five shared parts, the states that are kept are just as many as those parts alone have.
    fixed = [{"name": f"p{i}", "failure_probability": 0.01} for i in range(5)]
    cells = [*ONE_RUN, ONE_RUN[0] | {"depends_on": [part["name"] for part in fixed]}]
    modules = [module("m", cells, "g"), module("n", cells, "g")]
    problem = problem_with(modules, fixed=fixed, structure={"any": ["m", "n"]})
    spaces = [subsystem.space for subsystem in problem.subsystems]
    batches = [problem.metrics.batch(space.unrank(np.arange(space.size)), module=i) for i, space in enumerate(spaces)]
    assert not problem.metrics.definition("reliability").bound.on_structure(ModuleOptions(batches)).decisive
