"""Part of stage 4: which of the point and the comma is a table's decimal mark, and which groups its thousands."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from ..values import Ambiguous
from .text import Typed, filled

_NUMBER = re.compile(
    r"(?P<sign>[+−-]?)"
    r"(?P<digits>[0-9][0-9.,'’\s]*?|[.,][0-9]+)"
    r"(?P<rest>(?:[eE][+−-]?[0-9]+)?\s*(?:[%‰/×]|[^\W\d_]|$).*)"
)
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_UNGROUPED = re.compile(r"\d*([.,]?)\d*")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_EXPONENT = re.compile(r"[eE][+−-]?\d|\s*[×x]\s*10")
_OTHER_MARK = {".": ",", ",": "."}


class _Marks(NamedTuple):
    """What the digits of one number show."""

    decimal: str = ""
    grouping: str = ""
    either: str = ""
    """The lone mark of 1,200 or 1.200."""


def _marks(digits: str) -> _Marks:
    match = _EITHER.fullmatch(digits)
    if match:
        return _Marks(either=match[1])
    match = _UNGROUPED.fullmatch(digits)
    if match:
        return _Marks(decimal=match[1])
    match = _GROUPED.fullmatch(digits)
    if match:
        return _Marks(decimal=match[2] or _OTHER_MARK.get(match[1], ""), grouping=match[1])
    return _Marks()


def could_be_either(cell: str) -> bool:
    """Such as 1,200."""
    return bool(_EITHER.fullmatch(cell))


def _marked_numbers(column: list[str]) -> dict[int, tuple[re.Match[str], _Marks]]:
    """By its row, each number that was written with a mark."""
    numbers = {}
    for row, cell in enumerate(column):
        if isinstance(cell, Typed) or cell.isdigit():
            continue
        match = _NUMBER.fullmatch(cell)
        if match:
            marks = _marks(match["digits"])
            if any(marks):
                numbers[row] = (match, marks)
    return numbers


def _has_three_decimals(column: list[str]) -> bool:
    """Measurements that were all printed to three places, unlike round amounts in thousands."""
    cells = set(filled(column))
    if len(cells) <= 3 or not all(re.fullmatch(r"\d+\.\d{3}", cell) for cell in cells):
        return False
    return sum(not cell.endswith("0") for cell in cells) > 1


def _with_point(number: re.Match[str], marks: _Marks, decimal_marks: Collection[str]) -> str:
    grouping = marks.grouping
    # Nobody groups the digits before an exponent.
    if marks.either and not _EXPONENT.match(number["rest"]):
        if len(decimal_marks) != 1:
            return Ambiguous(number.string)
        if marks.either not in decimal_marks:
            grouping = marks.either
    digits = number["digits"].replace(grouping, "").replace(",", ".")
    return number["sign"] + digits + number["rest"]


def with_decimal_points(columns: list[list[str]], measured: Collection[int] = ()) -> list[list[str]]:
    """Numeric columns, rewritten with decimal points and no grouping.

    A number such as 1,200 or 1.200 is read by what its column, or else the table, shows of the decimal mark. If
    nothing does, it is `Ambiguous`, unless its column is one of the `measured` and is printed to three places.
    """
    numbers = [_marked_numbers(column) for column in columns]
    shown_by_column = [{marks.decimal for _, marks in marked.values() if marks.decimal} for marked in numbers]
    shown_by_table = set().union(*shown_by_column)
    rewritten = []
    for index, column in enumerate(columns):
        decimal_marks = shown_by_column[index] or shown_by_table
        if not decimal_marks and index in measured and _has_three_decimals(column):
            decimal_marks = {"."}
        cells = list(column)
        for row, (number, marks) in numbers[index].items():
            cells[row] = _with_point(number, marks, decimal_marks)
        rewritten.append(cells)
    return rewritten
