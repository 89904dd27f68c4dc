"""The times between a version's failures, from a log that has those, the times since the start, or dates."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, cast

import numpy as np

from ..evaluators.base import Array
from ..study.errors import InputError, shown
from ..study.files.column_units import Kind
from ..study.files.dates import day_comes_first, disguised_dates, instant, is_date
from ..study.files.layout import Layout
from ..study.files.text import as_text
from ..study.units import SECONDS
from .logs import Log

_COLUMNS = ("time_between_failures", "failure_time", "repair_time", "failure_free_time")
FAILURES = Layout(
    "failures",
    {"version": "text", "failure_count": "number", **dict.fromkeys(_COLUMNS, cast(Kind, "time"))},
    {
        "time_between_failures": "if,tbf,time between failure,interfailure time,inter-failure time,interfailure times",
        "failure_time": "ft,failure times,time of failure,cumulative time,failure date,failed at,date,timestamp,"
        "datetime,date time,created",
        "repair_time": "ttr,time to repair,repair duration,time to fix,downtime",
        "version": "implementation,variant,program",
        "failure_count": "fc,failures,count,number of failures,failure counts,defects",
    },
    [("time_between_failures", "failure_time")],
    log=True,
)

_AGREEMENT = 1e-3
"""Times since the start and times between failures may differ by this share of the first, as both are rounded."""


class Clock(NamedTuple):
    """What the user says of the log's clock."""

    failure_free: float
    start: object
    """When the observation began: a date, or a number on the scale of failure_time."""
    date_order: str | None


class History(NamedTuple):
    between: Array
    repairs: Array
    failure_free: float


def refuse_counts(log: Log) -> None:
    """A row of a log of counts is an interval, and must never be taken for one failure."""
    counts = [cell for cell in log.cells.get("failure_count", ()) if cell]
    if not counts:
        return
    numbers_the_rows = counts == [str(number + 1) for number in range(len(counts))]
    row_is_one_failure = numbers_the_rows or set(counts) == {"1"}
    has_times = "time_between_failures" in log.cells or "failure_time" in log.cells
    if not (has_times and row_is_one_failure):
        raise InputError(
            f"{log.table.place()}: this log counts the failures in each interval, which cannot be fitted: the model "
            "needs the time of each failure. Give a row for each, with failure_time or time_between_failures."
        )


class _Cell(NamedTuple):
    subject: str
    """How an error about it begins."""
    text: str


def _cells(log: Log, column: str, rows: list[int]) -> list[_Cell]:
    return [_Cell(f"{log.place(row)}: {column}", log.cells[column][row]) for row in rows]


def _start_cell(clock: Clock) -> list[_Cell]:
    """It is empty if no start is given."""
    if clock.start is None:
        return []
    return [_Cell("--start", as_text(clock.start))]


def _seconds(log: Log, clock: Clock, dates: Sequence[_Cell]) -> Array:
    """The instants of some dates."""
    all_written = [*chain(*log.cells.values()), str(clock.start)]
    try:
        day_first = day_comes_first(all_written, clock.date_order)
    except ValueError as error:
        raise InputError(f"{log.table.file}: the log {error}") from None

    instants = []
    names_a_zone = set()
    for subject, text in dates:
        try:
            if not is_date(text):
                raise ValueError(f"is {shown(text)}, while the log has dates. Give a date.")
            seconds, has_zone = instant(text, day_first)
            if ":" in text:  # a date with no time of day has no zone to name
                names_a_zone.add(has_zone)
            if len(names_a_zone) > 1:
                raise ValueError(f"is {text}, and only some of the times name their zone. Give all, or none.")
        except ValueError as error:
            raise InputError(f"{subject} {error}") from None
        instants.append(seconds)
    return np.array(instants)


def _from_instants(log: Log, clock: Clock, failures: Array, start: Array, repairs: Array) -> tuple[Array, Array]:
    """The intervals and the repair times. The failures need not be in order, and `start` has one instant or none."""
    if log.unit is None:
        raise InputError(
            f"{log.table.file}: the log has dates and plain times. Give the unit of those, as in --time-unit h."
        )
    order = np.argsort(failures, kind="stable")
    if (np.diff(order) < 0).any():
        log.notes.append(f"{log.table.file}: the failures are taken in the order of their dates.")
    repairs = repairs[order]

    if clock.start is None:
        log.notes.append(
            f"{log.table.file}: the first date only starts the clock. With --start it counts as a failure."
        )
        repairs = repairs[1:]
    elif (start > failures).any():
        raise InputError(f"--start is {clock.start}, which is after the first failure. Give an earlier one.")
    instants = np.append(start, failures[order])
    return np.diff(instants) / float(SECONDS[log.unit]), repairs


