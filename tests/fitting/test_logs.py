"""The same six failures, in logs as people keep them."""

import datetime
import itertools
import json
from pathlib import Path

import pandas as pd
import pytest
from helpers import error_of, near

import nvpopt

BETWEEN = [12, 40, 33, 180, 420, 1310]
START = datetime.datetime(2026, 1, 1)
DATES = [START + datetime.timedelta(hours=hours) for hours in itertools.accumulate(BETWEEN)]


def lines(header, cells):
    Path("log.csv").write_text("\n".join([header, *map(str, cells)]) + "\n")
    return "log.csv"


def dated(form, dates=(START, *DATES)):
    return [f'"{date:{form}}"' for date in dates]


LOGS = {
    "a unit in the header": ("Time between failures (min)", [60 * hours for hours in BETWEEN], {}),
    "hours and minutes": ("TBF", [f"{hours}:00" for hours in BETWEEN], {}),
    "SFRAT": ("FN,IF,FT", [f"{i},{BETWEEN[i - 1]},{sum(BETWEEN[:i])}" for i in range(1, 7)], {}),
    "an unlabelled sum": ("time_between_failures", [*BETWEEN, 1995], {}),
    "summaries and a footnote": (
        "No,tbf",
        [*(f"{i},{x}" for i, x in enumerate(BETWEEN)), "Total,1995", "MTBF,332.5", "* on rig 2"],
        {},
    ),
    "a tracker's export": (
        "Labels,Labels,Opened",
        [f"a,,{date}" for date in dated("%d/%b/%y %I:%M %p")][::-1],
        {"columns": {"failure_time": "Opened"}},
    ),
    "the month first": ("failure_time", dated("%m/%d/%Y %H:%M"), {}),
    "dots": ("Date", dated("%d.%m.%Y %H:%M", DATES), {"start": "2026-01-01"}),
    "zones": ("failure_time", ["2025-12-31 19:00 EST", *dated("%Y-%m-%dT%H:%MZ", DATES)], {}),
    "Unix times": ("failure_time", [date.replace(tzinfo=datetime.UTC).timestamp() for date in DATES], {"start": START}),
}


@pytest.mark.parametrize("kind", LOGS)
def test_a_log_gives_the_fit_of_a_clean_one(kind):
    header, cells, options = LOGS[kind]
    clean = nvpopt.fit_failures([{"time_between_failures": hours} for hours in BETWEEN]).iloc[0]
    fit = nvpopt.fit_failures(lines(header, cells), time_unit="h", **options).iloc[0]
    assert [fit.failures, fit.time, fit.hazard_rate] == near([6, 1995, clean.hazard_rate])


def test_dates_and_durations_of_a_workbook_or_a_dataframe_are_read():
    frame = pd.DataFrame(
        {"failure_time": DATES, "repair_time": [date + datetime.timedelta(minutes=90) for date in DATES]}
    )
    frame.to_excel("log.xlsx", index=False)
    for log in ("log.xlsx", frame, frame.assign(repair_time=pd.Timedelta("90min"))):
        table = nvpopt.fit_failures(log, start="2026-01-01")
        assert [table.time[0], table.repair_rate[0], table.attrs["study"]["time_unit"]] == [
            near(1995),
            near(1 / 1.5),
            "h",
        ]


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("failure_time", [1767268800, 1767412800, 1767531600], ["log.csv:2", "dates (Unix times)", "--start"]),
        ("failure_time", [46023.5, 46025.2, 46026.5, 46106.1], ["day numbers", "--start"]),
        ("failure_time", ["01/02/2026", "03/02/2026"], ["could be either", "--dates dmy"]),
        ("failure_time", ["2026-01-01 10:00", "2026-01-02 10:00+01:00"], ["log.csv:3", "zone"]),
        ("T,FC", ["1,4", "2,0", "3,1"], ["counts the failures in each interval"]),
        ("failure_time,count", ["1,4", "2,2"], ["cannot be fitted"]),
        ("When", [1, 2], ["has When", "--column"]),
    ],
)
def test_a_doubtful_log_is_refused_with_its_remedy(header, cells, words):
    message = error_of(nvpopt.fit_failures, lines(header, cells), time_unit="d")
    assert [word for word in words if word not in message] == []


def test_the_command_takes_the_order_of_dates_and_a_header(cli):
    file = lines("Seen", ["01/02/2026", "03/02/2026"])
    for order, days in (("dmy", 2), ("mdy", 59)):
        printed = cli(
            "fit", "failures", file, "--column", "failure_time=Seen", "--dates", order, "--time-unit", "d", "--json"
        )
        assert json.loads(printed.stdout)["fits"][0]["time"] == days


def test_a_log_without_its_column_says_which_it_needs():
    assert "time_between_failures or failure_time" in error_of(nvpopt.fit_failures, pd.DataFrame({"when": [1, 2]}))
