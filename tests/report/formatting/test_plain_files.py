"""A column that nvpopt does not know may hold anything, and is kept in the result folder."""

import datetime
import json
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import near

import nvpopt

IN_A_WORKBOOK = {
    "whole": (5, "5"),
    "real": (0.125, "0.125"),
    "flag": (True, "True"),
    "stamp": (datetime.datetime(2024, 3, 1, 12, 30), "2024-03-01T12:30:00"),
    "clock": (datetime.time(1, 30), "5400.0 s"),
    "span": (datetime.timedelta(hours=2), "7200.0 s"),
    "formula": ("=1+1", "=1+1"),
}
IN_PYTHON = {
    "whole": (np.int32(5), 5),
    "real": (np.float32(0.125), 0.125),
    "flag": (np.True_, True),
    "word": (np.str_("x"), "x"),
    "endless": (float("inf"), "inf"),
    "day": (datetime.date(2024, 3, 1), "2024-03-01"),
    "stamp": (pd.Timestamp("2024-03-01 12:30", tz="UTC"), "2024-03-01T12:30:00+00:00"),
    "clock": (datetime.time(1, 30), "5400.0 s"),
    "span": (pd.Timedelta(hours=2), "7200.0 s"),
    "quarter": (pd.Period("2024Q1"), "2024Q1"),
    "exact": (Decimal("0.10"), "0.10"),
    "third": (Fraction(1, 3), "1/3"),
    "dates": ([datetime.date(2024, 3, 1)], ["2024-03-01"]),
}


def write_workbook(path, *rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


def saved_row(columns):
    row = json.loads(Path("out/details.json").read_text())["study"]["versions"][0]
    return {column: row[column] for column in columns}


def assert_kept(cells):
    assert saved_row(cells) == {column: saved for column, (_, saved) in cells.items()}
    assert nvpopt.solve(nvpopt.load("out/study.yaml")).best.metrics["total_cost"] == 3


def test_the_further_columns_of_a_workbook_are_saved(cli):
    further = [cell for cell, _ in IN_A_WORKBOOK.values()]
    write_workbook("parts.xlsx", ["name", "cost", *IN_A_WORKBOOK], [7, 3, *further], [8, 4, *further])
    Path("study.yaml").write_text("versions: parts.xlsx\nresources: [whole]\nminimize: total_cost")
    cli("solve", "study.yaml", "--out", "out")
    assert_kept(IN_A_WORKBOOK)


@pytest.mark.parametrize("table", [list, pd.DataFrame])
def test_the_further_columns_of_python_rows_are_saved(table):
    row = {"name": "a", "cost": 3} | {column: cell for column, (cell, _) in IN_PYTHON.items()}
    nvpopt.solve(nvpopt.Study(versions=table([row]), minimize="total_cost"), out="out")
    assert_kept(IN_PYTHON)


@pytest.mark.parametrize("table", [list, pd.DataFrame])
@pytest.mark.parametrize("gap", [np.nan, pd.NA, pd.NaT])
def test_a_gap_in_a_further_column_does_not_stop_the_saving(table, gap):
    rows = [{"name": "a", "cost": 3, "note": gap}, {"name": "b", "cost": 4, "note": "new"}]
    nvpopt.solve(nvpopt.Study(versions=table(rows), minimize="total_cost"), out="out")
    assert_kept({})


def test_dates_and_infinities_in_a_study_file_are_saved(cli):
    Path("study.yaml").write_text("versions: [{name: a, cost: 3, day: 2024-03-01, life: .inf}]\nminimize: total_cost")
    cli("solve", "study.yaml", "--out", "out")
    assert saved_row(["day"]) == {"day": "2024-03-01"}
    assert_kept({})


def test_a_fit_from_a_workbook_whose_names_are_numbers_is_saved(cli):
    times = [1, 3, 6, 11, 19, 33, 52]
    write_workbook("log.xlsx", ["version", "failure_time"], *([version, time] for version in (1, 2) for time in times))
    cli("fit", "failures", "log.xlsx", "--out", "out")
    assert "name: '2'" in Path("out/fitted.yaml").read_text()


def test_a_sweep_over_numpy_values_is_saved():
    study = nvpopt.Study(versions=[{"name": "a", "cost": 3}], minimize="total_cost")
    nvpopt.sweep(study, {"versions.a.cost": pd.Series([1, 2], dtype="float32")}, out="out", jobs=1)
    runs = json.loads(Path("out/result.json").read_text())["runs"]
    assert [run["designs"][0]["metrics"]["total_cost"] for run in runs] == near([1, 2])
