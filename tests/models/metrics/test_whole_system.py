"""Service, mission loss and outage rate, with common cause and fixed parts."""

import json
import math
from itertools import pairwise
from pathlib import Path

import mpmath
import numpy as np
import pytest
from every_state import HORIZON, System, random_structured_system, random_system
from helpers import near
from hypothesis import given, settings
from hypothesis import strategies as st

import nvpopt


def figures(**keys):
    problem = nvpopt.Problem(nvpopt.Study(**keys))
    labels = [measure.label for measure in problem._core.metrics.available]
    return {
        label: values[0] for label, values in problem.evaluate(problem.encode(keys["designs"]["it"]), labels).items()
    }


def check_against_listing(keys):
    found, listing = figures(**keys), System(keys)
    nodes, weights = np.polynomial.legendre.leggauss(10)
    edges = [0, HORIZON / 20, HORIZON / 4, HORIZON]
    means = sum(
        weight * (end - start) / 2 / HORIZON * np.array(listing.at(start + (node + 1) * (end - start) / 2))
        for start, end in pairwise(edges)
        for node, weight in zip(nodes, weights, strict=True)
    )
    expected = dict(zip(("mean_unavailability", "service_unreliability", "outage_rate"), means, strict=True))
    expected["final_unavailability"] = listing.at(HORIZON)[0]
    if "unreliability" in found:
        expected["unreliability"] = listing.unreliability(timed=False)
    if "deadline_unreliability" in found:
        expected["deadline_unreliability"] = listing.unreliability(timed=True)
    if "mission_loss_probability" in found:
        expected["mission_loss_probability"] = listing.mission_loss()
    else:
        assert "m1.mission_loss_probability" in found and ("m2" in listing.design or "structure" in keys)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-14)
    assert found["max_service_unreliability"] >= listing.at(HORIZON / 3)[1] * (1 - 1e-9)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_every_figure_equals_a_listing_of_every_state_of_every_part(seed):
    check_against_listing(random_system(seed))


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_on_any_structure_every_figure_equals_a_listing_of_every_state(seed):
    check_against_listing(random_structured_system(seed))


def chain_by_mpmath(n, m, hazard, wrong, runs):
    """n like versions that fail for good and in single runs, in a mission of length 1."""
    with mpmath.workdps(400):
        q, generator = mpmath.mpf(wrong), mpmath.zeros(n - m + 1)
        for dead, alive in enumerate(range(n, m - 1, -1)):
            fails = sum(mpmath.binomial(alive, good) * (1 - q) ** good * q ** (alive - good) for good in range(m))
            generator[dead, dead] = -alive * mpmath.mpf(hazard) + runs * mpmath.log1p(-fails)
            if alive > m:
                generator[dead, dead + 1] = alive * mpmath.mpf(hazard)
        survives = sum(mpmath.expm(generator)[0, :])
        return [float(survives), float(1 - survives)]


@pytest.mark.parametrize(
    ("n", "m", "hazard", "wrong", "runs"),
    [
        (3, 2, 1e-3, 1e-9, 1e6),
        (5, 3, 1e-90, 1e-99, 1e9),
        (7, 4, 1e-4, 1e-3, 1e9),
        (3, 2, 1e-2, 1e-2, 1e6),
        (3, 2, 150, 1e-6, 10),
        (27, 1, 0.1, 1e-3, 100),
        (28, 1, 1e-9, 1e-12, 1e3),
        (25, 13, 2, 0.01, 1e12),
    ],
)
def test_mission_loss_keeps_six_digits_on_both_sides_however_stiff_or_rare(n, m, hazard, wrong, runs):
    row = {"name": "a", "hazard_rate": hazard, "failure_probability": wrong, "max_count": n}
    found = figures(
        versions=[row], mission_time=1, run_period=1 / runs, designs={"it": {"versions": {"a": n}, "votes": m}}
    )
    sides = [found["mission_survival_probability"], found["mission_loss_probability"]]
    assert sides == pytest.approx(chain_by_mpmath(n, m, hazard, wrong, runs), rel=1e-6, abs=0)


