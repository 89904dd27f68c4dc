"""All amounts are brought to one currency and one scale."""

from pathlib import Path

import pytest
from helpers import error_of
from support.clean_catalogue import written
from table_files import csv_file, notes, unread

import nvpopt


@pytest.mark.parametrize(
    ("header", "row", "limit", "expected"),
    [
        ("cost,test_cost", "$10k,$450", "$0.02M", (10_000, 450, 20_000, "$")),
        ("Cost ($k),Test cost ($)", "10,450", "20000 USD", (10_000, 450, 20_000, "USD")),
        ("Cost (k€),Test cost (k€)", "10,0.45", "20", (10, 0.45, 20, "kEUR")),
        ("Cost (k€),Test cost (k€)", "€10,450 k€", "20k", (10_000, 450_000, 20_000, "EUR")),
        ("Cost (thousands),Test cost (£)", "10,450", "£1.5m", (10_000, 450, 1_500_000, "GBP")),
        ("Cost (€/mo),test_cost", "10,0", "20 €/month", (10, 0, 20, "EUR/mo")),
    ],
)
def test_amounts_are_counted_alike(header, row, limit, expected):
    parts = csv_file(f"name,test_interval,{header}", f"a,1,{row}")
    study = nvpopt.Study(versions=parts, subject_to=f"total_cost <= {limit}")
    paths = ("versions.a.cost", "versions.a.test_cost", "subject_to.total_cost", "currency")
    assert tuple(map(study.value, paths)) == expected
    assert tuple(map(study.replace({"versions.a.max_count": 2}).value, paths)) == expected


def test_a_bare_amount_between_two_scales_needs_a_stated_currency():
    keys = {"versions": csv_file("name,cost", "a,6 k$", "b,$450"), "subject_to": "total_cost <= 20"}
    assert "the amount 20 could be in k$ or in $" in error_of(nvpopt.Study, **keys)
    assert nvpopt.Study(**keys, currency="k$").value("versions.*.cost") == [6, 0.45]


def test_a_bare_amount_that_is_taken_in_thousands_is_named():
    parts = csv_file("name,Cost ($k),test_cost,test_interval", "a,6,450,1")
    assert "parts.csv:2: amounts such as 450 are taken in k$, like the study's others." in notes(parts)[0]
    assert unread(parts) == [("unit", 2, "test_cost")]
    assert unread(parts, currency="k$") == []


@pytest.mark.parametrize(("other", "words"), [("€5/y", "for each y"), ("€5", "paid once"), ("$5/mo", "one currency")])
def test_rents_are_for_one_period(other, words):
    assert words in error_of(nvpopt.Study, versions=csv_file("name,cost", "a,€10/mo", f"b,{other}"))


def test_the_currency_is_kept_for_the_report_and_a_cost_may_be_for_each_month(cli):
    written('name,Unit price,Team cost (€/mo)\na,"1.200,00 €",10\n')
    Path("study.yaml").write_text(
        "versions: versions.csv\ntime_unit: h\nhorizon: 1 y\nsubject_to: [total_cost <= €2000]\n"
    )
    assert "Its total cost is 1,320 EUR" in cli("solve", "study.yaml", "--out", "out").stdout
    assert "1,320 EUR" in cli("solve", "out/study.yaml").stdout
