"""Part of stage 1: what a workbook's number format shows beside a cell's digits, such as '%' or 'months'."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from .text import Typed

_PIECE = re.compile(
    r"""  "(?P<quoted>[^"]*)"
        | \\(?P<escaped>.)
        | \[\$(?P<currency>[^\]-]*)[^\]]*\]
        | \[[^\]]*\]    # a colour or a condition
        | [_*].         # padding
        | General | [eE][+-]
        | (?P<bare>.)
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_PLACEHOLDERS = "0#?.,"


class NumberFormat(NamedTuple):
    words: str = ""
    """What is shown beside the digits."""
    percent: bool = False
    """0.1 is shown as 10%."""
    shortened: bool = False
    """12000 is shown as 12, in thousands or millions."""


class Formatted(Typed):
    """The stored value of a cell whose number format says more than its digits."""

    number_format: NumberFormat


@lru_cache(maxsize=256)
def read_format(code: str) -> NumberFormat:
    """The part of a format's code that is for positive numbers.

    >>> read_format('#,##0, "k€";[Red]-#,##0')
    NumberFormat(words='k€', percent=False, shortened=True)
    """
    words = digits = ""
    percent = False
    for piece in _PIECE.finditer(code):
        bare = piece["bare"] or ""
        if bare == ";":
            break
        if bare == "%":
            percent = True
        elif bare and bare in _PLACEHOLDERS:
            digits += bare
        elif bare != "@":
            words += piece["quoted"] or piece["escaped"] or piece["currency"] or bare
    # A bare stroke between digits shows a fraction, and signs alone only adorn the number.
    if not re.search(r"[^\s/()+~≈<>≤≥*-]", words):
        words = ""
    return NumberFormat(words.strip(), percent, shortened=bool(re.search(r"[0#?],+(\.|$)", digits)))


def with_format(text: str, code: str) -> str:
    """The text of a stored number, marked if its format bears on what it means."""
    number_format = read_format(code)
    if number_format == NumberFormat():
        return text
    cell = Formatted(text)
    cell.number_format = number_format
    return cell
