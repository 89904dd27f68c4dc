"""Each module's capacity against the demand: the distribution of what works, and the most that can be installed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ... import clock
from ...answers.records import Data, ShortModule
from ...clock import Stopped
from ...evaluators.base import Array, OutOfReach
from ...evaluators.capacity import least_that_meets
from ...models.system.working import works
from ...problems.metrics.batch import Batch
from ...problems.problem import Problem
from ...problems.system import Subsystem, System
from .readings import Reading, readable_figures, reading_of

_MOST_DESIGNS, _MOST_MODULES = 3, 8
_MOST_LOADS = 40
"""Each takes one fold of the module."""


def _evenly(values: Array, most: int) -> Array:
    """At most so many of them, with the first and the last."""
    return values[np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]


def _loads(batch: Batch) -> Array:
    """Where the distribution of one design steps, and the levels of demand. Of many steps it is a selection."""
    sums: Array = np.zeros(1)
    for capacity in batch.subsystem.capacities[batch.members[:, 0]]:
        sums = _evenly(np.union1d(sums, sums + capacity), _MOST_LOADS**2)
    levels = np.array([level for level, _ in batch.system.demand])
    return np.union1d(_evenly(sums, _MOST_LOADS), _evenly(levels, _MOST_LOADS))


def _chance_to_miss(batch: Batch, reading: Reading, load: float) -> float:
    clock.check()
    return float(works(batch, [replace(reading.scenario, level=load)]).bad[0] @ reading.weights)


def _of_design(whole: Batch, figure: str) -> Iterator[Data]:
    reading = reading_of(whole, figure)
    with_capacity = [batch for batch in whole.modules if batch.subsystem.module.has_capacity and len(batch.members)]
    for batch in with_capacity[:_MOST_MODULES]:
        alone = replace(batch, whole=False)
        loads = _loads(alone).tolist()
        missed = [_chance_to_miss(alone, reading, load) for load in loads]
        yield {"module": batch.subsystem.module.name, "load": loads, "missed": missed}


def capacity_details(problem: Problem, designs: Array, names: Sequence[str]) -> Data:
    """For each module: the chance that it cannot carry each load, with its parts read as the leading figure does."""
    figures = readable_figures(problem) if problem.system.demand else []
    if not figures:
        return {}
    curves: list[Data] = []
    for design, name in zip(designs[:_MOST_DESIGNS], names, strict=False):
        with suppress(OutOfReach, Stopped):
            curves += [curve | {"name": name} for curve in _of_design(problem.metrics.batch(design[None]), figures[0])]
    demand = [level._asdict() for level in problem.system.demand]
    return {"capacity": {"figure": figures[0], "demand": demand, "curves": curves}}


def _most_capacity(subsystem: Subsystem) -> float:
    """Within `choose` and the rows' counts. A rule or a budget may leave less."""
    space = subsystem.space
    negated = -subsystem.capacities[:, None]
    return 0.0 - min(float(space.software.least(negated, n)[0, n, 0]) for n in space.sizes)


def short_modules(system: System) -> Iterator[ShortModule]:
    """Those that miss some level of demand even in their largest design."""
    for subsystem in system.subsystems:
        if not subsystem.module.has_capacity:
            continue
        most = _most_capacity(subsystem)
        missed = [row for row in system.demand if most < least_that_meets(row.level)]
        if missed:
            share = sum(row.share for row in missed) if len(missed) < len(system.demand) else 1.0
            yield ShortModule(module=subsystem.module.name, most_capacity=most, demand=missed[0].level, share=share)
