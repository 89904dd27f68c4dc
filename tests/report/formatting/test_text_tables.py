"""Tables that fit a terminal."""

from hypothesis import given
from hypothesis import strategies as st

from nvpopt.report.formatting.blocks import Table
from nvpopt.report.formatting.text_tables import table_lines


@given(
    st.lists(st.lists(st.text("ab1. ", max_size=40), min_size=4, max_size=4), min_size=1, max_size=4),
    st.integers(30, 90),
)
def test_a_terminal_table_breaks_no_word_and_loses_none(rows, width):
    printed = " ".join(table_lines(Table(["First name", ">Some number", ">Other", "Design"], rows), width)).split()
    assert {word for row in rows for cell in row for word in cell.split()} | {"number"} <= set(printed)
