"""Capacities against a demand: the figures, the proofs, and what is infeasible."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from every_state import HORIZON, System, random_structured_system, random_system, with_demand
from helpers import batch_of, figures, near
from hypothesis import given, settings
from hypothesis import strategies as st
from support.pumps import levels, pumps

import nvpopt
from nvpopt.models.system.decisions import decision_of


def listed_figures(listing):
    """At one level of demand."""
    nodes, weights = np.polynomial.legendre.leggauss(10)
    means = sum(
        weight * (end - start) / 2 / HORIZON * np.array(listing.at(start + (node + 1) * (end - start) / 2))
        for start, end in pairwise([0, HORIZON / 20, HORIZON / 4, HORIZON])
        for node, weight in zip(nodes, weights, strict=True)
    )
    return np.array([*means, listing.at(HORIZON)[0], listing.unreliability(timed=False)])


@settings(max_examples=20)
@given(st.sampled_from([random_system, random_structured_system]), st.integers(0, 10**6))
def test_every_figure_equals_a_listing_of_every_state_at_every_level(draw_system, seed):
    keys = with_demand(draw_system, seed)
    means = sum(row["probability"] * listed_figures(System(keys, row["level"])) for row in keys["demand"])
    names = "mean_unavailability", "service_unreliability", "outage_rate", "final_unavailability", "unreliability"
    expected = dict(zip(names, means, strict=True))
    expected["mission_loss_probability"] = System(keys, max(row["level"] for row in keys["demand"])).mission_loss()

    problem = nvpopt.Problem(nvpopt.Study(**keys))
    labels = [measure.label for measure in problem._core.metrics.available if measure.label in expected]
    found = problem.evaluate(problem.encode(keys["designs"]["it"]), labels)
    assert len(labels) >= 4
    assert {label: found[label][0] for label in labels} == pytest.approx(
        {label: expected[label] for label in labels}, rel=1e-6, abs=1e-14
    )


def test_all_modules_see_the_same_level():
    modules = [{"name": name, "versions": pumps(1)} for name in "xy"]
    design = {"modules": {name: {"versions": {"a": 2}} for name in "xy"}}
    values = figures(design, modules=modules, demand=levels(x1=0.5, x2=0.5))
    assert values["x.reliability"] == near((0.99 + 0.81) / 2)
    assert values["reliability"] == near((0.99**2 + 0.81**2) / 2)


def test_a_module_without_capacities_keeps_its_majority():
    modules = [{"name": "x", "versions": pumps(1)}, {"name": "y", "versions": pumps(None)}]
    design = {"modules": {name: {"versions": {"a": 3}} for name in "xy"}}
    values = figures(design, modules=modules, demand=1)
    assert (values["x.unreliability"], values["y.unreliability"]) == near((0.001, 0.028))


def test_a_stated_vote_must_hold_too():
    values = figures({"versions": {"a": 3}}, versions=pumps(5), demand=1, choose={"votes": "majority"})
    assert values["unreliability"] == near(0.028)


def test_without_a_demand_capacity_is_a_column_like_any_other():
    values = figures({"versions": {"a": 3}}, versions=pumps(5), resources="capacity")
    assert (values["capacity"], values["unreliability"]) == near((15, 0.028))


def test_with_a_demand_it_is_read_even_as_a_resource():
    values = figures({"versions": {"a": 3}}, versions=pumps(5), resources="capacity", demand=15)
    assert (values["capacity"], values["reliability"]) == near((15, 0.729))


@pytest.mark.parametrize(("demand", "votes", "spare"), [(2, 1, 2), (3, 1, 1), (5, 1, 0), (1, 3, 1), (9, 1, math.nan)])
def test_the_fault_tolerance_loses_the_largest_copies_at_the_highest_level(demand, votes, spare):
    design = {"versions": {"a": 3, "b": 1}, "votes": votes}
    stated = [{"level": demand, "probability": 0.01}, {"level": 0.5, "probability": 0.99}]
    batch = batch_of(design, versions=pumps(1, 5), demand=stated)
    np.testing.assert_equal(decision_of(batch.subsystem).fault_tolerance(batch), [spare])


def test_a_capacity_with_no_demand_is_unread_and_its_remedy_names_the_demand():
    (unread,) = nvpopt.solve(nvpopt.Study(versions=pumps(2), subject_to="reliability >= 0.9")).to_dict()["unread"]
    assert "demand: 2400" in unread["remedy"]


def test_too_many_sums_are_refused_at_the_table(cli):
    rows = "".join(f"v{index},{1 + math.sqrt(index + 2) % 1!r},0.1\n" for index in range(40))
    Path("pumps.csv").write_text(f"name,capacity,failure_probability\n{rows}")
    Path("study.yaml").write_text("versions: pumps.csv\ndemand: 30\nchoose: {versions: 40}\nminimize: unreliability")
    printed = cli("solve", "study.yaml", code=2)
    assert "pumps.csv:1: the capacities of a design have over 10,000 distinct sums" in printed.stderr


def test_a_vote_of_one_goes_without_saying_and_a_higher_one_does_not():
    designs = {"one": {"versions": {"a": 3}}, "two": {"versions": {"a": 3}, "votes": 2}}
    table = nvpopt.evaluate(nvpopt.Study(versions=pumps(1), demand=2, designs=designs))
    assert table.design.tolist() == ["3×a", "2-of-3: 3×a"]
