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
from typing import Any, NamedTuple, Self

from .. import clock
from ..clock import Stopped
from ..models.registry import plug_ins, using
from ..study.errors import InputError
from .executors import Cluster, LocalProcesses, WorkersLost, cores

_WORTHWHILE = 3.0
"""Workers are started once so many seconds of work are left. Starting them takes about one."""

_TIMINGS_KEPT = 16

_BUNDLE_SECONDS = 0.05
"""Tasks are sent in bundles that take about this long, so that sending them costs little."""

_BUNDLES_PER_WORKER = 4
"""So many are sent ahead, so that no worker waits while an earlier result is awaited."""

_RETRIES = 2
_MOST_JOBS = 1024


class _Bundle(NamedTuple):
    items: list[Any]
    future: Future


def _pack(function: Callable[..., Any], shared: Any) -> bytes:
    """What every task needs. Plug-ins travel as code, since a worker may not have their files."""
    import cloudpickle

    registry = plug_ins()
    homes = {getattr(inspect.unwrap(plug_in.function), "__module__", "") for plug_in in registry.values()}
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
    results = []
    start = time.perf_counter()
    with using(registry), clock.allowing(end - time.time()), suppress(Stopped):
        for item in items:
            results.append(function(shared, item))
    return results, time.perf_counter() - start


class Workers:
    """`jobs` processes, or the cluster at `scheduler`. With neither, all cores are used once that pays."""

    def __init__(
        self, jobs: int | None = 1, scheduler: str | None = None, notify: Callable[[str], None] = lambda _: None
    ) -> None:
        if jobs is not None and (jobs == 0 or not -1 <= jobs <= _MOST_JOBS):
            raise InputError(f"jobs is {jobs}. Give a number of processes from 1 to {_MOST_JOBS}, or -1 for all cores.")
        # A daemon, such as a worker of multiprocessing, may not start processes.
        self.jobs = 1 if multiprocessing.current_process().daemon else jobs
        self.scheduler = scheduler
        self.notify = notify
        self._cluster: Cluster | None = None
        self._engaged = scheduler is not None or self.jobs not in (None, 1)
        self._timings: deque[float] = deque(maxlen=_TIMINGS_KEPT)

    def __enter__(self) -> Self:
        if self.scheduler is not None:
            self._cluster = Cluster(self.scheduler, self.notify)
        return self

    def __exit__(self, *_: object) -> None:
        if self._cluster is not None:
            self._cluster.close()

    def forget_timings(self) -> None:
        """The tasks to come are of another kind than those timed so far."""
        self._timings.clear()

    def map(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Iterable[Any], left: int
    ) -> Generator[Any, None, None]:
        """`function(shared, item)` for each item. `left` is the number of tasks to come, these included."""
        items = iter(items)
        while not self._engaged or (left < 2 and self._cluster is None):
            try:
                item = next(items)
            except StopIteration:
                return
            start = time.perf_counter()
            result = function(shared, item)
            self._timings.append(time.perf_counter() - start)
            yield result
            left -= 1
            if self.jobs is None and self._workers_would_pay(left):
                self._engaged = cores() > 1
        yield from self._spread(_pack(function, shared), items)

    def _workers_would_pay(self, tasks_left: int) -> bool:
        """The first task pays for imports and caches, so the first timings count only if they are long."""
        timings = sorted(self._timings)
        usual = timings[0] if len(timings) < 4 else timings[len(timings) // 2]
        is_reliable = len(timings) > 2 or usual > 1
        return is_reliable and min(usual * tasks_left, clock.seconds_left()) > _WORTHWHILE

    def _spread(self, packed: bytes, items: Iterator[Any]) -> Iterator[Any]:
        """Quick tasks go out in bundles. The bundles of a worker that dies are sent again."""
        executor = self._cluster or LocalProcesses(self.jobs)
        end = time.time() + clock.seconds_left()  # the wall clock is the only one that other machines share

        def send(items: list[Any]) -> _Bundle:
            return _Bundle(items, executor.submit(_work, packed, items, end))

        under_way: deque[_Bundle] = deque()
        bundle_size = 1
        losses_in_a_row = 0
        try:
            while True:
                while len(under_way) < _BUNDLES_PER_WORKER * executor.size:
                    next_items = list(islice(items, bundle_size))
                    if not next_items:
                        break
                    under_way.append(send(next_items))
                if not under_way:
                    return

                oldest = under_way[0]
                _wait_for(oldest.future, executor)
                try:
                    results, seconds = oldest.future.result()
                except executor.losses as loss:
                    executor.watch()
                    losses_in_a_row += 1
                    if losses_in_a_row > _RETRIES:
                        raise WorkersLost("workers keep being killed, perhaps for lack of memory. Use fewer") from loss
                    self.notify("A worker was lost, so its tasks are run again.")
                    executor.abandon([bundle.future for bundle in under_way])
                    under_way = deque(send(bundle.items) for bundle in under_way)
                    continue

                under_way.popleft()
                losses_in_a_row = 0
                yield from results
                if len(results) < len(oldest.items):
                    raise Stopped

                # The size at most doubles, since a few quick tasks say little about the rest.
                fitting = int(_BUNDLE_SECONDS * len(results) / (seconds + 1e-6))
                bundle_size = max(1, min(2 * bundle_size, fitting))
        finally:
            futures = [bundle.future for bundle in under_way]
            if not all(future.done() for future in futures):
                executor.abandon(futures)


def _wait_for(future: Future, executor: Cluster | LocalProcesses) -> None:
    while not wait([future], timeout=0.1).done:
        executor.watch()
        if clock.seconds_left() < -clock.GRACE / 2:  # a task that kept to the clock is back by now
            raise Stopped
