"""Random catalogues, written in random mixtures of the styles that people use, read back as they were."""

import csv
from pathlib import Path

import openpyxl
from helpers import near
from hypothesis import given, settings
from hypothesis import strategies as st

import nvpopt

ROW = st.tuples(st.integers(1, 2_000_000), st.integers(1, 999), st.none() | st.integers(1, 900))
HEADERS = st.tuples(
    st.sampled_from(["name", "Name", "Version", "Part"]),
    st.sampled_from(["cost", "Cost (EUR)", "Unit price", "COST EUR", "Price [€]"]),
    st.sampled_from(["failure_probability", "Failure probability (per demand)", "Failure probability (%)"]),
    st.sampled_from(["hazard_rate", "Hazard rate (FIT)", "hazardRate", "Hazard rate [1/h]"]),
)
STYLE = st.fixed_dictionaries(
    {
        "format": st.sampled_from([",", ";", "\t", "xlsx"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "comma": st.booleans(),
        "grouped": st.booleans(),
        "money": st.sampled_from(["{}", "€{}", "{} €", "EUR {}"]),
        "empty": st.sampled_from(["", "n/a", "-"]),
        "titles": st.lists(
            st.sampled_from([["Offers, draft 3"], [], ["Version", "2.1"], ["Name", "Pumps"]]), max_size=2
        ),
        "summaries": st.lists(st.sampled_from(["Total", "Mean", "Max"]), max_size=3, unique=True),
        "footnotes": st.sampled_from([[], [[], ["Without tax"]], [["* Prices are those of May."]]]),
        "numbered": st.booleans(),
        "labels": st.booleans(),
    }
)


def write(rows, headers, style):
    def text(number, form):
        if style["format"] == "xlsx":
            return number
        return f"{number:{form}}".translate(str.maketrans(".,", ",.") if style["comma"] else {})

    def cost(amount):
        written = text(amount, ",.2f" if style["grouped"] else ".2f")
        return style["money"].format(written) if isinstance(written, str) else written

    body = []
    for number, (cents, failures, fit) in enumerate(rows):
        rate = style["empty"] if fit is None else text(fit, "d") if "FIT" in headers[3] else text(fit * 1e-9, ".2e")
        body.append(
            [f"Müller {number}", cost(cents / 100), text(failures / (1e4 if "%" in headers[2] else 1e6), ".6f"), rate]
        )
    costs = [cents / 100 for cents, _, _ in rows]
    summaries = {"Total": sum(costs), "Mean": sum(costs) / len(costs), "Max": max(costs)}
    body += [[label, cost(summaries[label]), "", ""] for label in style["summaries"]]
    table = [[*headers, *["Label"] * 2 * style["labels"]], *(row + ["core", ""] * style["labels"] for row in body)]
    if style["numbered"]:
        table = [[number if 0 < number <= len(rows) else "", *row] for number, row in enumerate(table)]
    table = [*style["titles"], *table, *style["footnotes"]]
    if style["format"] == "xlsx":
        book = openpyxl.Workbook()
        for row in table:
            book.active.append(row)
        book.save("table.xlsx")
        return "table.xlsx"
    with Path("table.csv").open("w", encoding=style["encoding"], newline="") as file:
        csv.writer(file, delimiter=style["format"]).writerows(table)
    return "table.csv"


@settings(max_examples=300)
@given(st.lists(ROW, min_size=2, max_size=6), HEADERS, STYLE)
def test_a_table_in_any_mixture_of_styles_reads_back(rows, headers, style):
    read = nvpopt.Study(versions=write(rows, headers, style), time_unit="h").value("versions")
    assert [row.name for row in read] == [f"Müller {number}" for number in range(len(rows))]
    for row, (cents, failures, fit) in zip(read, rows, strict=True):
        assert [row.cost, float(row.failure_probability)] == near([cents / 100, failures / 1e6])
        assert row.hazard_rate == (fit and near(fit * 1e-9))
