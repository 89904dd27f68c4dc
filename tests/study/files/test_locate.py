"""Finding the table in a file."""

import pytest
from helpers import near
from table_files import column, csv_file, notes, unread

from nvpopt.study.account import Understood


def test_a_second_line_of_the_header_may_hold_the_units():
    parts = csv_file("name,Cost,MTBF (yrs),λS,mttr", ",$k,yrs,1E-9/h,h", "a,2,3,4,5")
    values = [column(key, parts, time_unit="h", currency="USD")[0] for key in ("cost", "mtbf", "spurious_rate")]
    assert values == near([2000, 3 * 8760, 4e-9])


def test_a_title_is_no_warning():
    assert [type(note) for note in notes(csv_file("Offers of May", "name,cost", "a,1"))] == [Understood]


def test_numbers_with_no_header_are_unread():
    assert unread(csv_file("name,,cost", "a,5,1", "b,6,2")) == [("column", 1, "column 2")]


@pytest.mark.parametrize(
    ("lines", "line"),
    [
        ([",,years", "name,cost,{}", "a,1,5"], 1),
        (["Offers with all times in years,,", "name,cost,{}", "a,1,5"], 1),
        (["name,cost,{}", "a,1,5", "Note: the MTBF is in years.,,"], 3),
    ],
)
def test_a_unit_outside_the_table_is_unread_unless_the_headers_have_theirs(lines, line):
    assert unread(csv_file(*(text.format("MTBF") for text in lines))) == [("unit", line, "years")]
    assert unread(csv_file(*(text.format("MTBF (y)") for text in lines)), time_unit="h") == []
