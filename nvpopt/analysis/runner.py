"""How an analysis runs: with which solver, on which workers, and where its finished points are kept."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..solvers.search import Options
from .journal import Journal


@dataclass(frozen=True)
class Runner:
    solver: str = "auto"
    options: Options = field(default_factory=Options)
    journal: Journal = field(default_factory=Journal)

    @property
    def seed(self) -> int:
        return self.options.seed

    def inner(self, time_limit: float | None = None) -> Runner:
        """For use within a task: serial and silent, and able to travel to a worker."""
        own = self.options
        return Runner(
            self.solver, Options(time_limit or own.time_limit, own.seed, own.evaluations, milp_solver=own.milp_solver)
        )

    def map(self, doing: str, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> list[Any]:
        """`function(shared, item)` for each item that is not in the journal yet. Items and results are JSON data."""

        def point(item: Any) -> str:
            return f"{doing} {json.dumps(item)}"

        known, progress = self.journal.known, self.options.progress
        missing = [item for item in items if point(item) not in known] if known else items
        self.options.workers.restart_clock()
        fresh = self.options.workers.map(function, shared, missing, len(missing))
        results: list[Any] = []
        for item in items:
            if progress:
                progress(doing, len(results), len(items))
            results.append(known[point(item)] if point(item) in known else self.journal.add(point(item), next(fresh)))
        next(fresh, None)
        return results

    def once(self, point: str, compute: Callable[[], Any]) -> Any:
        """A step that later ones build on."""
        return self.journal.known[point] if point in self.journal.known else self.journal.add(point, compute())
