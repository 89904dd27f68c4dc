"""A catalogue as people save it gives the same study as a clean one, or else an error that names the cause."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from helpers import error_of

import nvpopt

CLEAN = "name,cost,reliability,max_count\nMüller,1250.5,0.999,1\nB,80,0.99999,10\n"
ROWS = [("Müller", 1250.5, "0.999", 1), ("B", 80, "0.99999", 10)]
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


def rows_of(source):
    rows = nvpopt.Study(versions=source).value("versions")
    return [(row.name, row.cost, str(row.reliability.normalize()), row.max_count) for row in rows]


def written(text):
    Path("versions.csv").write_text(text, encoding="utf-8")
    return "versions.csv"


@pytest.mark.parametrize("how", SAVED)
def test_an_ordinary_file_reads_like_a_clean_one(how):
    Path("versions.csv").write_bytes(SAVED[how])
    assert rows_of("versions.csv") == ROWS


def test_another_code_page_is_read_when_it_is_named():
    Path("versions.csv").write_bytes(CLEAN.replace("Müller", "Žižka").encode("cp1250"))
    assert rows_of({"file": "versions.csv", "encoding": "cp1250"})[0][0] == "Žižka"


def test_a_dataframe_is_a_table():
    assert rows_of(pd.read_csv(written(CLEAN), index_col="name")) == ROWS


def test_a_workbook_is_read_by_its_sheet_and_never_guessed_at():
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Offers")
    for row in [
        ["Title"],
        [],
        ["Name", "Cost", "Reliability", "Max count"],
        *([*r[:2], float(r[2]), r[3]] for r in ROWS),
    ]:
        sheet.append(row)
    book.save("all.xlsx")
    assert rows_of({"file": "all.xlsx", "sheet": "offers"}) == ROWS
    assert rows_of("all.xlsx") == ROWS
    book.active.append(["name", "speed"])
    book.save("all.xlsx")
    assert "it has the sheets Sheet, Offers" in error_of(rows_of, "all.xlsx")
    sheet["B5"] = "=40*2"
    book.save("all.xlsx")
    assert "B5 has no saved value" in error_of(rows_of, {"file": "all.xlsx", "sheet": "Offers"})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("80", '"1,000"', ["versions.csv:3", "cost", "could mean"]),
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


def test_modules_that_differ_only_in_case_are_warned_of():
    study = nvpopt.Study(versions=written("name,module\na,Nav\nb,nav\n"))
    assert "'Nav' and 'nav' are taken as two names" in " ".join(nvpopt.solve(study).warnings)


def test_an_unknown_column_is_ignored_with_a_warning():
    study = nvpopt.Study(versions=written(CLEAN.replace("max_count", "supplier")))
    assert "versions.csv:1: the column 'supplier' is not known, so it is ignored." in nvpopt.solve(study).warnings
