import pytest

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
