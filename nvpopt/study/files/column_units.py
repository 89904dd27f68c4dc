"""Part of stage 3: what a header or a number format says of the plain numbers that it stands over.

`units` has the grammar. This decides whether a unit suits the kind of column, and sets remarks aside.
"""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Literal, NamedTuple

from ..money import PREFIXES, prefix_of, split_currency, split_prefix
from ..units import SECONDS, Unit, read_unit
from .unit_words import might_be_a_unit

Kind = Literal["text", "number", "share", "time", "rate", "speed", "money", "money rate"]

_CLOCK = re.compile(r"h+:m+(:s+)?|m+:s+", re.IGNORECASE)
_REMARK = re.compile(
    r"""(?<![^\W_])(?:
        (?:19|20)\d\d | (?:at\s*|@\s*)?-?\d+\s*°\s*[CF] | note\s*\d
      | est(?:imated?)? | approx(?:imate)? | typ(?:ical)? | nominal | mean | average | avg | median | total
      | assumed | predicted | calculated | measured | observed | claimed | quoted | stated | required | optional
      | target | planned | actual | worst[\s-]case | vendor | supplier | manufacturer | field | data\s?(?:sheet)?
      | sla | fmeda | exida | oreda | telcordia | wall[\s-]?(?:clock|time)? | cumulative
      | net | gross | list | (?:excl?|incl?|ex)\.?\s(?:vat|tax) | one[\s-]?(?:off|time) | capex
    )(?![^\W_])\.?""",
    re.IGNORECASE | re.VERBOSE,
)
"""It says where the figures come from, and changes none of them."""
_NUMBER_IN_A_UNIT = re.compile(r"\d|thousand|[mb]illion", re.IGNORECASE)
_DIGIT_OF_A_SYMBOL = re.compile(r"\b(?:[cdkmN]?m|ft|in)\^?[23](?!\d)|CO2")
_LONGEST_IN_MINUTES = 60
"""Seconds. Under a header in minutes or less, 1:30 is a minute and a half."""


class ColumnUnit(NamedTuple):
    """What is said of the plain numbers of a column."""

    unit: Unit = Unit()
    minutes_first: bool = False
    """1:30 is a minute and a half."""
    unknown: str = ""
    """The text, if it is not understood."""
    remark: str = ""
    """Over times and rates: text that is not understood either, but is plainly no unit."""

    @property
    def of_time(self) -> str | None:
        return self.unit.period or None

    @property
    def label(self) -> str:
        """Such as 'FIT', '0.000001 /h' or 'kEUR /mo'. It is empty if nothing is said."""
        unit, currency = self.unit, self.unit.currency
        if currency:
            currency = prefix_of(unit.multiple) + currency
            unit = unit._replace(multiple=Decimal(1), currency="")
        words = [currency, *unit.written("1").split()]
        return self.unknown or " ".join(word for word in words if word not in ("", "1"))

    @property
    def is_stated(self) -> bool:
        """It is understood, and says something."""
        return not self.unknown and self != ColumnUnit(remark=self.remark)


def is_money(kind: str) -> bool:
    return kind.startswith("money")


def _suits(unit: Unit, text: str, kind: Kind) -> bool:
    is_scale = unit.dimension == "none" and unit.share == 1 and unit.per == 1
    # '(M)' may be months, '(K)' kelvin and '(a)' a footnote. Only money is counted in a bare k or M.
    is_letter = text.strip("()[] ").lower() in ("a", "k", "m", "f", "x")
    if is_money(kind):
        return unit.dimension != "time" and unit.share == unit.per == 1 and unit.multiple in PREFIXES.values()
    if is_letter:
        return False
    if kind == "time":
        return unit.share == 1 and (unit.dimension == "time" or (is_scale and unit.multiple != 1))
    # Over a small quantity, '×10⁶' as often says that the values were multiplied by it as that they are to be.
    if kind == "share":
        return unit.dimension == "none" and unit.multiple <= 1
    if kind == "rate":
        return unit.multiple <= 1 and (unit.dimension == "rate" or (is_scale and unit.multiple != 1))
    if kind == "speed":
        # '(requests/s)' names the work as well, and has to agree with the complexity, so it is left as it stands.
        return is_scale or (unit.dimension == "rate" and not re.match(r"\W*(?!per\b)[^\W\d_]{3}", text))
    return kind == "number" and is_scale


