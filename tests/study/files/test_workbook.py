"""A workbook is read as it is shown, and what it does not show is named."""

import openpyxl
import pandas as pd
from helpers import error_of
from support.clean_catalogue import ROWS, rows_of
from table_files import column, notes, unread, workbook

import nvpopt


def test_a_hidden_row_is_read_and_named_until_it_is_ignored():
    parts = workbook(["cost", "name"], [1, "withdrawn"], [4, "current"], hidden_lines=[2])
    assert column("name", parts) == ["withdrawn", "current"]
    assert unread(parts) == [("row", 2, "withdrawn")]
    assert column("name", parts, ignore=["withdrawn"], strict=True) == ["current"]


def test_the_rows_that_a_filter_hides_share_one_note():
    parts = workbook(["name", "cost"], *([f"p{number}", number] for number in range(30)), hidden_lines=range(5, 25))
    assert unread(parts) == [("row", 5, "hidden rows")]


def test_a_hidden_column_that_is_read_is_named():
    parts = workbook(["name", "cost"], ["a", 1], hidden_columns="B")
    assert "parts.xlsx:1: the column 'cost' is hidden, and is read all the same." in notes(parts)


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


def said(**keys):
    return " ".join(nvpopt.solve(nvpopt.Study(**keys)).warnings)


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
