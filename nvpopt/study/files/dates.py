"""Part of stage 4: dates and times of day in a log, as instants."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import UTC, datetime

import numpy as np

from ...evaluators.base import Array
from ..errors import shown

ORDERS = ("dmy", "mdy")
_IN_FIGURES = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d{2})(?!\d)")
_DATED = re.compile(
    r"\d{4}[/.-]\d{1,2}[/.-]\d{1,2}|\d{8}T|(?=.*\d.*\d.*\d).*\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.I
)
_ZONES = {"CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "BST": 1, "JST": 9, "EST": -5, "EDT": -4}
_ZONES |= {"CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "UTC": 0, "GMT": 0, "Z": 0}
_SPREADSHEET_EPOCH = 25_569


def is_date(cell: str) -> bool:
    return len(cell) < 60 and bool(_IN_FIGURES.match(cell) or _DATED.match(cell))


def day_comes_first(cells: Iterable[str], stated: str | None) -> bool:
    """Raises ValueError, with the end of a sentence, if the dates do not show it and it matters."""
    written = [match for cell in cells if (match := _IN_FIGURES.match(cell))]
    possible = {
        order
        for order, month in zip(ORDERS, (3, 1), strict=True)
        if order == (stated or order) and all(int(match[month]) <= 12 for match in written)
    }
    if not possible:
        raise ValueError(
            f"holds dates that do not fit {stated or 'one order of day and month'}. Write them as 2026-03-25."
        )
    # Dates with dots always have the day first.
    if len(possible) > 1 and (doubt := next((m for m in written if m[2] != "." and int(m[1]) != int(m[3])), None)):
        raise ValueError(
            f"holds {doubt[0]}, in which day and month could be either. Say which: --dates dmy or --dates mdy."
        )
    return "dmy" in possible


def _zone(name: str | None, offset: int | None) -> int | None:
    if offset is None and name and name not in _ZONES:
        raise ValueError(name)
    return offset if offset is not None or not name else 3600 * _ZONES[name]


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
    if not len(numbers) or np.ptp(numbers) * 3 > (first := numbers.min()):
        return None
    if 25_000 < first < 75_000 and len(numbers) > 2:
        return "a spreadsheet's day numbers", (numbers - _SPREADSHEET_EPOCH) * 86400
    return next((("Unix times", numbers / per) for per in (1, 1e3, 1e6, 1e9) if 3e8 < first / per < 4e9), None)
