"""A catalogue as people save it gives the same study as a clean one, or else an error that names the cause."""

from pathlib import Path

import pandas as pd
import pytest
from helpers import error_of
from support.clean_catalogue import CLEAN, ROWS, rows_of, written

import nvpopt

EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac line ends": CLEAN.replace("\n", "\r").encode(),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308").encode(),
    "semicolons and decimal commas": EUROPEAN.encode(),
    "thousands": EUROPEAN.replace("1250,5", "1.250,50").encode(),
    "quoted thousands": CLEAN.replace("1250.5", '"1,250.50"').encode(),
    "sep line": ("sep=|\n" + CLEAN.replace(",", "|")).encode(),
    "title and empty rows": ("Catalogue, draft 3\n,,,\n\n" + CLEAN.replace("\nB", "\n,,,\nB") + "\n\n").encode(),
    "index column": "".join(f"{i},{row}\n" for i, row in zip(["", 0, 1], CLEAN.split(), strict=True)).encode(),
    "spaces and capitals": CLEAN.replace("max_count", "Max Count").replace("cost", "COST").replace(",", " , ").encode(),
    "Excel's numbers": CLEAN.replace("0.999,", "99.9 %,")
    .replace("0.99999", "9.9999E-01")
    .replace(",10", ",10.0")
    .encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_an_ordinary_file_reads_like_a_clean_one(how):
    Path("versions.csv").write_bytes(SAVED[how])
    assert rows_of("versions.csv") == ROWS


def test_a_dataframe_is_a_table():
    assert rows_of(pd.read_csv(written(CLEAN), index_col="name")) == ROWS


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (CLEAN, "name,cost\na,1.200\nb,900\n", ["versions.csv:2", "cost", "could mean 1200 or 1.200", "thousands"]),
        (
            "1250.5,0.999,1\nB,80",
            "$1250.5,0.999,1\nB,80 €",
            ["versions.csv:3", "EUR", "versions.csv:2", "one currency"],
        ),
        ("cost,", "Licence fee,", ["versions.csv:1", "'Licence fee'", "columns: {cost: Licence fee}"]),
        ("cost,reliability", "Price,Unit cost", ["versions.csv:1", "both 'Price' and 'Unit cost'"]),
        ("reliability", "reliability (per 7 runs)", ["versions.csv:1", "'per 7 runs'", "not understood"]),
        ("0.999,", "99.9,", ["versions.csv:2", "reliability", "add %"]),
        ("0.99999", "NaN", ["versions.csv:3", "reliability", "not a finite number"]),
        ("80", "-80", ["versions.csv:3", "cost of B", "negative"]),
        (",10", ",2.5", ["versions.csv:3", "max_count", "whole number"]),
        ("B,", "Müller,", ["versions.csv:3", "Müller"]),
        ("B,", ",", ["versions.csv:3", "name"]),
        ("cost", "costs", ["versions.csv:1", "'costs'", "'cost'"]),
        ("max_count", "Cost", ["versions.csv:1", "appears twice"]),
        ("B,", "Total,", ["versions.csv:3", "looks like totals"]),
        ("80,", "", ["versions.csv:3", "3 cells"]),
        ("B,", '"B,', ["versions.csv:3", "quote"]),
    ],
)
def test_a_doubtful_file_is_refused_with_its_line_and_cause(old, new, words):
    message = error_of(rows_of, written(CLEAN.replace(old, new)))
    assert [word for word in words if word not in message] == []


def test_an_empty_cell_that_a_requirement_needs_is_an_error():
    study = nvpopt.Study(versions=written(CLEAN.replace("0.99999", "")), subject_to="reliability >= 0.9")
    assert "versions.csv:3" in error_of(nvpopt.solve, study)


def test_an_unknown_column_is_ignored_with_a_warning():
    study = nvpopt.Study(versions=written(CLEAN.replace("max_count", "supplier")))
    assert "versions.csv:1: the column 'supplier' is not known, so it is ignored." in nvpopt.solve(study).warnings[0]


def test_a_comma_in_an_inline_row_is_named(cli):
    Path("study.yaml").write_text("versions:\n  - {name: a, cost: 1,200, reliability: 0.9}\n")
    assert "study.yaml:2: '200' stands alone after a comma" in cli("check", "study.yaml", code=2).stderr


def test_a_price_is_the_cost_only_where_nothing_else_claims_it():
    rows = [{"name": "a", "price": 5, "reliability": 0.9}]
    assert nvpopt.Study(versions=rows).value("versions.a.cost") == 5
    assert nvpopt.Study(versions=rows, resources="price").value("versions.a.cost") == 0
    mapped = {"file": pd.DataFrame({"Who": ["a"], "Fee": [7]}), "columns": {"name": "Who", "cost": "Fee"}}
    assert nvpopt.Study(versions=mapped).value("versions.a.cost") == 7