def test_tiny_service_and_outage_figures_keep_their_digits():
    rows = [{"name": "a", "hazard_rate": 1e-140, "repair_rate": 1, "failure_probability": 1e-140, "max_count": 2}]
    found = figures(versions=rows, horizon=1e9, designs={"it": {"versions": {"a": 2}, "votes": 1}})
    assert [found["service_unreliability"], found["outage_rate"]] == pytest.approx([4e-280, 2e-280], rel=1e-6, abs=0)


PAIR = {"versions": [{"name": "valve", "cost": 1, "failure_probability": 1e-3, "max_count": 2}], "choose": {"votes": 1}}


def test_copies_with_no_stated_common_cause_get_the_figure_at_five_percent():
    (caveat,) = nvpopt.solve(nvpopt.Study(**PAIR, subject_to="unreliability <= 1e-5")).to_dict()["caveats"]
    assert f"With β = 0.05, unreliability would be {5e-5 + 0.95e-3**2 / (1 - 5e-5):.3g}, and not 1e-06" in caveat
    stated = nvpopt.Study(**PAIR, subject_to="unreliability <= 1e-5").replace({"versions.valve.common_cause": 0})
    assert not nvpopt.solve(stated).to_dict().get("caveats")


SERVER = {"name": "app", "mtbf": 999, "mttr": 1, "failure_probability": 1e-6}


def test_a_narrow_requirement_gets_the_whole_figure_and_its_causes():
    keys = {"versions": [SERVER], "fixed": [{"name": "gateway", "availability": 0.9999}], "horizon": 1e9}
    result = nvpopt.solve(nvpopt.Study(**keys, subject_to="unreliability <= 2e-4"))
    best, whole = result.to_dict()["designs"][0], 1 - 0.999 * 0.9999 * (1 - 1e-6)
    assert [(each["metric"], each["value"]) for each in best["whole_system"]] == [
        ("service_unreliability", near(whole, 1e-6))
    ]
    shares = best["causes"]["service_unreliability"]
    assert shares["parts"] == pytest.approx(
        {"app": 1 - 1e-4 / whole, "gateway": 1 - (1 - 0.999 * (1 - 1e-6)) / whole}, rel=1e-5
    )
    assert shares["sources"]["outages"] == near(1 - (1 - 0.9999 * (1 - 1e-6)) / whole, 1e-5)
    assert not [text for text in result.warnings if "leaves out" in text]


def test_a_fixed_part_is_paid_for_once_and_only_if_it_is_used():
    rows = [{"name": name, "cost": 1, "depends_on": needs} for name, needs in (("a", "x; y"), ("b", "x"), ("c", "z"))]
    fixed = [{"name": name, "cost": cost} for name, cost in (("x", 10), ("y", 100), ("z", 1000), ("in series", 0.5))]
    assert figures(versions=rows, fixed=fixed, designs={"it": {"versions": {"a": 1, "b": 1}}})["total_cost"] == 112.5


def test_twelve_fixed_parts_are_exact_and_more_are_refused():
    def unreliability(count):
        rows = [{"name": f"v{i}", "failure_probability": 0, "depends_on": f"p{i}"} for i in range(count)]
        fixed = [{"name": f"p{i}", "failure_probability": 0.1} for i in range(count)]
        design = {"versions": {row["name"]: 1 for row in rows}, "votes": 1}
        return figures(versions=rows, fixed=fixed, designs={"it": design})["unreliability"]

    assert unreliability(12) == near(1e-12)
    with pytest.raises(nvpopt.OutOfReach, match="13 fixed parts, and the limit is 12"):
        unreliability(13)


def test_faults_that_run_out_early_are_warned_of():
    study = nvpopt.Study(versions=[SERVER | {"faults": 2}], horizon=1e5, subject_to="mean_availability >= 0.9")
    assert any("run out" in text for text in nvpopt.solve(study).warnings)


