"""Running tasks through joblib: here, on several cores, or on a Dask cluster. Results keep the order of the tasks."""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import lru_cache
from typing import Any, Self

from ..problems.metric import using
from ..problems.plugins import all_metrics
from ..study.errors import InputError

_WORTHWHILE = 3.0  # seconds of work left; starting the workers takes about one


def _pack(function: Callable[..., Any], shared: Any) -> bytes:
    """What every task needs. Plug-ins travel as code, since a worker may not have their files."""
    import cloudpickle

    registry = all_metrics()
    homes = {getattr(entry.function, "__module__", "") for entry in registry.values() if entry.group == "plug-in"}
    homes -= {"functools", *cloudpickle.list_registry_pickle_by_value()}
    with ExitStack() as stack:
        for home in homes & set(sys.modules):
            cloudpickle.register_pickle_by_value(sys.modules[home])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[home])
        try:
            return cloudpickle.dumps((function, shared, registry))
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(f"a plug-in cannot be sent to the workers: {error}. Mend it, or use --jobs 1.") from None


@lru_cache(maxsize=8)
def _unpack(packed: bytes, thread: int) -> Any:
    """Each thread keeps a copy of its own, whose caches warm up from task to task."""
    from threadpoolctl import threadpool_limits

    payload = pickle.loads(packed)
    threadpool_limits(1)
    return payload


def _work(packed: bytes, item: Any) -> Any:
    function, shared, registry = _unpack(packed, threading.get_ident())
    with using(registry):
        return function(shared, item)


def _follow(parent: int) -> None:
    """A local worker leaves Ctrl-C to its parent, and ends when that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class Workers:
    """`jobs` processes, or the cluster at `scheduler`. With neither, all cores are used once that pays."""

    def __init__(self, jobs: int | None = 1, scheduler: str | None = None) -> None:
        if jobs is not None and (jobs == 0 or not -1 <= jobs <= 1024):
            raise InputError(f"jobs is {jobs}. Give a number of processes from 1 to 1024, or -1 for all cores.")
        self.jobs, self.scheduler = jobs, scheduler
        self._client: Any = None
        self._engaged = scheduler is not None or jobs not in (None, 1)
        self._timings: list[float] = []

    def __enter__(self) -> Self:
        if self.scheduler is not None:
            try:
                from distributed import Client
            except ImportError:
                raise InputError("a scheduler needs Dask. Install nvpopt with its 'cluster' extra.") from None
            try:
                self._client = Client(self.scheduler, timeout=10, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"no Dask scheduler answers at {self.scheduler} ({error}). Start one with 'dask scheduler'."
                ) from None
            try:
                self._client.wait_for_workers(1, timeout=60)
            except TimeoutError:
                self._client.close()
                raise InputError(f"{self.scheduler} has no workers. Start some with 'dask worker'.") from None
        return self

    def __exit__(self, *_: object) -> None:
        if self._client is not None:
            self._client.close()

    def restart_clock(self) -> None:
        """The tasks to come are of another kind than those timed so far."""
        self._timings = []

    def map(self, function: Callable[[Any, Any], Any], shared: Any, items: Iterable[Any], left: int) -> Iterator[Any]:
        """`function(shared, item)` for each item. `left` is the number of tasks to come, these included."""
        items = iter(items)
        while not self._engaged or (left < 2 and self._client is None):
            if (item := next(items, items)) is items:
                return
            start = time.perf_counter()
            result = function(shared, item)
            self._timings = [*self._timings[-15:], time.perf_counter() - start]
            yield result
            left -= 1
            # The first task pays for imports and caches, so it counts only if it is long.
            usual = min(self._timings) if len(self._timings) < 4 else sorted(self._timings)[len(self._timings) // 2]
            if self.jobs is None and usual * left > _WORTHWHILE and (len(self._timings) > 2 or usual > 1):
                from joblib import cpu_count

                self._engaged = cpu_count() > 1
        yield from self._spread(_pack(function, shared), items)

    def _spread(self, packed: bytes, items: Iterator[Any]) -> Iterator[Any]:
        from joblib import Parallel, delayed, parallel_config

        settings: dict[str, Any] = {"backend": "dask", "client": self._client, "n_jobs": -1}
        if self._client is None:
            settings = {"backend": "loky", "n_jobs": self.jobs or -1, "inner_max_num_threads": 1}
            # loky warns when it replaces a worker whose caches have grown. No task is lost by that.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs", module="joblib")
            settings |= {"initializer": _follow, "initargs": (os.getpid(),)}
        with parallel_config(**settings):
            results = Parallel(return_as="generator", max_nbytes=None)(delayed(_work)(packed, item) for item in items)
        try:
            for result in results:  # noqa: UP028  (`yield from` would close it before the warning is silenced)
                yield result
        finally:
            with warnings.catch_warnings(action="ignore"):  # that a time limit left tasks unused
                results.close()
