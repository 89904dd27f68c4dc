"""Numbers as people write them: with exponents, with units, and as ranges.

Each ValueError here completes a sentence that starts with the name of the value.
"""

from __future__ import annotations

import re
from decimal import Decimal, localcontext
from functools import lru_cache
from numbers import Real
from typing import Any, Literal

from . import limits, units
from .errors import shown, suggestion
from .units import SECONDS, Unit, period_name, read_unit, scaled

Dimension = units.Dimension | Literal["any"]

_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,6})?")
_POWER_OF_TEN = re.compile(r"10(?=\s*\^|\*\*|[⁻⁰-⁹¹²³])")
_START_OF_A_UNIT = re.compile(r"(?![eE][+-]?\d)([^\W\d_]|[%‰/×*·])")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_USUAL_UNITS = ("ns", "us", "ms", "s", "min", "h", "d", "wk", "mo", "y")
_LARGEST = Decimal("1e300")
"""A little below the largest float."""


class Ambiguous(str):
    """A number such as 1,000 in a table that does not show whether the mark is a decimal one."""


class InUnknownUnit(str):
    """A plain time or rate whose header or number format gives a `unit` that is not understood.

    It may stand in a study that names no unit of time, since that may count in cycles or shifts throughout.
    """

    unit: str


def time_unit(value: Any) -> str:
    """A known unit of time, as a key of `SECONDS`."""
    name = period_name(value) if isinstance(value, str) else None
    if name is None:
        raise ValueError(f"is {shown(value)}, which is not a unit of time. Choose from {', '.join(_USUAL_UNITS)}.")
    return name


def split_number(text: str) -> tuple[str, str] | None:
    """The plain number that the text starts with, and the text of its unit. None if it is no such thing."""
    text = text.strip().replace("−", "-")
    if _POWER_OF_TEN.match(text):
        return "1", f"×{text}"
    match = _NUMBER.match(text)
    if not match:
        return None
    unit_text = text[match.end() :].strip()
    if unit_text and not _START_OF_A_UNIT.match(unit_text):
        return None
    return match[0], unit_text


def dimension_of(text: str) -> units.Dimension:
    """Whether a number is written as a time or as a rate."""
    _, unit_text = split_number(text) or ("", "")
    return (read_unit(unit_text) or Unit()).dimension


def _checked_unit(unit_text: str, dimension: Dimension, text: str) -> Unit:
    """The unit, if it is understood and suits a value of this dimension."""
    unit = read_unit(unit_text)
    if dimension == "none" and (unit is None or unit.period):
        raise ValueError(f"is {text}; it takes no unit. Write a plain number.")
    if dimension == "time" and unit_text in ("m", "M"):
        raise ValueError(f"is {text}, where {unit_text} could be minutes, months or millions. Write min, mo or e6.")
    # A count alone, as in '500 demands', says that the value is in some other measure than time.
    only_counts = unit is not None and unit_text and unit._replace(per=Decimal(1)) == Unit()
    if unit is None or (only_counts and dimension != "none"):
        name = re.sub(r"^(/|per\s)\s*", "", unit_text)
        raise ValueError(f"is {text}, with the unknown unit '{shown(name)}'. {suggestion(name, [*SECONDS, 'FIT'])}")
    if unit.period and dimension not in (unit.dimension, "any"):
        example = "30 ms" if dimension == "time" else "1e-5 /h"
        raise ValueError(f"is {text}, which is a {unit.dimension}; it must be a {dimension}, such as {example}.")
    return unit


def _in_study_unit(amount: Decimal, unit: Unit, study_unit: str) -> Decimal:
    if unit.dimension == "time":
        return amount * SECONDS[unit.period] / SECONDS[study_unit]
    return amount * SECONDS[study_unit] / SECONDS[unit.period]


def number(value: Any, dimension: Dimension = "none", unit: str | None = None) -> Decimal:
    """The exact value of a number or of its text, in the study's `unit` of time."""
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise ValueError(f"is {shown(value)}; it must be a number.")
    if isinstance(value, Ambiguous):
        raise _ambiguity(value)
    if isinstance(value, InUnknownUnit) and unit is not None:
        example = "h, d, mo or y" if dimension == "time" else "1/h, 1/y or FIT"
        raise ValueError(
            f"is {shown(value)} in '{shown(value.unit)}', which is not understood as a unit of a {dimension}. "
            f"Give its header or number format one such as {example}, and convert the values if need be."
        )
    return _read(str(value), dimension, unit)


