"""The two places in which workers can be: processes on this machine, through joblib's loky, and a Dask cluster."""

from __future__ import annotations

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import suppress
from typing import Any, ClassVar

from ..study.errors import InputError
from .threads import ONE_THREAD

PATIENCE = 60.0
"""The seconds for which a cluster may be without workers."""


class WorkersLost(InputError):
    """The work cannot go on."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"{reason}, and run the same command again. With --out, it keeps its finished points.")


def cores() -> int:
    from joblib import cpu_count

    return int(cpu_count())


def _follow(parent: int) -> None:
    """A local worker leaves Ctrl-C to its parent, and ends when that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class LocalProcesses:
    """Starting them takes about a second, so they stay for the next call."""

    losses = (BrokenExecutor,)
    _pools: ClassVar[dict[int, Any]] = {}

    def __init__(self, jobs: int | None) -> None:
        self.size = jobs if jobs and jobs > 0 else cores()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future:
        from joblib.externals.loky import ProcessPoolExecutor

        if self.size not in self._pools:
            # loky warns when it replaces a worker that was idle, or whose caches have grown. No task is lost by that.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs", module="joblib")
            self._pools[self.size] = ProcessPoolExecutor(
                self.size, timeout=300, initializer=_follow, initargs=(os.getpid(),), env=dict(ONE_THREAD)
            )
        try:
            return self._pools[self.size].submit(function, *arguments)
        except BrokenExecutor as error:
            broken: Future = Future()
            broken.set_exception(error)
            return broken

    def watch(self) -> None:
        """A lost process shows in its tasks, so there is nothing to look for."""

    def abandon(self, futures: Sequence[Future]) -> None:
        """End the tasks under way. A process cannot drop its task, so the whole pool goes."""
        pool = self._pools.pop(self.size, None)
        if pool:
            pool.shutdown(kill_workers=True)


class Cluster:
    """A Dask cluster. Its scheduler itself gives the tasks of a lost worker to another."""

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            raise InputError("a scheduler needs Dask. Install nvpopt with its 'cluster' extra.") from None
        self.address = address
        self.notify = notify
        self.losses = (KilledWorker, CancelledError, OSError)
        self.size = 1
        self._last_count = 0.0
        self._deserted_since: float | None = None

        self._logger = logging.getLogger("distributed")
        self._level = self._logger.level
        self._logger.setLevel(logging.CRITICAL)  # it logs whole tracebacks when the scheduler goes
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            self._logger.setLevel(self._level)
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}). Start one with 'dask scheduler'."
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self.watch()

    def _gone(self) -> WorkersLost:
        return WorkersLost(f"the Dask scheduler at {self.address} no longer answers. Start it again")

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future:
        try:
            with warnings.catch_warnings(action="ignore"):  # that a task is large
                return self._executor.submit(function, *arguments)
        except Exception as error:  # Dask has no one class for a closed client
            raise self._gone() from error

    def watch(self) -> None:
        """Once a second, count the workers. Say so if there are none, and give up in the end."""
        now = time.monotonic()
        if now < self._last_count + 1 and self._client.status == "running":
            return
        try:
            threads = sum(self._client.nthreads(callback_timeout=5).values())
        except Exception as error:
            raise self._gone() from error
        self.size = max(threads, 1)
        self._last_count = now

        if threads:
            self._deserted_since = None
        elif self._deserted_since is None:
            self._deserted_since = now
            self.notify(f"{self.address} has no workers. Waiting up to {PATIENCE:.0f} s for one.")
        elif now > self._deserted_since + PATIENCE:
            raise WorkersLost(f"{self.address} has no workers. Start some with 'dask worker'")

    def abandon(self, futures: Sequence[Future]) -> None:
        for future in futures:
            future.cancel()

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=2)
        self._logger.setLevel(self._level)
