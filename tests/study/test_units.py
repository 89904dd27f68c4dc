"""The grammar of units, against factors that are worked out by hand."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.study.units import SECONDS, read_unit, scaled


@pytest.mark.parametrize(
    ("spellings", "dimension", "seconds", "factor"),
    [
        ("yrs|Year|year(s)|Jahre", "time", 365 * 86400, "1"),
        ("mths|Mo.|in months", "time", 365 * 86400 / 12, "1"),
        ("kh|1000 h|10³ hours|thousand hrs", "time", 3600, "1e3"),
        ("FIT|fits|1E-9/h|10^-9/h|×10⁻⁹ h⁻¹|per 10^9 h|failures per billion hours", "rate", 3600, "1e-9"),
        ("fpmh|/Mh|/1,000,000 h", "rate", 3600, "1e-6"),
        ("%/1000 h", "rate", 3600, "1e-5"),
        ("/y|1/yr|p.a.|per annum|y^-1", "rate", 365 * 86400, "1"),
        ("%|per cent|per 100 demands", "none", None, "1e-2"),
    ],
)
def test_the_spellings_of_a_unit_mean_the_same(spellings, dimension, seconds, factor):
    for spelling in spellings.split("|"):
        unit = read_unit(spelling)
        assert (unit.dimension, SECONDS.get(unit.period), unit.factor) == (dimension, seconds, Decimal(factor)), (
            spelling
        )


@pytest.mark.parametrize("text", ["cycles", "working days", "m", "10E-6/h", "per 7 runs", "h/y", "h 10", "/", "$"])
def test_text_that_is_only_partly_understood_is_no_unit(text):
    assert read_unit(text) is None


@pytest.mark.parametrize(
    ("text", "multiple"), [("$k", 1e3), ("k€", 1e3), ("USD m", 1e6), ("£'000", 1e3), ("TEUR", 1e3)]
)
def test_money_is_counted_in_thousands_or_millions(text, multiple):
    unit = read_unit(text, money=True)
    assert unit.currency and unit.factor == multiple


@given(st.integers(1, 10**60), st.integers(-20, 20))
def test_scaling_loses_no_digit(digits, exponent):
    assert Decimal(scaled(str(digits), Decimal(f"1e{exponent}"))) == Decimal(f"{digits}e{exponent}")
