"""The single points of failure that a module's fault tolerance does not count, for modules in series."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.batch import Batch
from ...problems.system import Subsystem
from ..parts.kind import Row
from ..parts.table import Parts, fixed_parts_of, units_of
from .scenario import Scenario
from .working import works


def _can_fail(parts: Parts, row: Row) -> bool:
    return any(kind.is_stated(row) for kind in parts.kinds if kind.sources[parts.name])


def _fatal_alone(design: Batch, part: int) -> bool:
    """Whether the design can be down with one fixed part down, and all else up."""

    def versions(subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
        return Chance.of_failure(np.zeros((*rows.shape, 1)))

    def units(subsystem: Subsystem) -> Chance:
        return Chance.of_failure(np.zeros(len(subsystem.module.hardware)))

    is_down = np.arange(len(design.system.fixed)) == part
    return bool(works(design, [Scenario(versions, units, Chance.of_failure(is_down[:, None]))]).bad.any())


def single_points_besides_versions(design: Batch) -> Iterator[str]:
    """The names of the fixed parts and units of one design that can fail, and whose loss alone takes it down."""
    fixed = fixed_parts_of(design.system)
    in_series = design.system.fixed.in_series
    for part in np.flatnonzero(in_series | design.fixed_in_use[0]).tolist():
        if _can_fail(fixed, fixed.rows[part]) and (in_series[part] or _fatal_alone(design, part)):
            yield fixed.rows[part].name
    for batch in design.modules:
        units, counts = units_of(batch.subsystem), batch.columns.hardware[0]
        if counts.sum() == 1 and _can_fail(units, units.rows[counts.argmax()]):
            yield units.rows[counts.argmax()].name
