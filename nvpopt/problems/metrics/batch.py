"""A batch of designs, as a model sees it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ...evaluators.base import Array, by_shape
from ..designs.layout import Columns, columns, spans
from ..system import Subsystem, System
from .metric import Value


def slots(counts: Array) -> Array:
    """Slots × designs: the row of each version in a design, in order, and then −1."""
    # An entry for each copy, by design and then by row. Flat positions are found faster than pairs of indices.
    in_use = (counts > 0).ravel().nonzero()[0]
    design, row = np.divmod(in_use, max(counts.shape[1], 1))
    copies = counts[design, row]
    if copies.max(initial=1) > 1:
        design = design.repeat(copies)
        row = row.repeat(copies)

    sizes = np.bincount(design, minlength=len(counts))
    first_entry = sizes.cumsum() - sizes
    slot = np.arange(len(design)) - first_entry[design]
    members = np.full((int(sizes.max(initial=0)), len(counts)), -1)
    members[slot, design] = row
    return members


class Scorer(Protocol):
    """Computes metrics by name, so that one model can build on another."""

    def value(self, batch: Batch, name: str) -> Value: ...

    def shown(self, batch: Batch, name: str) -> Array: ...


@dataclass(eq=False)
class Batch:
    """Designs of the whole system or, if not `whole`, of one of its modules on its own."""

    system: System
    subsystems: Sequence[Subsystem]
    designs: Array
    scorer: Scorer
    wanted: Collection[str] = ()
    """The metrics that will be asked for, so that a model can skip the others. If it is empty, any may be."""
    whole: bool = True
    uses_cache: bool = False
    """Figures may come from earlier batches. An answer's do not, so that no search bears on their rounding."""

    def __post_init__(self) -> None:
        self.computed: dict[Any, Value] = {}

    def __len__(self) -> int:
        return len(self.designs)

    def take(self, rows: Array | slice) -> Batch:
        return self.with_designs(self.designs[rows])

    def with_designs(self, designs: Array) -> Batch:
        return replace(self, designs=designs)

    @cached_property
    def modules(self) -> list[Batch]:
        """The same designs, module by module."""
        if not self.whole or self.subsystems[0].module.name is None:
            return [self]
        return [
            replace(self, subsystems=[subsystem], designs=self.designs[:, span], whole=False)
            for subsystem, span in zip(self.subsystems, spans(self.system.modules), strict=True)
        ]

    @property
    def subsystem(self) -> Subsystem:
        if len(self.subsystems) > 1:
            raise ValueError("this batch is a system of several modules. Read each of batch.modules")
        return self.subsystems[0]

    @cached_property
    def columns(self) -> Columns:
        return columns(self.subsystem.module, self.designs)

    @cached_property
    def members(self) -> Array:
        """Slots × designs: the row of each version in use, and then −1."""
        return slots(self.columns.versions)

    @cached_property
    def left_out(self) -> Array:
        """For each design of one module: it has no versions. Only a structure allows that."""
        if not self.system.has_structure:
            return np.zeros(len(self), dtype=bool)
        return ~np.any(self.columns.versions, axis=1)

    @cached_property
    def not_left_out(self) -> Batch:
        return self.take(~self.left_out)

    @cached_property
    def fixed_in_use(self) -> Array:
        """Designs × fixed parts: a chosen row depends on it."""
        if len(self.subsystems) > 1:
            return np.any([module.fixed_in_use for module in self.modules], axis=0)
        depends = self.subsystem.depends
        for_versions = (self.columns.versions > 0) @ depends["versions"]
        for_units = (self.columns.hardware > 0) @ depends["hardware"]
        return for_versions | for_units

    def shapes(self) -> Iterator[tuple[Array, Array, int]]:
        """The designs in groups of equal n and m: their positions, their n × designs `members`, and m."""
        sizes = (self.members >= 0).sum(axis=0)
        for positions, n, m in by_shape(sizes, self.columns.votes):
            if len(positions) == len(self):
                yield positions, self.members[:n], m  # a view, which saves a copy
            else:
                yield positions, self.members[:n, positions], m

    def per_shape(self, fields: int, function: Callable[[Array, Array, int], object], *cases: int) -> Array:
        """Fields × designs × any cases, from `function(positions, members, m)` on each group. None is undefined."""
        result = np.full((fields, len(self), *cases), np.nan)
        for positions, members, m in self.shapes():
            values = function(positions, members, m)
            if values is not None:
                result[:, positions] = values
        return result

    def value(self, name: str) -> Value:
        """Another metric of the same designs; a probability with both of its sides."""
        return self.scorer.value(self, name)

    def metric(self, name: str) -> Array:
        """Another metric of the same designs, as plain numbers."""
        return self.scorer.shown(self, name)