def _from_dates(log: Log, clock: Clock, rows: list[int]) -> tuple[Array, Array]:
    """The intervals and the repair times. A repair may be given by the date on which it ended."""
    dated_rows = []
    if "repair_time" in log.cells:
        dated_rows = [row for row in rows if is_date(log.cells["repair_time"][row])]

    # They are read in one go, so that all of them must agree on naming a zone.
    dates = _cells(log, "repair_time", dated_rows) + _cells(log, "failure_time", rows) + _start_cell(clock)
    seconds = _seconds(log, clock, dates)
    repair_ends, failures, start = np.split(seconds, np.cumsum([len(dated_rows), len(rows)]))

    is_dated = np.isin(rows, dated_rows)
    plain_rows = np.array(rows)[~is_dated].tolist()
    repairs = np.full(len(rows), np.nan)
    repairs[~is_dated] = log.times("repair_time", plain_rows)
    repairs[is_dated] = (repair_ends - failures[is_dated]) / float(SECONDS[log.unit or "h"])
    for index in np.flatnonzero(repairs < 0):
        raise InputError(f"{log.place(rows[index])}: the repair ends before the failure. Mend one of the dates.")
    return _from_instants(log, clock, failures, start, repairs)


def _from_numbers(log: Log, clock: Clock, rows: list[int]) -> tuple[Array, Array]:
    """The intervals and the repair times, from times since the start, or from dates that are stored as numbers."""
    times = log.times("failure_time", rows)
    repairs = log.times("repair_time", rows)
    disguised = disguised_dates(times)
    if disguised:
        disguise, failures = disguised
        if clock.start is None:
            raise InputError(
                f"{log.place(rows[0])}: failure_time looks like dates ({disguise}), and not like times since the "
                "start. Say when the observation began: --start with a date, or --start 0 if they do count from 0."
            )
        if is_date(as_text(clock.start)):
            start = _seconds(log, clock, _start_cell(clock))
            return _from_instants(log, clock, failures, start, repairs)

    origin = 0.0
    if clock.start is not None:
        origin = log.time(as_text(clock.start), "--start")
    between = np.diff(times, prepend=origin)
    for index in np.flatnonzero(between < 0):
        raise InputError(f"{log.place(rows[index])}: failure_time goes back. It counts from the start; sort the rows.")
    return between, repairs


def _from_intervals(log: Log, rows: list[int]) -> tuple[Array, Array]:
    """The intervals and the repair times. If the log has times since the start too, they must agree."""
    between = log.times("time_between_failures", rows)
    has_dates = any(is_date(cell) for cell in log.cells.get("failure_time", ()))
    if not has_dates:
        since_start = log.times("failure_time", rows)
        mismatch = np.abs(np.diff(since_start, prepend=0.0) - between)
        for index in np.flatnonzero(mismatch > _AGREEMENT * since_start):
            raise InputError(f"{log.place(rows[index])}: failure_time and time_between_failures disagree. Keep one.")
    return between, log.times("repair_time", rows)


def _failure_free_time(log: Log, rows: list[int], column: str, clock: Clock) -> float:
    """The time since the last failure. Only a row that states it may leave the `column` of failures empty."""
    stated = log.times("failure_free_time", rows)
    for row, time in zip(rows, stated, strict=True):
        if not log.cells[column][row] and np.isnan(time):
            raise InputError(f"{log.place(row)}: {column} is empty. Fill it in, or remove the row.")

    filled = np.flatnonzero(~np.isnan(stated))
    if not len(filled):
        return clock.failure_free
    if len(set(stated[filled])) > 1:
        raise InputError(f"{log.place(rows[filled[-1]])}: a version has one failure_free_time. Keep the last.")
    return float(stated[filled[0]])


def history_of(log: Log, rows: list[int], clock: Clock) -> History:
    """That of the version which has these rows of the log."""
    column = "time_between_failures" if "time_between_failures" in log.cells else "failure_time"
    failure_free = _failure_free_time(log, rows, column, clock)
    cells = log.cells[column]
    failure_rows = [row for row in rows if cells[row]]

    if column == "time_between_failures":
        between, repairs = _from_intervals(log, failure_rows)
    elif any(is_date(cells[row]) for row in failure_rows):
        between, repairs = _from_dates(log, clock, failure_rows)
    else:
        between, repairs = _from_numbers(log, clock, failure_rows)
    return History(between, repairs, failure_free)
