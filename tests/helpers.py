"""What several test files share."""

import sys
from pathlib import Path

import pytest

import nvpopt
from nvpopt.analysis.designs import named

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "nvpopt"]


def near(expected, rel=1e-9):
    """A relative tolerance alone: pytest's own would let 1e-40 equal 1e-13."""
    return pytest.approx(expected, rel=rel, abs=0)


def config(name):
    return ROOT / "configs" / name / "study.yaml"


def example(name, settings=()):
    return nvpopt.load(config(name), settings)


def inner_problem(**keys):
    """The problem that the solvers see, for a study made of `keys`."""
    return nvpopt.Problem(nvpopt.Study(**keys))._core


def figures(design, **keys):
    """Every metric of one design, in a study made of `keys`."""
    return nvpopt.evaluate(nvpopt.Study(**keys), design).iloc[0]


def voters(*failure_probabilities, **columns):
    """Rows named a, b, c, … with these failure probabilities, and the same further columns."""
    return [{"name": chr(97 + i), "failure_probability": q} | columns for i, q in enumerate(failure_probabilities)]


def with_costs(rows, *costs):
    return [row | {"cost": cost} for row, cost in zip(rows, costs, strict=True)]


def one_of_each(rows):
    return {row["name"]: 1 for row in rows}


def error_of(function, *arguments, **keys):
    with pytest.raises(nvpopt.InputError) as caught:
        function(*arguments, **keys)
    return str(caught.value)


def without_clock(data):
    """JSON without the figures that depend on the machine's speed."""
    if isinstance(data, dict):
        return {key: without_clock(value) for key, value in data.items() if key != "seconds"}
    return [*map(without_clock, data)] if isinstance(data, list) else data


def batch_of(design, **keys):
    """One design as the models see it, in a study made of `keys`."""
    problem = nvpopt.Problem(nvpopt.Study(**keys))._core
    return problem.metrics.batch(named(problem.study, design)[0])
