"""Every design in turn, in chunks. A design is evaluated unless a sound bound has ruled it out already."""

from __future__ import annotations

import copy

import numpy as np

from ..clock import Stopped
from ..problems.problem import Problem
from ..running.options import Options
from .archive import Held
from .bounds.quick import QuickBounds
from .search import Search

_MOST = 10**11
_WAVE = 64


def refusal(problem: Problem, options: Options) -> str | None:
    if problem.size >= 2**62 or (problem.size > _MOST and options.time_limit is None):
        return f"it would never get through more than {_MOST:,} designs. Use --solver exact."
    return None


def _scan(shared: tuple[Search, QuickBounds], span: tuple[int, int]) -> tuple[Held, int, bool]:
    """The archive after one chunk, how many designs were examined, and whether that was all of them."""
    search, quick = copy.copy(shared[0]), shared[1]
    search.archive, search.tally = copy.copy(search.archive), [0]
    try:
        designs = search.problem.space.unrank(np.arange(*span))
        search.offer(designs, quick.floor(search, designs))
    except Stopped:
        return search.archive.held, search.tally[0], False
    return search.archive.held, search.tally[0], True


def run(search: Search) -> bool:
    """Chunks go out in waves that all see the archive as it was before, so no answer depends on the workers."""
    size, quick_bounds = search.problem.size, QuickBounds(search)
    chunk = max(1024, min(2**16, 2**22 // search.width))
    done, wave = 0, 1
    while done < size:
        spans = [(start, min(start + chunk, size)) for start in range(done, min(done + wave * chunk, size), chunk)]
        snapshot = copy.copy(search)
        snapshot.options, snapshot.archive = Options(), copy.copy(search.archive)
        if not done:  # here the caches fill, and Ctrl-C finds something to return
            designs = search.problem.space.unrank(np.arange(*spans[0]))
            search.offer(designs, quick_bounds.floor(search, designs))
            done = spans[0][1]
            continue
        left = int(min(np.ceil((size - done) / chunk), 1e9))
        results = search.options.workers.map(_scan, (snapshot, quick_bounds), spans, left)
        for (_, stop), (held, examined, finished) in zip(spans, results, strict=True):
            search.archive.add(*held)
            search.tally[0] += examined
            if not finished:
                raise Stopped
            if (done := stop) < size:
                search.check("designs", done, size)
        wave = min(4 * wave, _WAVE)
    return True
