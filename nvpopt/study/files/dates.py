"""Part of stage 4: dates and times of day in a log, as instants."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import UTC, datetime

import numpy as np

from ...evaluators.base import Array
from ..errors import shown

ORDERS = ("dmy", "mdy")
_IN_FIGURES = re.compile(r"(?P<first>\d{1,2})(?P<mark>[/.-])(?P<second>\d{1,2})(?P=mark)(\d{4}|\d{2})(?!\d)")
_DATED = re.compile(
    r"\d{4}[/.-]\d{1,2}[/.-]\d{1,2}|\d{8}T|(?=.*\d.*\d.*\d).*\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.I
)
_ZONES = {"CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "BST": 1, "JST": 9, "EST": -5, "EDT": -4}
_ZONES |= {"CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "UTC": 0, "GMT": 0, "Z": 0}
_SPREADSHEET_EPOCH = 25_569
"""The day number of 1 January 1970."""
_DAY_NUMBERS = (25_000, 75_000)
"""From 1968 to 2105."""
_UNIX_TIMES = (3e8, 4e9)
"""From 1979 to 2096."""


def is_date(cell: str) -> bool:
    return len(cell) < 60 and bool(_IN_FIGURES.match(cell) or _DATED.match(cell))


def day_comes_first(cells: Iterable[str], stated: str | None) -> bool:
    """Raises ValueError, with the end of a sentence, if the dates do not show it and it matters."""
    in_figures = [match for match in map(_IN_FIGURES.match, cells) if match]
    possible = set()
    for order in [stated] if stated else ORDERS:
        month = {"dmy": "second", "mdy": "first"}.get(order)
        if month and all(int(date[month]) <= 12 for date in in_figures):
            possible.add(order)
    if not possible:
        raise ValueError(
            f"holds dates that do not fit {stated or 'one order of day and month'}. Write them as 2026-03-25."
        )
    # Dates with dots always have the day first.
    doubtful = [date[0] for date in in_figures if date["mark"] != "." and int(date["first"]) != int(date["second"])]
    if len(possible) > 1 and doubtful:
        raise ValueError(
            f"holds {doubtful[0]}, in which day and month could be either. Say which: --dates dmy or --dates mdy."
        )
    return "dmy" in possible


def _zone(name: str | None, offset: int | None) -> int | None:
    """Seconds ahead of UTC. The parser would take an unknown zone for none."""
    if offset is not None or not name:
        return offset
    if name not in _ZONES:
        raise ValueError(name)
    return 3600 * _ZONES[name]


def instant(cell: str, day_first: bool) -> tuple[float, bool]:
    """Seconds since 1970, and whether the cell names a time zone. Raises ValueError with the end of a sentence."""
    from dateutil import parser

    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        try:  # the parser takes GMT+2 for two hours behind
            text = re.sub(r"(?:GMT|UTC)\s*(?=[+-]\d)", "", cell)
            moment = parser.parse(text, dayfirst=day_first and bool(_IN_FIGURES.match(cell)), tzinfos=_zone)
        except (ValueError, OverflowError):
            raise ValueError(
                f"is {shown(cell)}, which is no date that can be read. Write 2026-03-25 14:00+01:00."
            ) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp(), moment.tzinfo is not None


def disguised_dates(numbers: Array) -> tuple[str, Array] | None:
    """If rising numbers are Unix times or a spreadsheet's day numbers: which, and their seconds since 1970.

    Those lie within a few decades of today, and far further from 0 than from each other.
    """
    if not len(numbers):
        return None
    first = numbers.min()
    if 3 * np.ptp(numbers) > first:
        return None
    if _DAY_NUMBERS[0] < first < _DAY_NUMBERS[1] and len(numbers) > 2:
        return "a spreadsheet's day numbers", (numbers - _SPREADSHEET_EPOCH) * 86400
    for ticks_per_second in (1, 1e3, 1e6, 1e9):
        if _UNIX_TIMES[0] < first / ticks_per_second < _UNIX_TIMES[1]:
            return "Unix times", numbers / ticks_per_second
    return None
