"""Running tasks here, on several cores, or on a Dask cluster. Results keep the order of the tasks."""

from __future__ import annotations

import inspect
import multiprocessing
import pickle
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from functools import lru_cache
from itertools import islice
from typing import Any, Self

from .. import clock
from ..clock import Stopped
from ..models.registry import plug_ins, using
from ..study.errors import InputError
from .crews import Cluster, LocalProcesses, WorkersLost, cores

_WORTHWHILE = 3.0  # seconds of work left; starting the workers takes about one
_BUNDLE_SECONDS = 0.05
_RETRIES = 2


def _pack(function: Callable[..., Any], shared: Any) -> bytes:
    """What every task needs. Plug-ins travel as code, since a worker may not have their files."""
    import cloudpickle

    registry = plug_ins()
    homes = {getattr(inspect.unwrap(each.function), "__module__", "") for each in registry.values()}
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


def _work(packed: bytes, items: list[Any], end: float) -> tuple[list[Any], float]:
    """A bundle of tasks, on the sender's clock. Returns the results of those that ended in time, and the time taken."""
    function, shared, registry = _unpack(packed, threading.get_ident())
    results, start = [], time.perf_counter()
    with using(registry), clock.allowing(end - time.time()), suppress(Stopped):
        for item in items:
            results.append(function(shared, item))
    return results, time.perf_counter() - start


class Workers:
    """`jobs` processes, or the cluster at `scheduler`. With neither, all cores are used once that pays."""

    def __init__(
        self, jobs: int | None = 1, scheduler: str | None = None, notify: Callable[[str], None] = lambda _: None
    ) -> None:
        if jobs is not None and (jobs == 0 or not -1 <= jobs <= 1024):
            raise InputError(f"jobs is {jobs}. Give a number of processes from 1 to 1024, or -1 for all cores.")
        # A daemon, such as a worker of multiprocessing, may not start processes.
        self.jobs = 1 if multiprocessing.current_process().daemon else jobs
        self.scheduler, self.notify = scheduler, notify
        self._cluster: Cluster | None = None
        self._engaged = scheduler is not None or self.jobs not in (None, 1)
        self._timings: list[float] = []

    def __enter__(self) -> Self:
        if self.scheduler is not None:
            self._cluster = Cluster(self.scheduler, self.notify)
        return self

    def __exit__(self, *_: object) -> None:
        if self._cluster is not None:
            self._cluster.close()

    def forget_timings(self) -> None:
        """The tasks to come are of another kind than those timed so far."""
        self._timings = []

    def map(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Iterable[Any], left: int
    ) -> Generator[Any, None, None]:
        """`function(shared, item)` for each item. `left` is the number of tasks to come, these included."""
        items = iter(items)
        while not self._engaged or (left < 2 and self._cluster is None):
            if (item := next(items, items)) is items:
                return
            start = time.perf_counter()
            result = function(shared, item)
            self._timings = [*self._timings[-15:], time.perf_counter() - start]
            yield result
            left -= 1
            # The first task pays for imports and caches, so it counts only if it is long.
            usual = min(self._timings) if len(self._timings) < 4 else sorted(self._timings)[len(self._timings) // 2]
            worth = min(usual * left, clock.seconds_left()) > _WORTHWHILE
            if self.jobs is None and worth and (len(self._timings) > 2 or usual > 1):
                self._engaged = cores() > 1
        yield from self._spread(_pack(function, shared), items)

    def _spread(self, packed: bytes, items: Iterator[Any]) -> Iterator[Any]:
        """Quick tasks go out in bundles. The bundles of a worker that dies are sent again."""
        crew = self._cluster or LocalProcesses(self.jobs)
        end = time.time() + clock.seconds_left()
        under_way: deque[tuple[list[Any], Future]] = deque()
        size, failures = 1, 0
        try:
            while True:
                while len(under_way) < 4 * crew.size and (bundle := list(islice(items, size))):
                    under_way.append((bundle, crew.submit(_work, packed, bundle, end)))
                if not under_way:
                    return
                bundle, future = under_way[0]
                while not wait([future], timeout=0.1).done:
                    crew.watch()
                    if clock.seconds_left() < -clock.GRACE / 2:  # a task that kept to the clock is back by now
                        raise Stopped
                try:
                    results, seconds = future.result()
                except crew.losses as loss:
                    crew.watch()
                    if (failures := failures + 1) > _RETRIES:
                        raise WorkersLost("workers keep being killed, perhaps for lack of memory. Use fewer") from loss
                    self.notify("A worker was lost, so its tasks are run again.")
                    crew.abandon([each for _, each in under_way])
                    under_way = deque((each, crew.submit(_work, packed, each, end)) for each, _ in under_way)
                    continue
                under_way.popleft()
                yield from results
                if len(results) < len(bundle):
                    raise Stopped
                size, failures = max(1, min(2 * size, int(_BUNDLE_SECONDS * len(bundle) / (seconds + 1e-6)))), 0
        finally:
            if not all(future.done() for _, future in under_way):
                crew.abandon([future for _, future in under_way])
