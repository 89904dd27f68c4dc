"""Stated availabilities, modules that are left out, and failover, against a listing of every state."""

import math
from itertools import pairwise

import numpy as np
import pytest
from every_state import HORIZON, System, hazard_of, with_demand
from helpers import error_of, figures, near
from hypothesis import given, settings
from hypothesis import strategies as st
from support.random_services import random_service

import nvpopt


def interruption(listing):
    """Each part is taken out in turn, with all others up."""
    intact = tuple((True,) * group[3] for group in listing.groups)
    rows = [group[2] for group in listing.groups if group[1] != "fixed"]
    named = {name for row in rows for name in row.get("depends_on", [])} | listing.in_series

    total = 0.0
    for place, (module, table, row, copies, _) in enumerate(listing.groups):
        is_used = table != "fixed" or row["name"] in named or repr(row["name"]) in str(listing.keys.get("structure"))
        without_one = (*intact[:place], (False, *intact[place][1:]), *intact[place + 1 :])
        if not (is_used and row.get("failover_time") and listing.succeeds(without_one, run=False)):
            continue
        serving = sum(group[3] for group in listing.groups if group[0] == module and group[2].get("failover_time"))
        total += hazard_of(row) * row["failover_time"] * (1 if table == "fixed" else copies / serving)
    return total


def means_over_time(listing):
    nodes, weights = np.polynomial.legendre.leggauss(10)
    return sum(
        weight * (end - start) / 2 / HORIZON * np.array(listing.at(start + (node + 1) * (end - start) / 2))
        for start, end in pairwise([0, HORIZON / 20, HORIZON / 4, HORIZON])
        for node, weight in zip(nodes, weights, strict=True)
    )


def all_figures(keys):
    problem = nvpopt.Problem(nvpopt.Study(**keys))
    labels = [measure.label for measure in problem._core.metrics.available]
    values = problem.evaluate(problem.encode(keys["designs"]["it"]), labels)
    return {label: of_design[0] for label, of_design in values.items()}


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_every_figure_equals_a_listing_of_every_state(seed):
    keys = random_service(seed)
    found, listing = all_figures(keys), System(keys)
    down, not_served, outage_rate = means_over_time(listing)
    expected = {
        "mean_unavailability": down,
        "service_unreliability": 1 - (1 - not_served) * math.exp(-interruption(listing)),
    }
    has_sla = any("availability" in row for module in keys["modules"] for row in module["versions"])
    assert ("outage_rate" in found) != has_sla
    if not has_sla:
        expected["outage_rate"] = outage_rate
    if "unreliability" in found:
        expected["unreliability"] = listing.unreliability(timed=False)
    if "mission_loss_probability" in found:
        expected["mission_loss_probability"] = listing.mission_loss()
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-14)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_so_it_does_with_capacities_at_every_level_of_demand(seed):
    keys = with_demand(random_service, seed)
    found = all_figures(keys)
    expected = {"mean_unavailability": 0.0, "service_unreliability": 0.0}
    for row in keys["demand"]:
        listing = System(keys, row["level"])
        down, not_served, _ = means_over_time(listing)
        expected["mean_unavailability"] += row["probability"] * down
        served = (1 - not_served) * math.exp(-interruption(listing))
        expected["service_unreliability"] += row["probability"] * (1 - served)
    if "mission_loss_probability" in found:
        highest = max(row["level"] for row in keys["demand"])
        expected["mission_loss_probability"] = System(keys, highest).mission_loss()
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-14)


SERVER = {"name": "a", "mtbf": 1e12, "mttr": 1e-9, "failover_time": 1e-20, "max_count": 3}


def test_a_tiny_interruption_keeps_its_digits():
    found = figures({"versions": {"a": 3}, "votes": 1}, versions=[SERVER], horizon=100)
    assert found["service_unreliability"] == near(1e-32, 1e-6)


def test_a_standby_shares_no_requests_and_a_serving_spare_does():
    rows = [
        {"name": "good", "mtbf": 1000, "mttr": 1e-9, "failover_time": 1},
        {"name": "flaky", "mtbf": 10, "mttr": 1e-9, "failover_time": 1},
        {"name": "standby", "mtbf": 10, "mttr": 1e-9},
    ]

    def interrupted(*names):
        found = figures({"versions": dict.fromkeys(names, 1), "votes": 1}, versions=rows, horizon=100)
        return -math.log1p(-found["service_unreliability"])

    assert interrupted("good", "standby") == near(1e-3, 1e-6)
    assert interrupted("good", "flaky", "standby") == near((1e-3 + 0.1) / 2, 1e-6)


