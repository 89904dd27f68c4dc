"""Which column a header names, and in what unit."""

import pytest
from helpers import error_of, near
from table_files import column, csv_file, unread

import nvpopt


@pytest.mark.parametrize(
    ("header", "key", "in_hours"),
    [
        ("MTBF (yrs)", "mtbf", 12 * 8760),
        ("MTBF（d）", "mtbf", 12 * 24),
        ("MTBF / h", "mtbf", 12),
        ("MTBF (kh, estimated)", "mtbf", 12_000),
        ("MTBF (vendor)", "mtbf", 12),
        ("Proof test interval, T1 (mths)", "test_interval", 8760),
        ("λDD / FIT", "hazard_rate", 12e-9),
        ("λDD (1E-9/h)", "hazard_rate", 12e-9),
        ("Failure rate (FIT)", "hazard_rate", 12e-9),
        ("FIT rate", "hazard_rate", 12e-9),
        ("λ per year", "hazard_rate", 12 / 8760),
    ],
)
def test_a_header_gives_its_column_and_its_unit(header, key, in_hours):
    assert column(key, csv_file(f'name,"{header}"', "a,12"), time_unit="h") == near([in_hours])
    assert column(key, [{"name": "a", header: 12}], time_unit="h") == near([in_hours])


@pytest.mark.parametrize(("header", "cell"), [("DC", "north"), ("DC", "2"), ("Beta", "yes"), ("TI", "TMS570")])
def test_a_word_with_several_meanings_needs_a_table_that_suits_it(header, cell):
    (row,) = nvpopt.Study(versions=csv_file(f"name,mtbf,{header}", f"a,500,{cell}")).value("versions")
    assert row.model_extra == {header.lower(): cell}


def test_dc_beside_a_dangerous_rate_is_its_coverage():
    assert column("diagnostic_coverage", csv_file("name,λD,DC,TI", "a,1e-6,90%,8760")) == [0.9]


@pytest.mark.parametrize("lines", [("Failure rate,test_interval", "1e-6,8760"), ("Failure rate", "3%")])
def test_a_failure_rate_that_could_be_several_columns_is_refused(lines):
    message = error_of(nvpopt.Study, versions=csv_file(f"name,{lines[0]}", f"a,{lines[1]}"))
    assert "'Failure rate' could be hazard_rate" in message


def test_a_failure_rate_beside_its_parts_is_unread():
    parts = csv_file("name,Failure rate,λDU,TI", "a,5e-6,1e-6,8760")
    assert column("hazard_rate", parts) == [None]
    assert unread(parts) == [("column", 1, "Failure rate")]


@pytest.mark.parametrize("header", ["β [-]", "β (shape)", "Weibull shape β"])
def test_a_weibull_shape_may_be_headed_by_its_symbol_and_more(header):
    assert column("weibull_shape", csv_file(f"name,{header},η [h]", "a,2,9000")) == [2]


def test_a_beta_above_one_with_no_eta_is_told_where_a_shape_goes():
    assert "weibull_shape" in error_of(nvpopt.Study, versions=csv_file("name,β,mtbf", "a,2,9000"))


@pytest.mark.parametrize(("unit", "is_unread"), [("m3/h", False), ("kW", False), ("k req/s", True)])
def test_a_capacity_is_in_the_users_own_unit_but_a_lone_k_is_unread(unit, is_unread):
    header = f"Capacity ({unit})"
    assert unread(csv_file(f"name,{header}", "a,12"), demand=1) == [("unit", 1, header)] * is_unread


@pytest.mark.parametrize(("header", "is_unread"), [("Failover", True), ("Failover (h:mm)", False)])
def test_a_short_clock_is_said_first_unless_its_header_tells_how_to_read_it(header, is_unread):
    parts = csv_file(f"name,mtbf,mttr,{header}", "a,1000,1,1:30")
    assert unread(parts, time_unit="h") == [("unit", 2, header)] * is_unread


@pytest.mark.parametrize("figures", [{"hidden_rate": 1e-6}, {}])
def test_an_error_on_a_missing_column_names_the_headers_that_are_not_read(figures):
    versions = [{"name": "a", "Prüfintervall": 8760, **figures}]
    error = error_of(lambda: nvpopt.solve(nvpopt.Study(versions=versions, horizon=1e5, minimize="pfd_avg")))
    assert "nothing is read from 'Prüfintervall'" in error
