"""Part of stage 4: a plain number takes the unit that its header or its number format gives it.

The nearest statement holds: the cell's own text, then its number format, then the header.
"""

from __future__ import annotations

import re
from decimal import Decimal

from ..money import prefix_of, split_prefix
from ..units import SECONDS, Unit, read_unit
from ..values import Ambiguous, InUnknownUnit, split_number
from .column_units import ColumnUnit, Kind, annotated_unit, is_money
from .number_formats import Formatted

_PLAIN_NUMBER = re.compile(r"[+−-]?(\d+\.?\d*|\.\d+)([eE][+−-]?\d{1,4})?", re.ASCII)
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_ONE = Decimal(1)


def is_short_clock(cell: str) -> bool:
    """Such as 1:30, which may be hours or minutes."""
    return cell.count(":") == 1 and bool(_CLOCK.fullmatch(cell))


def _in_seconds(clock: re.Match[str], minutes_first: bool) -> str:
    days, first, second, third = (Decimal((part or "0").replace(",", ".")) for part in clock.groups())
    if minutes_first and not clock[4]:
        return f"{SECONDS['min'] * first + second} s"
    return f"{SECONDS['d'] * days + SECONDS['h'] * first + SECONDS['min'] * second + third} s"


def format_unit(cell: str, kind: Kind) -> ColumnUnit:
    """What the words of a cell's number format say."""
    if not isinstance(cell, Formatted):
        return ColumnUnit()
    words = cell.number_format.words
    if cell.number_format.shortened and not is_money(kind):
        words = re.sub(r"^[kKM]\b", "", words)  # the 12k that stands for a stored 12000
    return annotated_unit(words, kind)


def unit_of(cell: str, kind: Kind, header: ColumnUnit) -> ColumnUnit:
    """The unit of a cell's plain number."""
    if not isinstance(cell, Formatted):
        return header
    shown = format_unit(cell, kind)
    chosen = header
    if is_money(kind):
        # Spreadsheets put the local currency on any amount, so a format's alone does not set the study's.
        unit = header.unit
        if shown.unit.multiple != 1 or shown.unit.period:
            unit = unit._replace(currency=unit.currency or shown.unit.currency)
        if shown.unit.multiple != 1:
            unit = unit._replace(multiple=shown.unit.multiple)
        if shown.unit.period:
            unit = unit._replace(dimension="rate", period=shown.unit.period)
        chosen = header._replace(unit=unit)
    elif shown.is_stated or (shown.unknown and kind in ("time", "rate")):
        chosen = shown
    # These two formats change only the digits that are shown. The stored value is whole, and takes no factor again.
    if cell.number_format.percent:
        chosen = chosen._replace(unit=chosen.unit._replace(share=_ONE))
    if cell.number_format.shortened:
        chosen = chosen._replace(unit=chosen.unit._replace(multiple=_ONE))
    return chosen


def with_unit(cell: str, kind: Kind, stated: ColumnUnit) -> str:
    """A number in the `stated` unit, unless it has one of its own. A duration such as 1:30 becomes seconds."""
    clock = _CLOCK.fullmatch(cell) if kind == "time" else None
    if clock:
        return _in_seconds(clock, stated.minutes_first)
    if stated == ColumnUnit() or isinstance(cell, Ambiguous) or not _PLAIN_NUMBER.fullmatch(cell):
        return cell
    if stated.unknown and kind in ("time", "rate"):
        marked = InUnknownUnit(cell)
        marked.unit = stated.unknown
        return marked
    if is_money(kind):  # its thousands go with the currency
        return stated.unit._replace(multiple=_ONE, currency="").written(cell)
    return stated.unit.written(cell)


def with_currency(amount: str, own_currency: str, stated: Unit) -> str:
    """An amount after its currency and scale, as in 'kEUR 12'. The study brings all its amounts to one of each."""
    if not amount or isinstance(amount, Ambiguous):
        return amount
    prefix, currency = split_prefix(own_currency)
    _, unit_text = split_number(amount) or ("", "")
    own_unit = read_unit(unit_text, money=True) or Unit()
    if not prefix and own_unit.multiple == 1:
        prefix = prefix_of(stated.multiple)
    label = prefix + (currency or stated.currency)
    return f"{label} {amount}" if label else amount
