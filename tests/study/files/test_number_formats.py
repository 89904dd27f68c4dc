import pytest
from helpers import error_of, near
from table_files import column, unread, workbook

import nvpopt


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("β (%)", (0.1, "0%"), "common_cause", 0.1),
        ("β (%)", (10, "0.0"), "common_cause", 0.1),
        ("β", (10, '0"%"'), "common_cause", 0.1),
        ("Hazard rate (%/1000 h)", (0.02, "0.0%"), "hazard_rate", 2e-5),
        ("hazard_rate", (120, '0 "FIT"'), "hazard_rate", 1.2e-7),
        ("mtbf", (12, '0 "months"'), "mtbf", 8760),
        ("MTBF (h)", (2, r"0\ \y;[Red]-0"), "mtbf", 17_520),
        ("mtbf", (12_000, '#,##0,"k"'), "mtbf", 12_000),
        ("mtbf", (12, '_(* #,##0_);_(* \\(#,##0\\);_(* "-"??_);_(@_)'), "mtbf", 12),
        ("cost", (12, '0 "k€"'), "cost", 12_000),
        ("Cost (k€)", (12_000, "#,##0,"), "cost", 12_000),
        ("cost", (12, '"$"#,##0.00'), "cost", 12),
    ],
)
def test_a_number_format_counts_once(header, cell, key, value):
    assert column(key, workbook(["name", header], ["a", cell]), time_unit="h", currency="EUR") == near([value])


def test_the_one_unit_that_a_column_shows_may_be_the_studys():
    study = nvpopt.Study(versions=workbook(["name", "mtbf"], ["a", (12, '0 "d"')]))
    assert (study.value("time_unit"), study.value("versions.a.mtbf")) == ("d", 12)


def test_a_format_that_is_not_understood_never_stands_as_hours():
    parts = workbook(["name", "mtbf"], ["a", (12, '0 "shifts"')])
    assert "parts.xlsx:2: mtbf of a is 12 in 'shifts'" in error_of(nvpopt.Study, versions=parts, time_unit="h")


def test_formats_in_two_currencies_are_named():
    parts = workbook(["name", "cost"], ["a", (5, '"$"0')], ["b", (6, "[$€-407] 0")])
    assert unread(parts) == [("unit", 3, "cost")]


def test_a_unit_of_the_users_own_is_unread_only_beside_another():
    def unread_with(second):
        return unread(workbook(["name", "capacity"], ["a", (1200, '0 "kW"')], ["b", second]), demand=1)

    assert unread_with((2400, '0 "kW"')) == []
    assert unread_with((2.4, '0.0 "MW"')) == [("unit", 3, "capacity")]
