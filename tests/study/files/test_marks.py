from pathlib import Path

import pytest

import nvpopt
from nvpopt.study.files.marks import with_decimal_points
from nvpopt.study.values import Ambiguous


@pytest.mark.parametrize(
    ("other", "read"), [("0.5", "1200"), ("0,5", "1.200"), ("1.000.000", "1.200"), ("1'000.25", "1200")]
)
def test_another_column_shows_what_a_lone_comma_means(other, read):
    assert with_decimal_points([["1,200"], [other]])[0] == [read]


@pytest.mark.parametrize("others", [["7"], ["0.5", "0,5"]])
def test_it_is_ambiguous_if_nothing_or_both_marks_are_shown(others):
    assert isinstance(with_decimal_points([["1,200"], others])[0][0], Ambiguous)


def test_a_mark_before_an_exponent_is_decimal():
    assert with_decimal_points([["1,200E-6", "1,200 × 10^3"]]) == [["1.200E-6", "1.200 × 10^3"]]


@pytest.mark.parametrize(("costs", "is_said"), [(("450", "1.400"), True), (("0.450", "1.400"), False)])
def test_a_point_that_may_group_thousands_is_named_where_another_column_decides(costs, is_said):
    Path("parts.csv").write_text("name;cost;reliability\na;{};0.9\nb;{};0.99\n".format(*costs))
    warnings = nvpopt.solve(nvpopt.Study(versions="parts.csv")).warnings
    assert any("parts.csv:3: 1.400 is read as 1.4," in warning for warning in warnings) == is_said
