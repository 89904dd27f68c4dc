import re

import numpy as np
import pytest
from helpers import error_of, near, voters
from support.recovery_blocks import block_study

import nvpopt


def test_a_declared_bound_proves_the_cheapest_of_ten_billion_recovery_blocks():
    result = nvpopt.solve(block_study(60, subject_to="block_unreliability <= 2e-7"), jobs=1)
    assert (result.status, result.space_size > 10**10, result.evaluations < 10**6) == ("optimal", True, True)
    small = block_study(16, subject_to="block_unreliability <= 4e-7")
    assert nvpopt.solve(small, solver="exact").bound == nvpopt.solve(small, solver="exhaustive").bound > 0


def heat(batch):
    return np.sqrt(batch.versions @ batch.column("versions.watts"))


@pytest.mark.parametrize(
    ("function", "better", "bound", "limit"),
    [
        (lambda batch: heat(batch) ** 2, "lower", nvpopt.Bound.sum_of("versions.watts"), "<= 25"),
        (heat, "lower", nvpopt.Bound.monotone("worse"), "<= 5"),
        (heat, "higher", nvpopt.Bound.monotone("better"), ">= 7.2"),
    ],
)
def test_a_sum_or_a_monotone_metric_spares_most_of_the_listing(function, better, bound, limit):
    nvpopt.register(function, nvpopt.Metric("heat", "", better=better, needs=("versions.watts",), bound=bound))
    rows = [row | {"watts": 1 + 7 * i % 11} for i, row in enumerate(voters(*np.linspace(0.01, 0.2, 20)))]
    study = nvpopt.Study(
        versions=rows, choose={"versions": "5..7"}, minimize="unreliability", subject_to=f"heat {limit}"
    )
    nvpopt.check_bound(study, "heat", designs=10)
    problem = nvpopt.Problem(study)
    scores, violation = problem.score(problem._core.space.unrank(np.arange(problem.size)))
    result = nvpopt.solve(study, solver="exact")
    assert result.bound / (1 - result.bound) == near(scores[violation == 0].min())
    assert result.evaluations < result.space_size / 3


@pytest.mark.parametrize("bound", [nvpopt.Bound.sum_of("versions.watts"), nvpopt.Bound.monotone("better")])
def test_a_wrong_bound_is_found_and_a_design_named(bound):
    nvpopt.register(heat, nvpopt.Metric("heat", "", needs=("versions.watts",), bound=bound))
    study = nvpopt.Study(versions=voters(0.1, 0.2, 0.3, watts=4))
    assert re.search(r"bound of heat is wrong.* for \d-of-\d", error_of(nvpopt.check_bound, study, "heat"))
