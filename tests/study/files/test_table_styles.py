"""Random catalogues, written in random mixtures of the styles that people use, read back as they were."""

import csv
from pathlib import Path

import openpyxl
from helpers import near
from hypothesis import given, settings
from hypothesis import strategies as st
from table_files import unread, workbook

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


@settings(max_examples=200)
@given(st.lists(ROW, min_size=2, max_size=6), HEADERS, STYLE)
def test_a_table_in_any_mixture_of_styles_reads_back(rows, headers, style):
    read = nvpopt.Study(versions=write(rows, headers, style), time_unit="h").value("versions")
    assert [row.name for row in read] == [f"Müller {number}" for number in range(len(rows))]
    for row, (cents, failures, fit) in zip(read, rows, strict=True):
        assert [row.cost, float(row.failure_probability)] == near([cents / 100, failures / 1e6])
        assert row.hazard_rate == (fit and near(fit * 1e-9))


# Each way to write a unit, with how many hours, or failures in an hour, or dollars, one of it is.
TIMES = {"h": 1, "Hours": 1, "days": 24, "wks": 168, "mths": 730, "Months": 730, "yrs": 8760, "kh": 1000}
RATES = {"FIT": 1e-9, "fits": 1e-9, "1E-9/h": 1e-9, "per 10^6 h": 1e-6, "/yr": 1 / 8760, "%/1000 h": 1e-5}
AMOUNTS = {"$": 1, "$k": 1e3, "k$": 1e3, "USD million": 1e6}
IN_HEADER = ["{} ({})", "{} [{}]", "{} / {}", "{}, {}", "{} in {}"]


@st.composite
def united_column(draw, names, units):
    """A header, a function from a number to its cell, and what one of the unit is."""
    name, unit = draw(st.sampled_from(names)), draw(st.sampled_from(list(units)))
    homes = ["header", "format"] + ["cell"] * (not unit[0].isdigit())
    home = draw(st.sampled_from(homes))
    if home == "format":
        return name, lambda number: (number, f'0 "{unit}"'), units[unit]
    if home == "cell":
        return name, lambda number: f"{number} {unit}", units[unit]
    forms = IN_HEADER if unit[0].isalpha() and not unit.startswith("per") else IN_HEADER[:2]
    return draw(st.sampled_from(forms)).format(name, unit), lambda number: number, units[unit]


SHARES = st.sampled_from(
    [
        ("β (%)", lambda percent: percent, 0.01),
        ("β (%)", lambda percent: (percent / 100, "0%"), 0.01),
        ("Beta", lambda percent: (percent, '0"%"'), 0.01),
        ("common_cause", lambda percent: f"{percent} %", 0.01),
    ]
)
COLUMNS = st.tuples(
    united_column(["Cost", "Unit price"], AMOUNTS),
    united_column(["mttr", "Mean time to repair"], TIMES),
    united_column(["hazard_rate", "λDD", "Failure rate"], RATES),
    SHARES,
)
NUMBERS = st.tuples(*[st.integers(1, 99)] * 4)
MODULES = st.lists(st.lists(NUMBERS, min_size=2, max_size=3), min_size=1, max_size=3)


@settings(max_examples=40)
@given(MODULES, COLUMNS, st.sampled_from([None, "Mean", "Average", "Total"]), st.booleans())
def test_units_read_back_wherever_they_stand_and_only_summaries_are_left_out(modules, columns, summary, hide):
    def cells(numbers):
        return [cell(number) for (_, cell, _), number in zip(columns, numbers, strict=True)]

    table = [["module", "name", *(header for header, _, _ in columns)]]
    for index, rows in enumerate(modules):
        table += [[f"m{index}", f"p{row}", *cells(numbers)] for row, numbers in enumerate(rows)]
        if summary:
            divisor = 1 if summary == "Total" else len(rows)
            table.append([f"m{index}", summary, *cells(sum(values) / divisor for values in zip(*rows, strict=True))])
    keys = {"versions": workbook(*table, hidden_lines=[2] * hide), "time_unit": "h", "currency": "USD"}

    read = nvpopt.Study(**keys).value("versions")
    for row, numbers in zip(read, [numbers for rows in modules for numbers in rows], strict=True):
        expected = [number * size for number, (_, _, size) in zip(numbers, columns, strict=True)]
        assert [row.cost, row.mttr, row.hazard_rate, float(row.common_cause)] == near(expected)
    named = sorted(subject for _, _, subject in unread(**keys))
    assert named == [summary] * len(modules) * bool(summary) + ["p0"] * hide