def test_a_part_that_wears_fails_over_once_in_its_mean_life():
    row = {"name": "a", "mtbf": 50, "weibull_shape": 2, "mttr": 1e-9, "failover_time": 0.5, "max_count": 2}
    found = figures({"versions": {"a": 2}, "votes": 1}, versions=[row], horizon=10)
    assert found["service_unreliability"] == near(-math.expm1(-0.01), 1e-6)


def test_a_failure_that_the_demand_does_not_allow_is_no_failover():
    rows = [{"name": "a", "mtbf": 100, "mttr": 1e-12, "failover_time": 1, "capacity": 1, "max_count": 2}]
    demand = [{"level": 1, "probability": 0.75}, {"level": 2, "probability": 0.25}]
    study = nvpopt.Study(versions=rows, horizon=10, demand=demand, designs={"it": {"versions": {"a": 2}}})
    assert nvpopt.evaluate(study)["service_unreliability"].iloc[0] == near(0.75 * -math.expm1(-0.01), 1e-6)
    assert "disagrees" not in set(nvpopt.simulate(study, samples=20_000)["verdict"])


SPARES = {
    "versions": [{"name": "a", "cost": 1, "mtbf": 100, "mttr": 0.1, "max_count": 2}],
    "horizon": "30 d",
    "time_unit": "h",
    "choose": {"votes": 1},
    "subject_to": "service_unreliability <= 5e-4",
}


def test_an_answer_says_that_failover_is_instant_unless_a_time_is_stated():
    study = nvpopt.Study(**SPARES)
    assert any("instant" in text for text in nvpopt.solve(study).warnings)
    assert not any("instant" in text for text in nvpopt.solve(study.replace({"versions.a.failover_time": 0})).warnings)


def test_failover_is_a_cause_and_its_downtime_is_given_in_words(cli):
    result = nvpopt.solve(nvpopt.Study(**SPARES).replace({"versions.a.failover_time": "36 s"}))
    shares = result.to_dict()["designs"][0]["causes"]["service_unreliability"]["sources"]
    assert shares["failover"] == near(1e-4 / (1e-4 + 1e-6), 1e-3)
    nvpopt.save(result, "out")
    assert "4.4 minutes in 30 days" in " ".join(cli("solve", "out/study.yaml", "--nines", 0).stdout.split())


def test_a_second_is_not_shown_in_hours_to_every_digit(cli, tmp_path):
    (tmp_path / "v.csv").write_text("name,mtbf,mttr,Failover (s)\na,1234.56789,1,1\n")
    (tmp_path / "s.yaml").write_text("versions: v.csv\ntime_unit: h\nhorizon: 30 d\n")
    said = cli("check", tmp_path / "s.yaml").stdout
    assert "0.000277778 h" in said
    assert "1234.56789 h" in said


def test_no_fault_tree_and_no_linear_program_passes_over_failover():
    study = nvpopt.Study(**SPARES).replace({"versions.a.failover_time": 0.01})
    assert "counts failovers" in error_of(nvpopt.export, study)

    modules = [{"name": name, "versions": study._core.document.get(("versions",))} for name in ("m1", "m2")]
    keys = SPARES | {"versions": None, "modules": modules, "subject_to": "max_service_unreliability <= 1e-3"}
    assert "Use --solver exact" in error_of(nvpopt.solve, nvpopt.Study(**keys), solver="milp")


def test_a_limit_on_availability_says_that_it_leaves_failover_out():
    keys = SPARES | {"subject_to": "mean_unavailability <= 5e-4"}
    result = nvpopt.solve(nvpopt.Study(**keys).replace({"versions.a.failover_time": 0.01}))
    assert any("counts failover" in entry["problem"] for entry in result.to_dict()["unread"])


def test_a_majority_voter_gets_no_warning_of_failover():
    rows = [{"name": name, "mtbf": 1000, "mttr": 1} for name in "abc"]
    study = nvpopt.Study(versions=rows, horizon=100, choose={"versions": 3}, minimize="service_unreliability")
    assert not any("instant" in text for text in nvpopt.solve(study).warnings)
