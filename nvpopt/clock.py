"""The one clock that all work runs on.

A caller sets a limit around some work. Every long loop within it calls `check`, in whichever layer it lies, and so
ends with `Stopped` when the time is up. Ctrl-C takes the same way out, as KeyboardInterrupt.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf

GRACE = 0.6
"""The seconds that a search has, after its limit or Ctrl-C, to make an answer of what it found."""


@dataclass
class _Run:
    """What holds for all limits that lie within one another."""

    interrupted: bool = False


_end: ContextVar[float] = ContextVar("nvpopt clock", default=inf)
_run: ContextVar[_Run | None] = ContextVar("nvpopt run", default=None)


class Stopped(Exception):
    """The time is up, by the limit or because Ctrl-C has ended it."""


STOPS = (Stopped, KeyboardInterrupt)


def was_interrupted() -> bool:
    """Whether Ctrl-C was pressed at any time since the outermost limit began."""
    run = _run.get()
    return run is not None and run.interrupted


def reason(stop: BaseException) -> str:
    """Take note of a stop that was caught, and return what a result says under `stopped`.

    After Ctrl-C the remaining work has only a moment. If that runs out, the reason is still Ctrl-C.
    """
    pressed = isinstance(stop, KeyboardInterrupt)
    run = _run.get()
    if pressed and run is not None:
        run.interrupted = True
    return "interrupt" if pressed or was_interrupted() else "time limit"


def in_words(stop: BaseException) -> str:
    """The opening of a sentence on what a stop has cost."""
    return "The run was interrupted" if reason(stop) == "interrupt" else "The time was up"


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
    run_token = _run.set(_run.get() or _Run())
    try:
        yield
    finally:
        _run.reset(run_token)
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