def column_unit(text: str, kind: Kind) -> ColumnUnit | None:
    """None unless all of the text is a unit that suits a column of this kind."""
    text = text.replace("_", " ").strip()
    if kind == "time" and _CLOCK.fullmatch(text.strip("()[]")):
        return ColumnUnit(minutes_first=text.strip("([")[0] in "mM")
    # In 'λ / h' the stroke is 'per', and in 'λ / FIT' or 'MTBF / h' it only sets the unit off from the name.
    for spelling in (text, text.removeprefix("/").strip()):
        unit = read_unit(spelling, is_money(kind))
        if unit is not None and _suits(unit, spelling, kind):
            in_minutes = kind == "time" and unit.period and SECONDS[unit.period] <= _LONGEST_IN_MINUTES
            return ColumnUnit(unit, minutes_first=bool(in_minutes))
    return None


def is_unit_of_time(text: str) -> bool:
    """Of a time or a rate, with no column to say so. A lone capital is rather a size or a grade."""
    if len(text) == 1 and text.isupper():
        return False
    units = [column_unit(text, "time"), column_unit(text, "rate")]
    return any(unit is not None and unit.of_time for unit in units)


def _with_remark(text: str, kind: Kind) -> ColumnUnit | None:
    """For 'Siemens' and 'h, Siemens'. None if any of the text might be a unit that is not understood."""
    units, remarks = [], []
    for piece in re.split(r"(?<!\d),|,(?!\d)|[;()\[\]]", text):
        if not piece.strip():
            continue
        unit = column_unit(piece, kind)
        if unit is not None:
            units.append(unit)
        elif might_be_a_unit(_REMARK.sub(" ", piece)):
            return None
        else:
            remarks.append(piece.strip())
    if len(units) > 1:
        return None
    return (units[0] if units else ColumnUnit())._replace(remark=", ".join(remarks))


def annotated_unit(text: str, kind: Kind) -> ColumnUnit:
    """The unit in a text that may hold remarks too, as in 'h, estimated'. What is not understood is kept as such."""
    without_remarks = re.sub(r"(?<!\d),|,(?!\d)|[;*†‡]+(?![*\d\s-]*\d)", " ", _REMARK.sub(" ", text))
    if kind == "text" or not re.search(r"[^\s()\[\]:/–—-]", without_remarks):
        return ColumnUnit()
    unit = column_unit(text, kind) or column_unit(without_remarks, kind)
    if unit is not None:
        return unit
    prefix, currency = split_prefix(split_currency(text)[1] if is_money(kind) else "")
    as_written = re.sub(r"^[(\[]([^()\[\]]*)[)\]]$", r"\1", text.replace("_", " ").strip())
    if kind in ("time", "rate"):
        remarked = _with_remark(as_written, kind)
        if remarked is not None:
            return remarked
    return ColumnUnit(Unit(multiple=PREFIXES[prefix], currency=currency), unknown=as_written)


def is_own_unit(unit: ColumnUnit, kind: Kind) -> bool:
    """A weight in kg or a speed in MIPS is only ever set against numbers of the user's own. A lone k may scale them."""
    return kind in ("number", "speed") and not re.match(r"[kM](?!\w)", unit.unknown)


def hides_a_factor(unit: ColumnUnit) -> bool:
    """It is not understood and holds a number, so that the values cannot be meant as they stand."""
    words = _DIGIT_OF_A_SYMBOL.sub("", _REMARK.sub("", unit.unknown))
    return bool(_NUMBER_IN_A_UNIT.search(words))
