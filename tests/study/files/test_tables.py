"""A catalogue as people save it gives the same study as a clean one, or else an error that names the cause."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from helpers import error_of, near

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
    book.active.append(["name", "cost"])
    book.active.append(["other", 5])
    book.save("all.xlsx")
    assert "it has the sheets Sheet, Offers" in error_of(rows_of, "all.xlsx")
    sheet["B5"] = "=40*2"
    book.save("all.xlsx")
    assert "B5 has no saved value" in error_of(rows_of, {"file": "all.xlsx", "sheet": "Offers"})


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


def said(**keys):
    return " ".join(nvpopt.solve(nvpopt.Study(**keys)).warnings)


def test_a_comma_in_an_inline_row_is_named(cli):
    Path("study.yaml").write_text("versions:\n  - {name: a, cost: 1,200, reliability: 0.9}\n")
    assert "study.yaml:2: '200' stands alone after a comma" in cli("check", "study.yaml", code=2).stderr


def test_a_formula_that_was_never_computed_is_no_zero():
    frame = pd.DataFrame(
        {"name": ["a", "b", "Total"], "cost": [5, 7, "=SUM(B2:B3)"], "share": ["=B2/B4", "=B3/B4", None]}
    )
    frame.to_excel("v.xlsx", engine="xlsxwriter", index=False)
    assert nvpopt.Study(versions="v.xlsx").value("versions.*.cost") == [5, 7]
    frame.replace(5, "=2+3").to_excel("v.xlsx", engine="xlsxwriter", index=False)
    assert "v.xlsx:2: the formula in B2 has no saved value" in error_of(nvpopt.Study, versions="v.xlsx")


def test_merged_cells_are_read_and_cover_and_hidden_sheets_passed_over():
    book = openpyxl.Workbook()
    book.active.append(["Name", "Pump study"])
    book.active.append(["Author", "Engineering"])
    for title, state in (("versions", "hidden"), ("Offers", "visible")):
        (sheet := book.create_sheet(title)).sheet_state = state
        for row in [["Offers of May"], ["name", "cost"], [None, "EUR"], ["a", len(title)], ["b"], ["c", 1.234]]:
            sheet.append(row)
    sheet.merge_cells("A1:B1")
    sheet.merge_cells("B4:B5")
    book.save("v.xlsx")
    study = nvpopt.Study(versions="v.xlsx")
    assert (study.value("versions.*.cost"), study.value("currency")) == ([6, 6, 1.234], "EUR")
    assert all(
        words in said(versions="v.xlsx") for words in ("merged cell", "'Offers' is read, and not Sheet and versions")
    )


@pytest.mark.parametrize(
    ("header", "cell", "per_hour"),
    [
        ("Hazard rate (FIT)", "200", 2e-7),
        ("hazard_rate [1/d]", "2.4", 0.1),
        ("Hazard rate per million hours", "3", 3e-6),
        ("Hazard rate (/10^6 h)", "3", 3e-6),
        ("Hazard rate (h⁻¹)", "2 /d", 1 / 12),
        ("hazard_rate_per_year", "8760", 1),
        ("Hazard rate (1/mo)", "730", 1),
    ],
)
def test_a_unit_in_a_header_converts(header, cell, per_hour):
    for table in (written(f"name,{header}\na,{cell}\n"), pd.DataFrame({"name": ["a"], header: [cell]})):
        assert nvpopt.Study(versions=table, time_unit="h").value("versions.a.hazard_rate") == near(per_hour)


def test_the_currency_is_kept_for_the_report_and_a_cost_may_be_for_each_month(cli):
    written('name,Unit price,Team cost (€/mo)\na,"1.200,00 €",10\n')
    Path("study.yaml").write_text(
        "versions: versions.csv\ntime_unit: h\nhorizon: 1 y\nsubject_to: [total_cost <= €2000]\n"
    )
    assert "Its total cost is 1,320 EUR" in cli("solve", "study.yaml", "--out", "out").stdout
    assert "1,320 EUR" in cli("solve", "out/study.yaml").stdout


def test_a_price_is_the_cost_only_where_nothing_else_claims_it():
    rows = [{"name": "a", "price": 5, "reliability": 0.9}]
    assert nvpopt.Study(versions=rows).value("versions.a.cost") == 5
    assert nvpopt.Study(versions=rows, resources="price").value("versions.a.cost") == 0
    mapped = {"file": pd.DataFrame({"Who": ["a"], "Fee": [7]}), "columns": {"name": "Who", "cost": "Fee"}}
    assert nvpopt.Study(versions=mapped).value("versions.a.cost") == 7


def test_a_version_may_be_called_like_a_summary():
    file = written("name,cost\nmin,4\nmedian,9\nmax,20\n")
    assert nvpopt.Study(versions=file).value("versions.*.name") == ["min", "median", "max"]
