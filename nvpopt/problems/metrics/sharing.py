"""Computing once what many designs share.

Most figures read only some columns of a design: a mission does not see maintenance, and the curve of the software does
not see the hardware. A figure declares what it `Reads`. It is then computed for one example of each distinct choice in
those columns, and costly figures are kept for later batches.

An example has the same neutral entries in all columns that are not read. So, but for the rounding of its last
bit, a figure cannot depend on which design came first, on the others in its batch, or on what is still kept.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from enum import Flag, auto

import numpy as np

from ...evaluators.base import Array, distinct_rows
from ..designs.layout import DTYPE, columns, spans
from ..system import System, built_once
from .batch import Batch
from .cache import Cache

_CACHE = Cache(most_bytes=128 * 2**20)
"""One for the process, so that its bound also holds where each of many samples has a system of its own."""


class Reads(Flag):
    """The columns of a design on which a figure depends."""

    VERSIONS = auto()
    MAINTENANCE = auto()
    HARDWARE = auto()
    VOTES = auto()

    SOFTWARE = VERSIONS | MAINTENANCE | VOTES
    ALL_BUT_MAINTENANCE = VERSIONS | HARDWARE | VOTES
    ALL = SOFTWARE | HARDWARE


def _neutral_elsewhere(batch: Batch, reads: Reads) -> Array:
    """The designs with no versions, a maintenance of 1, no hardware and a vote of 1, where those are not read."""
    designs = batch.designs.astype(DTYPE, order="C")
    modules = [subsystem.module for subsystem in batch.subsystems]
    for module, span in zip(modules, spans(modules), strict=True):
        versions, maintenance, hardware, votes = columns(module, designs[:, span])
        if Reads.VERSIONS not in reads:
            versions[:] = 0
        if Reads.MAINTENANCE not in reads:
            maintenance[:] = versions > 0
        if Reads.HARDWARE not in reads:
            hardware[:] = 0
        if Reads.VOTES not in reads:
            votes[:] = 1
    return designs


def examples_of(batch: Batch, reads: Reads) -> tuple[Batch, Array]:
    """One example of each distinct choice in the columns that are read, and which example stands for each design."""
    designs = _neutral_elsewhere(batch, reads)
    firsts, example_of = distinct_rows(designs)
    return batch.with_designs(designs[firsts]), example_of


@built_once
def _identity(system: System) -> object:
    """Stands for a system in the cache, without keeping it alive."""
    return object()


def once_each(batch: Batch, reads: Reads, name: Hashable, compute: Callable[[Batch], Array]) -> Array:
    """Fields × designs, from `compute`, which gives that for the examples that the cache does not hold.

    The `name` must tell `compute` from every other function of the same system.
    """
    examples, example_of = examples_of(batch, reads)
    if not batch.uses_cache:
        return np.asarray(compute(examples))[:, example_of]

    modules = tuple(subsystem.module.name for subsystem in batch.subsystems)
    shelf = _identity(batch.system), modules, batch.whole, name

    def compute_missing(missing: Array) -> Array:
        return np.asarray(compute(examples.take(missing)))

    return _CACHE.get(shelf, examples.designs, compute_missing)[:, example_of]
