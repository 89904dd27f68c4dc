"""The designs that `choose` allows, against a plain list of them."""

from itertools import product

import numpy as np
import pytest
from helpers import error_of, inner_problem
from studies import every_design, random_study

import nvpopt

VERSIONS = [{"name": "a", "max_count": 2}, {"name": "b", "max_count": 3}]
HARDWARE = [{"name": "x", "max_count": 2}, {"name": "y"}]
CHOICES = [
    {"versions": [1, 3], "votes": [1, 2], "maintenance": [1, 4], "hardware": [0, 2], "mixing": True},
    {"versions": [2, 3], "votes": [2, 3], "maintenance": [2], "hardware": [1, 2, 3], "mixing": False},
]


def space_of(choose):
    return inner_problem(versions=VERSIONS, hardware=HARDWARE, choose=choose).space


def listed(choose):
    rows = set()
    levels = choose["maintenance"]
    for a, b, k_a, k_b, x, y, m in product(range(3), range(4), levels, levels, range(3), range(2), choose["votes"]):
        fits = a + b in choose["versions"] and x + y in choose["hardware"] and m <= a + b
        if fits and (choose["mixing"] or not (a and b)):
            rows.add((a, b, k_a * (a > 0), k_b * (b > 0), x, y, m))
    return sorted(rows)


def as_tuples(designs):
    return sorted(map(tuple, designs.tolist()))


@pytest.mark.parametrize("choose", CHOICES)
def test_the_numbers_give_each_allowed_design_once(choose):
    space = space_of(choose)
    assert as_tuples(space.unrank(np.arange(space.size))) == listed(choose)


@pytest.mark.parametrize("choose", CHOICES)
def test_samples_and_repairs_are_allowed_and_an_allowed_design_is_left_alone(choose):
    space, rng = space_of(choose), np.random.default_rng(0)
    allowed = listed(choose)
    assert set(as_tuples(space.sample(200, rng))) <= set(allowed)
    assert set(as_tuples(space.repair(rng.integers(0, 7, (200, 7)), rng))) <= set(allowed)
    assert (space.repair(np.array(allowed), rng) == allowed).all()


@pytest.mark.parametrize("choose", CHOICES)
def test_the_affordable_designs_are_those_whose_versions_fit(choose):
    (module,) = space_of(choose).modules
    prices = np.outer([3.0, 1.0], choose["maintenance"])[..., None]
    expected = [row for row in listed(choose) if 3 * row[0] * row[2] + row[1] * row[3] <= 8]

    assert as_tuples(module.affordable(prices, np.array([8.0]), most=1000)) == expected
    assert module.affordable(prices, np.array([8.0]), most=len(expected) - 1) is None


def test_a_system_has_every_combination_of_its_modules_designs():
    modules = [{"name": f"m{i}", "versions": VERSIONS, "hardware": HARDWARE, "choose": CHOICES[i]} for i in (0, 1)]
    space = inner_problem(modules=modules).space
    expected = [first + second for first, second in product(*map(listed, CHOICES))]
    assert as_tuples(space.unrank(np.arange(space.size))) == expected


@pytest.mark.parametrize(
    ("choose", "key"),
    [({"versions": 6}, "versions"), ({"versions": 2, "votes": 3}, "votes"), ({"hardware": 4}, "hardware")],
)
def test_an_empty_space_blames_the_key_that_empties_it(choose, key):
    assert f"choose.{key}" in error_of(space_of, choose)


@pytest.mark.parametrize("seed", range(30))
def test_the_space_is_what_choose_says(seed):
    study = random_study(seed)
    problem, listed = nvpopt.Problem(study), set(map(tuple, every_design(study).tolist()))
    assert problem.size == len(listed)
    noise = np.random.default_rng(seed).uniform(-1, 5, (50, len(problem.columns)))
    drawn = np.vstack([problem.sample(50, seed), problem.repair(noise)])
    assert set(map(tuple, drawn.tolist())) <= listed
    assert all((problem.encode(problem.decode(row)) == row).all() for row in drawn[::10])
