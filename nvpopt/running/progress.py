"""Progress with the time left, on stderr. Work that ends within a second shows none."""

from __future__ import annotations

import sys
import time

_PAUSE_IN_LOG = 10.0
_FIRST_PAUSE_ON_TERMINAL = 1.0
_PAUSE_ON_TERMINAL = 0.2

_INSTANT = 0.05
"""What is done within so many seconds of a stage's start has come from a journal, and says nothing about the pace."""

_ERASE_LINE = "\r\x1b[K"


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    if seconds < 100 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.3g} h"


class Progress:
    """On a terminal it rewrites one line. In a log it adds a line every ten seconds."""

    def __init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        first_pause = _FIRST_PAUSE_ON_TERMINAL if self._on_terminal else _PAUSE_IN_LOG
        self._due = time.monotonic() + first_pause
        self._has_shown = False

        self._stage = ""
        self._stage_start = 0.0
        self._done_at_start = 0.0

    def __call__(self, doing: str, done: float, total: float | None) -> None:
        now = time.monotonic()
        if doing != self._stage or done < self._done_at_start:
            self._stage = doing
            self._stage_start = now
        if now - self._stage_start < _INSTANT:
            self._done_at_start = done
        if now < self._due:
            return

        text = f"{doing}: {done:,.0f}"
        if total:
            text += f" of {total:,.0f}"
        if total and done > self._done_at_start:
            seconds_each = (now - self._stage_start) / (done - self._done_at_start)
            text += f", about {_duration(seconds_each * max(total - done, 0))} left"

        if self._on_terminal:
            print(_ERASE_LINE + text, end="", file=sys.stderr, flush=True)
            self._due = now + _PAUSE_ON_TERMINAL
        else:
            print(text, file=sys.stderr, flush=True)
            self._due = now + _PAUSE_IN_LOG
        self._has_shown = True

    def clear(self) -> None:
        """Take the line off the terminal."""
        if self._on_terminal and self._has_shown:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)
