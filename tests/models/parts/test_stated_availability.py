"""A version's availability, as an SLA gives it."""

import math

import pytest
from helpers import error_of, figures, near

import nvpopt

SLA = {"name": "a", "cost": 1, "availability": "99.9999999999999999%", "max_count": 2}
RATED = {"name": "b", "cost": 1, "mtbf": 99, "mttr": 1}
ONE = {"versions": {"a": 1}}


def test_it_counts_in_every_figure_and_keeps_its_digits():
    found = figures({"versions": {"a": 2}, "votes": 1}, versions=[SLA | {"failure_probability": 0}], horizon=720)
    names = ["unreliability", "mean_unavailability", "service_unreliability", "mission_loss_probability"]
    assert found[names].tolist() == near([1e-36] * 4)


def test_a_table_may_mix_it_with_rates_but_then_has_no_outage_rate():
    keys = {"versions": [SLA | {"availability": 0.9}, RATED], "horizon": 1e9}
    assert figures({"versions": {"a": 1, "b": 1}, "votes": 1}, **keys)["mean_unavailability"] == near(1e-3, 1e-6)
    assert "mtbf and mttr of a" in error_of(lambda: nvpopt.solve(nvpopt.Study(**keys, minimize="outage_rate")))


def test_a_mission_says_that_it_counted_it_once():
    study = nvpopt.Study(versions=[SLA], horizon=720, subject_to="mission_loss_probability <= 0.1")
    assert any("availability of a once" in text for text in nvpopt.solve(study).warnings)


@pytest.mark.parametrize(("availability", "warns"), [(0.99, False), (0.999, True)])
def test_a_rate_holds_with_a_warning_if_they_disagree(availability, warns):
    table = nvpopt.evaluate(
        nvpopt.Study(versions=[SLA | RATED | {"availability": availability}], horizon=1e9), {"versions": {"b": 1}}
    )
    assert table["mean_unavailability"].iloc[0] == near(0.01, 1e-6)
    assert any("The rates hold" in text for text in table.attrs["warnings"]) == warns


def test_a_resource_of_that_name_stays_a_resource():
    found = figures(ONE, versions=[{"name": "a", "reliability": 0.9, "availability": 12}], resources=["availability"])
    assert (found["availability"], found["reliability"]) == (12, 0.9)


@pytest.mark.parametrize(("header", "cell"), [("SLA", "99.9%"), ("Uptime (%)", "99.9"), ("Availability", "0.999")])
def test_its_headers_are_read_also_by_init(cli, tmp_path, header, cell):
    (table := tmp_path / "offers.csv").write_text(f"Name,Price,{header}\na,3,{cell}\n")
    assert figures(ONE, versions=str(table))["service_unreliability"] == near(1e-3)
    cli("init", table, "first")
    assert nvpopt.evaluate(nvpopt.load("first/study.yaml"), ONE)["service_unreliability"].iloc[0] == near(1e-3)


@pytest.mark.parametrize(("header", "cell"), [("Availability", "in stock"), ("SLA", "gold"), ("SLA (ms)", "200")])
def test_a_column_that_holds_something_else_is_not_taken_for_it(tmp_path, header, cell):
    (table := tmp_path / "offers.csv").write_text(f"name,reliability,{header}\na,0.9,{cell}\n")
    assert figures(ONE, versions=str(table))["service_reliability"] == near(0.9)


def test_an_sla_that_is_just_what_is_required_leaves_no_margin():
    study = nvpopt.Study(versions=[{"name": "a", "availability": "99.9%"}], subject_to="service_reliability >= 99.9%")
    assert nvpopt.solve(study).to_dict()["designs"][0]["requirements"][0]["margin"] == 0


def test_a_module_with_no_figure_of_failure_is_named():
    modules = [{"name": "api", "versions": [SLA]}, {"name": "db", "versions": [{"name": "c", "cost": 1}]}]
    result = nvpopt.solve(nvpopt.Study(modules=modules, subject_to="service_unreliability <= 0.1"))
    assert any(
        "versions of db, so they count as never failing" in note["problem"] for note in result.to_dict()["unread"]
    )


def test_a_mission_splits_it_as_a_chance_and_a_hidden_rate_as_a_rate():
    row = SLA | {"availability": 0.5, "common_cause": 0.5, "hidden_rate": 1, "test_interval": 1}
    found = figures({"versions": {"a": 2}, "votes": 1}, versions=[row], horizon=1)
    spared, alone = 0.75 * math.exp(-0.5), 0.5 / 0.75 * math.exp(-0.5)
    assert found["mission_survival_probability"] == near(spared * (1 - (1 - alone) ** 2))


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ("availability: 99.9", "For a percentage, add %"),
        ("cost: 1", "availability or mtbf of b, since other rows state it"),
        ("availability: 0.9, failover_time: 1", "no rate that says how often it fails over"),
        ("mtbf: 9, mttr: 1, failover_time: -1", "a time cannot be negative"),
    ],
)
def test_bad_input_names_its_line(cli, tmp_path, cells, said):
    rows = f"- {{name: a, availability: 0.99}}\n- {{name: b, {cells}}}"
    (path := tmp_path / "study.yaml").write_text(f"horizon: 9\nversions:\n{rows}\nminimize: service_unreliability\n")
    result = cli("solve", path, code=2)
    assert "study.yaml:4" in result.stderr and said in " ".join(result.stderr.split())
