"""The one clock that all work runs on.

A caller sets a limit around some work. Every long loop within it calls `check`, on whichever floor it lies, and so
ends with `Stopped` when the time is up. Ctrl-C takes the same way out, as KeyboardInterrupt.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from math import inf

GRACE = 0.6
"""The seconds that a search has, after its limit or Ctrl-C, to make an answer of what it found."""

_end: ContextVar[float] = ContextVar("nvpopt clock", default=inf)


class Stopped(Exception):
    """The time is up."""


STOPS = (Stopped, KeyboardInterrupt)


def reason(stop: BaseException) -> str:
    """What a result says under `stopped`."""
    return "interrupt" if isinstance(stop, KeyboardInterrupt) else "time limit"


def seconds_left() -> float:
    return _end.get() - time.monotonic()


def check() -> None:
    """Stop if the time is up."""
    if seconds_left() <= 0:
        raise Stopped


@contextmanager
def allowing(seconds: float) -> Iterator[None]:
    """Give the work within exactly this much time, whatever the limit outside."""
    token = _end.set(time.monotonic() + seconds)
    try:
        yield
    finally:
        _end.reset(token)


def limit(seconds: float | None) -> AbstractContextManager[None]:
    """Give the work within at most this much time. None adds no limit."""
    return allowing(min(seconds_left(), inf if seconds is None else seconds))


def grace() -> AbstractContextManager[None]:
    """Give the work within the time that is left, and at least a moment."""
    return allowing(max(seconds_left(), GRACE))


def cancel() -> None:
    """End the time of the work under way, as Ctrl-C should for all that would follow it."""
    _end.set(-inf)