def test_a_design_that_stays_down_is_not_favoured_in_silence():
    rows = [{"name": "dead", "hazard_rate": 1, "repair_rate": 0}, {"name": "good", "mtbf": 100, "mttr": 0.1}]
    result = nvpopt.solve(nvpopt.Study(versions=rows, horizon=1e4, minimize="outage_rate", choose={"versions": 1}))
    assert result.best.metrics["outage_rate"] == near(1e-4, 1e-6)
    assert any("stays down" in text for text in result.warnings)


def test_the_old_column_holds_and_a_resource_stays_a_resource():
    keys = {"horizon": 1e9, "mission_time": 1, "designs": {"it": {"versions": {"a": 1}}}}
    both = [{"name": "a", "mtbf": 10, "hazard_rate": 0.5}]
    assert figures(versions=both, **keys)["mission_loss_probability"] == near(-math.expm1(-0.5))
    assert any(
        "hazard_rate holds" in text for text in nvpopt.evaluate(nvpopt.Study(versions=both, **keys)).attrs["warnings"]
    )
    found = figures(versions=[{"name": "a", "mtbf": 10, "outage_rate": 3}], resources=["mtbf", "outage_rate"], **keys)
    assert (found["mtbf"], found["outage_rate"], "mission_loss_probability" in found) == (10, 3, False)


def test_a_metric_of_the_users_keeps_a_name_that_is_now_built_in():
    nvpopt.register(lambda batch: batch.votes * 7.0, nvpopt.Metric("outage_rate", "mine"))
    result = nvpopt.solve(nvpopt.Study(versions=[SERVER], horizon=10, minimize="outage_rate"))
    assert result.best.metrics["outage_rate"] == 7
    assert any("not the built-in metric" in text for text in result.warnings)


def test_a_near_miss_of_a_new_column_and_depends_on_without_fixed_parts_only_warn():
    rows = [{"name": "a", "reliability": 0.9, "common_cuase": 0.1, "depends_on": "libc"}]
    warnings = " ".join(nvpopt.solve(nvpopt.Study(versions=rows)).warnings)
    assert "Did you mean 'common_cause'" in warnings and "no 'fixed' parts" in warnings


@pytest.mark.parametrize(
    ("second", "more", "line", "said"),
    [
        ("mtbf: 9, mttr: 1, common_cause: 1.5", "", 4, "from 0 to 1"),
        ("mtbf: 9, mttr: 1, depends_on: zonne", "fixed: [{name: zone}]", 4, "Did you mean 'zone'"),
        ("cost: 1", "", 4, "since other rows state it"),
        ("mtbf: 9", "", 4, "mttr or repair_rate of b"),
        ("mtbf: 9, mttr: 1, hazard_factor: 0.5", "", 4, "faults of b"),
        ("mtbf: 9, mttr: 1", "rules: [{never_together: [a, c]}]", 6, "names 'c', which is no row"),
        ("mtbf: 9, mttr: 1", "rules: [{at_most: 1, per: supplier}]", 6, "no table has"),
        ("mtbf: 9, mttr: 1", "rules: [{at_most: 1}]", 6, "is no rule"),
    ],
)
def test_bad_input_names_its_line(cli, tmp_path, second, more, line, said):
    text = (
        f"horizon: 9\nversions:\n- {{name: a, mtbf: 9, mttr: 1}}\n- {{name: b, {second}}}\nminimize: "
        f"service_unreliability\n{more}\n"
    )
    (path := tmp_path / "study.yaml").write_text(text)
    result = cli("solve", path, code=2)
    assert f"study.yaml:{line}" in result.stderr and said in " ".join(result.stderr.split())


def test_a_study_with_fixed_parts_and_rules_is_stored_and_reruns(cli):
    cli("init", "tiers-in-zones", "source")
    first = json.loads(cli("solve", "source/study.yaml", "--json", "--out", "out", "--nines", 0).stdout)
    assert json.loads(cli("solve", "out/study.yaml", "--json", "--nines", 0).stdout)["designs"] == first["designs"]
    assert "needs east" in Path("out/report.html").read_text("utf-8")
