from decimal import Decimal

import pytest
from helpers import near
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.study import values


@pytest.mark.parametrize(
    ("text", "dimension", "in_hours"),
    [
        ("1 Year", "time", 8760),
        ("6 mths", "time", 4380),
        ("50k h", "time", 50_000),
        ("10^5 h", "time", 100_000),
        ("120 fit", "rate", 1.2e-7),
        ("2.4 × 10⁻⁶ /h", "rate", 2.4e-6),
        ("8.76 per year", "any", 1e-3),
        ("5 ppm", "none", 5e-6),
        ("10k", "none", 10_000),
    ],
)
def test_a_number_is_brought_to_the_unit_of_the_study(text, dimension, in_hours):
    assert float(values.number(text, dimension, "h")) == near(in_hours)


@pytest.mark.parametrize(
    ("text", "dimension", "words"),
    [
        ("5 m", "time", "minutes, months or millions"),
        ("500 demands", "time", "unknown unit 'demands'"),
        ("500 runs", "any", "unknown unit 'runs'"),
        ("3 FIT", "time", "it must be a time"),
        ("3 h", "none", "takes no unit"),
        ("1,200", "none", "could mean 1200 or 1.200"),
        ("1e400", "none", "outside the range"),
    ],
)
def test_a_doubtful_number_is_refused(text, dimension, words):
    with pytest.raises(ValueError, match=words):
        values.number(text, dimension, "h")


def test_a_percentage_keeps_all_its_nines():
    assert 1 - values.number("99." + "9" * 40 + " %") == Decimal("1e-42")


def test_choices_are_numbers_and_ranges():
    assert values.choices("7, 1..3", 1, 9) == values.choices([3, "1..2", 7.0], 1, 9) == (1, 2, 3, 7)


@given(st.floats(1e-290, 1e290), st.sampled_from(["{!r}", "{:.17E}", " {:+.17g} "]))
def test_any_number_reads_back_in_any_unit(number, form):
    text = form.format(number)
    assert float(values.number(text)) == number
    assert float(values.number(text + " min", "time", "h") * 60) == near(number, 1e-15)
    assert values.number(text + "%") == Decimal(text).scaleb(-2)
