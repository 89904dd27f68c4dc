"""Progress with the time left, on stderr. Work that ends within a second shows none."""

from __future__ import annotations

import sys
import time


def _duration(seconds: float) -> str:
    return (
        f"{seconds:.0f} s"
        if seconds < 100
        else f"{seconds / 60:.0f} min"
        if seconds < 6000
        else f"{seconds / 3600:.3g} h"
    )


class Progress:
    """On a terminal it rewrites one line. In a log it adds a line every ten seconds."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._next = time.monotonic() + (1.0 if self._live else 10.0)
        self._stage: tuple[str, float, float] = "", 0.0, 0.0
        self._shown = False

    def __call__(self, doing: str, done: float, total: float | None) -> None:
        now = time.monotonic()
        # Points that come from a journal take no time, and so say nothing about the pace.
        if doing != self._stage[0] or done < self._stage[2] or now - self._stage[1] < 0.05:
            self._stage = doing, self._stage[1] if doing == self._stage[0] and done >= self._stage[2] else now, done
        if now < self._next:
            return
        _, start, first = self._stage
        text = f"{doing}: {done:,.0f}" + (f" of {total:,.0f}" if total else "")
        if total and done > first:
            text += f", about {_duration((now - start) * max(total - done, 0) / (done - first))} left"
        print(f"\r\x1b[K{text}" if self._live else text, end="" if self._live else "\n", file=sys.stderr, flush=True)
        self._next, self._shown = now + (0.2 if self._live else 10.0), True

    def clear(self) -> None:
        if self._live and self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