def _ambiguity(text: str) -> ValueError:
    grouped = re.sub(r"[.,]", "", text)
    decimal = text.replace(",", ".")
    plainly_decimal = re.sub(r"(?<=[.][0-9]{3})", "0", decimal)
    return ValueError(
        f"is {text}, which could mean {grouped} or {decimal}: nothing shows whether its mark is a decimal "
        f"one or one for thousands. Write {grouped} or {plainly_decimal}."
    )


@lru_cache(maxsize=4096)  # a study is checked again for each point of a sweep, and most of its values stay
def _read(text: str, dimension: Dimension, study_unit: str | None) -> Decimal:
    text = text.strip().replace("−", "-")
    if _THOUSANDS_OR_DECIMALS.fullmatch(text):
        raise _ambiguity(text)
    parts = split_number(text)
    if parts is None:
        hint = "Use a decimal point, with no thousands separator." if "," in text else "Write one such as 0.25 or 1e-5."
        raise ValueError(f"is {shown(text) or 'empty'}, which is not a finite number. {hint}")
    digits, unit_text = parts
    unit = _checked_unit(unit_text, dimension, shown(text))
    if unit.period and study_unit is None:
        raise ValueError(
            f"is {shown(text)}, but the study has no unit of its own. Add a line such as 'time_unit: {unit.period}'."
        )
    try:
        with localcontext(prec=limits.DIGITS):
            result = +Decimal(digits if unit.factor == 1 else scaled(digits, unit.factor))
        if unit.period and study_unit:
            result = _in_study_unit(result, unit, study_unit)
    except ArithmeticError:
        result = Decimal("Infinity")
    vanishes_as_float = result != 0 and float(result) == 0
    if abs(result) > _LARGEST or vanishes_as_float:
        raise ValueError(f"is {shown(text)}, which is outside the range of 1e-300 to 1e300. Use other units.")
    return result


def whole(value: Any, least: int, most: int) -> int:
    """A whole number in a range; 10.0 is one."""
    result = number(value)
    if result != result.to_integral_value():
        raise ValueError(f"is {shown(value)}; it must be a whole number.")
    if not least <= result <= most:
        raise ValueError(f"is {shown(value)}; it must be from {least} to {most:,}.")
    return int(result)


def _range(item: Any, least: int, most: int) -> range:
    """One number, or LOW..HIGH."""
    ends = [item]
    if isinstance(item, str):
        if re.fullmatch(r"\d+ ?[-–:] ?\d+", item):
            raise ValueError(f"is {item}. Write a range with two dots, such as 1..6.")
        ends = item.split("..", 1)
    low = whole(ends[0], least, most)
    high = whole(ends[-1], least, most)
    if low > high:
        raise ValueError(f"is {item}, which is an empty range. Write {high}..{low}.")
    return range(low, high + 1)


def choices(value: Any, least: int, most: int) -> tuple[int, ...]:
    """Whole numbers, from a number, a range such as `1..6`, or a list of either."""
    if isinstance(value, str):
        value = value.split(",")
    elif not isinstance(value, list):
        value = [value]
    numbers: set[int] = set()
    for item in value:
        numbers.update(_range(item, least, most))
        if len(numbers) > limits.RANGE_LENGTH:
            raise ValueError(f"has more than {limits.RANGE_LENGTH:,} values. Narrow the range.")
    if not numbers:
        raise ValueError("is an empty list. Give at least one number.")
    return tuple(sorted(numbers))


def share(value: Any) -> float:
    """Such as 5% or 0.05. A bare 5 is more likely a slip than 500%."""
    amount = float(number(value))
    if amount < 0:
        raise ValueError(f"is {shown(value)}; a share cannot be negative.")
    if amount >= 1 and "%" not in str(value):
        raise ValueError(f"is {shown(value)}. Add a sign: {amount:g}%, or if you mean it, {100 * amount:g}%.")
    return amount


def flag(value: Any) -> bool:
    """true or false."""
    word = str(value).strip().lower()
    if word not in ("true", "false", "yes", "no"):
        raise ValueError(f"is {shown(value)}; it must be true or false.")
    return word in ("true", "yes")


def plain(value: Decimal) -> int | float | str:
    """A decimal as data that reads back unchanged: a number if a float holds all its digits, else text."""
    if Decimal(repr(float(value))) != value:
        return str(value)
    if value == value.to_integral_value() and abs(value) < 10**15:
        return int(value)
    return float(value)
