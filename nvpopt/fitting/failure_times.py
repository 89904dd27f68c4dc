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
    just_numbering = counts == [str(number + 1) for number in range(len(counts))] and len(counts) > 1
    timed = {"time_between_failures", "failure_time"} & set(log.cells)
    if counts and not (timed and (just_numbering or set(counts) == {"1"})):
        raise InputError(
            f"{log.table.place()}: this log counts the failures in each interval, which cannot be fitted: the model "
            "needs the time of each failure. Give a row for each, with failure_time or time_between_failures."
        )


def _seconds(log: Log, clock: Clock, cells: Sequence[tuple[str, str]]) -> Array:
    """The instants of some dates, each given with the start of its error message."""
    found, zoned = [], set()
    try:
        what, written = f"{log.table.file}: the log", [*chain(*log.cells.values()), str(clock.start)]
        day_first = day_comes_first(written, clock.date_order)
        for subject, cell in cells:
            what = subject
            if not is_date(cell):
                raise ValueError(f"is {shown(cell)}, while the log has dates. Give a date.")
            seconds, has_zone = instant(cell, day_first)
            found.append(seconds)
            zoned |= {has_zone} if ":" in cell else set()
            if len(zoned) > 1:
                raise ValueError(f"is {cell}, and only some of the times name their zone. Give all, or none.")
    except ValueError as error:
        raise InputError(f"{what} {error}") from None
    return np.array(found)


def _from_instants(log: Log, clock: Clock, seconds: Array, repairs: Array) -> tuple[Array, Array]:
    """`seconds` ends with the start, if there is one. Dates need not be in order."""
    if log.unit is None:
        raise InputError(
            f"{log.table.file}: the log has dates and plain times. Give the unit of those, as in --time-unit h."
        )
    order = np.argsort(seconds[: len(repairs)], kind="stable")
    if (np.diff(order) < 0).any():
        log.notes.append(f"{log.table.file}: the failures are taken in the order of their dates.")
    if clock.start is None:
        log.notes.append(
            f"{log.table.file}: the first date only starts the clock. With --start it counts as a failure."
        )
    elif seconds[-1] > seconds.min():
        raise InputError(f"--start is {clock.start}, which is after the first failure. Give an earlier one.")
    between = np.diff(np.append(seconds[len(repairs) :], seconds[order])) / float(SECONDS[log.unit])
    return between, repairs[order][clock.start is None :]


def _since_start(log: Log, clock: Clock, rows: list[int]) -> tuple[Array, Array]:
    """The intervals and the repair times, from failure_time. A repair may be given by the date on which it ended."""
    cells, start = log.cells["failure_time"], [] if clock.start is None else [("--start", as_text(clock.start))]
    if any(is_date(cells[row]) for row in rows):
        ends = [row for row in rows if is_date(log.cells.get("repair_time", cells)[row]) and "repair_time" in log.cells]
        dated = [(f"{log.place(row)}: repair_time", log.cells["repair_time"][row]) for row in ends]
        seconds = _seconds(
            log, clock, [*dated, *((f"{log.place(row)}: failure_time", cells[row]) for row in rows), *start]
        )
        repairs, own = np.full(len(rows), np.nan), np.isin(rows, ends)
        repairs[~own] = log.times("repair_time", np.array(rows)[~own].tolist())
        repairs[own] = (seconds[: len(ends)] - seconds[len(ends) :][: len(rows)][own]) / float(SECONDS[log.unit or "h"])
        for row in np.flatnonzero(repairs < 0):
            raise InputError(f"{log.place(rows[row])}: the repair ends before the failure. Mend one of the dates.")
        return _from_instants(log, clock, seconds[len(ends) :], repairs)
    times, repairs = log.times("failure_time", rows), log.times("repair_time", rows)
    disguised = disguised_dates(times)
    if disguised and not start:
        raise InputError(
            f"{log.place(rows[0])}: failure_time looks like dates ({disguised[0]}), and not like times since "
            f"the start. "
            "Say when the observation began: --start with a date, or --start 0 if they do count from 0."
        )
    if disguised and is_date(start[0][1]):
        return _from_instants(log, clock, np.append(disguised[1], _seconds(log, clock, start)), repairs)
    between = np.diff(times, prepend=log.time(start[0][1], "--start") if start else 0.0)
    for row in np.flatnonzero(between < 0):
        raise InputError(f"{log.place(rows[row])}: failure_time goes back. It counts from the start; sort the rows.")
    return between, repairs


def history_of(log: Log, rows: list[int], clock: Clock) -> History:
    own = "time_between_failures" if "time_between_failures" in log.cells else "failure_time"
    free = log.times("failure_free_time", rows)
    for row, stated in zip(rows, free, strict=True):
        if not log.cells[own][row] and np.isnan(stated):
            raise InputError(f"{log.place(row)}: {own} is empty. Fill it in, or remove the row.")
    failed, given = [row for row in rows if log.cells[own][row]], np.flatnonzero(~np.isnan(free))
    if len(set(free[given])) > 1:
        raise InputError(f"{log.place(rows[given[-1]])}: a version has one failure_free_time. Keep the last.")
    end = float(free[given[0]]) if len(given) else clock.failure_free
    if own == "failure_time":
        return History(*_since_start(log, clock, failed), end)
    between = log.times(own, failed)
    if not any(map(is_date, log.cells.get("failure_time", ()))):
        times = log.times("failure_time", failed)
        for row in np.flatnonzero(np.abs(np.diff(times, prepend=0.0) - between) > 1e-3 * times).tolist():
            raise InputError(f"{log.place(failed[row])}: failure_time and time_between_failures disagree. Keep one.")
    return History(between, log.times("repair_time", failed), end)
