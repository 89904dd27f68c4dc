"""Cells as text: tidying them, and telling data from labels."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from ..errors import writable

Row = tuple[int, list[str]]
"""A line number and the cells on that line."""

NO_VALUE = frozenset({"n/a", "n.a.", "#n/a", "na", "-", "--", "–", "—"})
"""Ways to write that a cell is empty."""
VERDICTS = frozenset({"pass", "passed", "fail", "failed", "ok", "error", "timeout", "skip", "skipped", "true", "false"})

_CURRENCY = r"(?:[A-Z]{0,3}[$€£¥₹]|[A-Z]{3}\s)"
_NUMBER_OR_DATE = r"[+−-]?[.,]?\d[\d.,:'’/TZeE+−\s-]*"
_UNIT = r"(?:\S{1,5}|/\s?\w+)"
_NUMERIC = re.compile(rf"{_CURRENCY}?\s*{_NUMBER_OR_DATE}{_UNIT}?")
_LONGEST_NUMERIC = 60
"""Only so much of a cell is matched, since the pattern is slow on a long one."""

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f]")
"""A byte-order mark, a space of no width, and the marks of writing direction."""


class Typed(str):
    """The text of a value that was stored as a number, so that its point is a decimal one."""


class Unsaved(str):
    """A formula whose value the workbook does not hold. It is an error only if something reads it."""

    cell: str


@lru_cache(maxsize=4096)
def column_key(header: str) -> str:
    """'Hazard Rate', 'hazard-rate' and 'hazardRate' all name hazard_rate."""
    without_camel_case = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", clean(header))
    return re.sub(r"[\s_-]+", "_", without_camel_case).lower()


def clean(cell: str) -> str:
    """A cell without stray spaces or invisible marks, and with each accent in one spelling."""
    cell = cell.strip()
    if cell.isascii():
        return cell
    visible = _INVISIBLE.sub("", writable(cell))
    return unicodedata.normalize("NFC", visible).strip()


def case_twins(names: Iterable[str]) -> Iterator[str]:
    """A sentence for each name that may be another one, typed in a different case."""
    first_spellings: dict[str, str] = {}
    for name in dict.fromkeys(names):
        first = first_spellings.setdefault(name.casefold(), name)
        if first != name:
            yield f"'{first}' and '{name}' are taken as two names. If they are one, spell them alike."


def is_data(cell: str) -> bool:
    """It is a number, a date, a test result or the mark of an empty cell, and so hardly a label."""
    word = cell.strip()
    if word.lower() in VERDICTS or word.lower() in NO_VALUE:
        return True
    return bool(_NUMERIC.fullmatch(word[:_LONGEST_NUMERIC]))


def filled(cells: Iterable[str]) -> list[str]:
    return [cell for cell in cells if cell.strip()]


def as_text(value: Any) -> str:
    """A value of a workbook or a DataFrame, as the later stages read it."""
    if value is None or isinstance(value, str):
        return writable(value or "")
    if isinstance(value, datetime.time):  # a workbook holds a duration of less than a day as a time of day
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return Typed(f"{value.total_seconds()!r} s")
    if isinstance(value, datetime.date):
        return value.isoformat()
    return Typed(value)
