"""The pools of units on their own, where those are independent of the software and do not change over time.

A system then works if its software does and its pools do. The software's curve is the costly part, and many designs
share it. So it is computed for the design without hardware, which needs none, and is joined with the pools by products.
"""

from __future__ import annotations

from functools import reduce

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.batch import Batch
from ...problems.metrics.sharing import Reads, examples_of
from .decision import outages_in_series
from .decisions import decision_of
from .scenario import Scenario
from .vote import outages_of_pool, pool_works


def pools_are_apart(batch: Batch) -> bool:
    """On a structure they are not, since another module can make up for one whose pool is down."""
    if batch.whole and batch.system.has_structure:
        return False
    return all(decision_of(subsystem).units_are_apart(subsystem) for subsystem in batch.subsystems)


def _with_hardware(batch: Batch) -> list[Batch]:
    return [module for module in batch.modules if module.subsystem.module.hardware]


def pools_work(batch: Batch, scenario: Scenario) -> Chance:
    """For each design: each of its modules has a good unit, or needs none."""
    chances = [Chance.of_failure(np.zeros(len(batch)))]
    for module in _with_hardware(batch):
        pools, pool_of = examples_of(module, Reads.HARDWARE)
        chances.append(pool_works(pools, scenario, None).take(pool_of))
    return reduce(Chance.both, chances)


def outages_of_pools(batch: Batch, scenario: Scenario) -> Array:
    """3 × designs: all pools are up, one is down, and how often that comes about."""
    always_up = np.zeros((3, len(batch)))
    always_up[0] = 1.0
    blocks = [always_up]
    for module in _with_hardware(batch):
        pools, pool_of = examples_of(module, Reads.HARDWARE)
        blocks.append(outages_of_pool(pools, scenario, None)[:, pool_of, 0])
    return reduce(outages_in_series, blocks)
