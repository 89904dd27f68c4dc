"""Timing, peak memory and tables."""

import compileall
import logging
import multiprocessing
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]

logging.disable(logging.WARNING)  # the studies' caveats would break up the tables


def timed(function: Callable[[], Any], repeats: int = 3, enough: float = 10.0) -> tuple[float, Any]:
    """The shortest of a few runs, and a result. Slow work is not repeated past `enough` seconds."""
    seconds: list[float] = []
    while len(seconds) < repeats and sum(seconds) < enough:
        start = time.perf_counter()
        result = function()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def _with_peak(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    result = function(*arguments)
    for worker in multiprocessing.active_children():  # this process would wait for the idle ones
        os.kill(worker.pid, signal.SIGKILL)
    # getrusage would count the parent's pages from before the exec.
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return result, int(peak.split()[1]) / 1024


def isolated(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result of a call in a fresh process, and that process's peak memory in MB. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, *arguments).result()


@contextmanager
def last_release() -> Iterator[Path]:
    """A folder with the files of release 1.1.0, from the git history."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", "c8b6bc8"], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for root in (ROOT, Path(folder)):  # so that neither side's start includes compiling it
            compileall.compile_dir(root / "nvpopt", quiet=1)
        yield Path(folder)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Markdown, row by row as they are measured."""
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        cells = [cell if isinstance(cell, str) else f"{cell:,.0f}" if cell >= 100 else f"{cell:.3g}" for cell in row]
        print(f"| {' | '.join(cells)} |", flush=True)
