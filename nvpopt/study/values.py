"""Numbers as people write them: exponents, percentages, time units and ranges.

Each ValueError here completes a sentence that starts with the name of the value.
"""

from __future__ import annotations

import re
from decimal import Decimal, InvalidOperation, localcontext
from functools import lru_cache
from numbers import Real
from typing import Any, Literal

from . import limits
from .errors import shown, suggestion

Dimension = Literal["none", "time", "rate", "any"]

SECONDS = {
    name: Decimal(seconds)
    for names, seconds in [
        ("ns", "1e-9"),
        ("us µs μs", "1e-6"),
        ("ms msec", "1e-3"),
        ("s sec second seconds", "1"),
        ("min minute minutes", "60"),
        ("h hr hrs hour hours", "3600"),
        ("d day days", "86400"),
        ("wk week weeks", "604800"),
        ("mo month months", "2628000"),
        ("y yr year years", "31536000"),
    ]
    for name in names.split()
}
_NUMBER = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,6})?)\s*(%|(?:/|per\s)?\s*[^\W\d_]+)?")


class Ambiguous(str):
    """A number such as 1,000 in a table that does not show whether the mark is a decimal one."""


def time_unit(value: Any) -> str:
    """A known unit of time."""
    if not isinstance(value, str) or value not in SECONDS:
        raise ValueError(
            f"is {shown(value)}, which is not a unit of time. Choose from ns, us, ms, s, min, h, d, wk, mo, y."
        )
    return value


def _converted(number: Decimal, suffix: str, dimension: Dimension, unit: str | None, text: str) -> Decimal:
    if suffix == "FIT":
        number, suffix = number.scaleb(-9), "/h"
    name = re.sub(r"^(/|per\s)\s*", "", suffix)
    given = "time" if name == suffix else "rate"
    if dimension == "none":
        raise ValueError(f"is {text}; it takes no unit. Write a plain number.")
    if name not in SECONDS:
        raise ValueError(f"is {text}, with the unknown unit '{name}'. {suggestion(name, [*SECONDS, 'FIT'])}")
    if dimension not in (given, "any"):
        example = "30 ms" if dimension == "time" else "1e-5 /h"
        raise ValueError(f"is {text}, which is a {given}; it must be a {dimension}, such as {example}.")
    if unit is None:
        raise ValueError(f"is {text}, but the study has no unit of its own. Add a line such as 'time_unit: {name}'.")
    return number * SECONDS[name] / SECONDS[unit] if given == "time" else number * SECONDS[unit] / SECONDS[name]


def number(value: Any, dimension: Dimension = "none", unit: str | None = None) -> Decimal:
    """The exact value of a number or of its text, in the study's `unit` of time."""
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise ValueError(f"is {shown(value)}; it must be a number.")
    return _read(str(value), isinstance(value, Ambiguous), dimension, unit)


@lru_cache(maxsize=4096)  # a study is checked again for each point of a sweep, and most of its values stay
def _read(text: str, ambiguous: bool, dimension: Dimension, unit: str | None) -> Decimal:
    text = text.strip().replace("−", "-")
    if ambiguous or re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        whole, decimal = re.sub(r"[.,]", "", text), text.replace(",", ".")
        raise ValueError(
            f"is {text}, which could mean {whole} or {decimal}: nothing shows whether its mark is a decimal "
            f"one or one for thousands. Write {whole} or {re.sub(r'(?<=[.][0-9]{3})', '0', decimal)}."
        )
    if not (match := _NUMBER.fullmatch(text)):
        hint = "Use a decimal point, with no thousands separator." if "," in text else "Write one such as 0.25 or 1e-5."
        raise ValueError(f"is {shown(text) or 'empty'}, which is not a finite number. {hint}")
    try:
        with localcontext(prec=400):
            result = Decimal(match[1]).scaleb(-2 if match[2] == "%" else 0)
        if match[2] not in (None, "%"):
            result = _converted(result, match[2], dimension, unit, shown(text))
    except (InvalidOperation, ArithmeticError):
        result = Decimal("Infinity")
    if abs(result) > limits.MAGNITUDE * 1e200 or (result and not float(result)):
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


def choices(value: Any, least: int, most: int) -> tuple[int, ...]:
    """Whole numbers, from a number, a range such as `1..6`, or a list of either."""
    found: set[int] = set()
    for item in value if isinstance(value, list) else value.split(",") if isinstance(value, str) else [value]:
        ends = item.split("..", 1) if isinstance(item, str) else [item]
        if isinstance(item, str) and re.fullmatch(r"\d+ ?[-–:] ?\d+", item):
            raise ValueError(f"is {item}. Write a range with two dots, such as 1..6.")
        low, high = whole(ends[0], least, most), whole(ends[-1], least, most)
        if low > high:
            raise ValueError(f"is {item}, which is an empty range. Write {high}..{low}.")
        found.update(range(low, high + 1))
        if len(found) > limits.RANGE_LENGTH:
            raise ValueError(f"has more than {limits.RANGE_LENGTH:,} values. Narrow the range.")
    if not found:
        raise ValueError("is an empty list. Give at least one number.")
    return tuple(sorted(found))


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
    return int(value) if value == value.to_integral_value() and abs(value) < 10**15 else float(value)
