"""The solver `exhaustive`: every design in turn, in chunks. Each is scored, unless a lower bound has ruled it out."""

from __future__ import annotations

from math import ceil
from typing import NamedTuple

import numpy as np

from ..clock import Stopped
from ..problems.problem import Problem
from ..running.options import Options
from .archive import Members
from .search import Search
from .tuning import Tuning

_MOST_DESIGNS = 10**11
"""More would take days."""
_MOST_NUMBERED = 2**62
"""Designs are numbered by 64-bit integers."""
_CHUNK_ENTRIES = 2**22
_SMALLEST_CHUNK = 1024
_LARGEST_CHUNK = 2**16
_LARGEST_WAVE = 64
"""In chunks. A wave keeps many workers busy, but none of them learns of the good designs that the others find."""


class _Scanned(NamedTuple):
    members: Members
    examined: int
    finished: bool


def refusal(problem: Problem, options: Options, tuning: Tuning) -> str | None:
    endless = problem.size > _MOST_DESIGNS and options.time_limit is None
    if endless or problem.size >= _MOST_NUMBERED:
        return f"it would never get through more than {_MOST_DESIGNS:,} designs. Use --solver exact."
    return None


def run(search: Search) -> bool:
    """Chunks go out in waves that all see the archive as it was before, so no answer depends on the workers."""
    size = search.problem.size
    chunk_size = int(np.clip(_CHUNK_ENTRIES // search.problem.space.width, _SMALLEST_CHUNK, _LARGEST_CHUNK))
    chunk_size = min(chunk_size, search.tuning.largest_batch)

    # The first chunk stays here. It fills the caches, and gives Ctrl-C something to return.
    done = min(chunk_size, size)
    search.offer(search.problem.space.unrank(np.arange(done)))

    wave_size = 1
    while done < size:
        starts = range(done, min(done + wave_size * chunk_size, size), chunk_size)
        chunks = [(start, min(start + chunk_size, size)) for start in starts]
        chunks_left = ceil((size - done) / chunk_size)
        results = search.options.workers.map(_scan, search.detached(), chunks, chunks_left)
        for (_, done), scanned in zip(chunks, results, strict=True):
            search.archive.add(*scanned.members)
            search.effort.examined += scanned.examined
            if not scanned.finished:
                raise Stopped
            if done < size:
                search.check("designs", done, size)
        wave_size = min(4 * wave_size, _LARGEST_WAVE)
    return True


def _scan(before_wave: Search, chunk: tuple[int, int]) -> _Scanned:
    search = before_wave.detached()
    finished = True
    try:
        search.offer(search.problem.space.unrank(np.arange(*chunk)))
    except Stopped:
        finished = False
    return _Scanned(search.archive.members, search.effort.examined, finished)
