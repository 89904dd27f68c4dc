"""How an analysis runs: with which solver, on which workers, and where its finished points are kept."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from .. import clock
from ..evaluators.base import Array
from .fingerprint import fingerprint
from .journal import Journal
from .options import Options


def _step_name(doing: str, given: object) -> str:
    """The name under which the journal keeps a step's results."""
    if given is None:
        return doing
    return f"{doing} for {fingerprint(given)[:16]}"


@dataclass
class Runner:
    solver: str = "auto"
    options: Options = field(default_factory=Options)
    journal: Journal = field(default_factory=Journal)
    start: Array | None = None
    """Designs from which the main search goes on."""
    stop: BaseException | None = None
    """What ended the analysis early, if anything did."""
    stopped: str | None = None
    """The same, as a result says it."""

    @property
    def seed(self) -> int:
        return self.options.seed

    def inner(self, time_limit: float | None = None) -> Runner:
        """For use within a task: serial and silent, and able to travel to a worker."""
        outer = self.options
        options = Options(time_limit or outer.time_limit, outer.seed, outer.evaluations, milp_solver=outer.milp_solver)
        return Runner(self.solver, options)

    def sharing(self, solves: int) -> Runner:
        """`inner`, for so many solves that share what is left of the user's time limit, if there is one."""
        if self.options.time_limit is None:
            return self.inner()
        left = min(clock.seconds_left(), self.options.time_limit)
        return self.inner(max(left / solves, 1e-3))

    def map(
        self,
        doing: str,
        function: Callable[[Any, Any], Any],
        shared: Any,
        items: Sequence[Any],
        needed: int = 0,
        given: object = None,
    ) -> list[Any]:
        """`function(shared, item)` for each item that is not in the journal yet. Items and results are JSON data.

        `given` is what in `shared` comes from an earlier step, such as the designs that a search found. A resumed run
        may find others, and must then not take the old results for theirs.

        At the time limit or Ctrl-C it returns the results so far, and from then on none. If those are fewer than
        `needed`, the stop is passed on.
        """
        step = _step_name(doing, given)

        def point(item: Any) -> str:
            return f"{step} {json.dumps(item)}"

        known = self.journal.known
        progress = self.options.progress
        missing = [item for item in items if point(item) not in known] if known else items
        self.options.workers.forget_timings()
        results: list[Any] = []
        try:
            with closing(self.options.workers.map(function, shared, missing, len(missing))) as fresh:
                for item in () if self.stop else items:
                    if progress:
                        progress(doing, len(results), len(items))
                    clock.check()
                    name = point(item)
                    if name in known:
                        results.append(known[name])
                    else:
                        results.append(self.journal.add(name, next(fresh)))
        except clock.STOPS as stop:
            self.stop = stop
            self.stopped = clock.reason(stop)
            clock.cancel()
        if self.stop and len(results) < min(needed, len(items)):
            raise self.stop
        return results

    def once(self, doing: str, compute: Callable[[], Any], given: object = None) -> Any:
        """A step that later ones build on. `given` is as in `map`."""
        point = _step_name(doing, given)
        if point in self.journal.known:
            return self.journal.known[point]
        return self.journal.add(point, compute())

    def stop_warnings(self, done: str) -> list[str]:
        """What to say if the analysis was cut short. `done` ends the sentence."""
        how = "was interrupted" if self.stopped == "interrupt" else "reached its time limit"
        return [f"The analysis {how}, so {done}."] if self.stop else []
