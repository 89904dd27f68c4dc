"""How many copies may fail: the hardware fault tolerance of IEC 61508 and 61511."""

from __future__ import annotations

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound
from ...problems.metrics.definition import Definition, Model
from ...problems.metrics.metric import Metric
from ...problems.metrics.presentation import Presentation, Role
from ...problems.metrics.sharing import Reads
from ...problems.system import System, built_once
from ..bounds.tolerance import WeakestModule, most_tolerated
from ..parts.table import versions_of
from ..system.decisions import decision_of

MODEL = Model(
    "fault tolerance",
    "Fault tolerance counts versions alone, and not the hardware, the fixed parts or common cause.",
    effort=0,
    reads=Reads.SOFTWARE,
)


def _of_module(batch: Batch) -> Array:
    tolerated = decision_of(batch.subsystem).fault_tolerance(batch)
    return np.where(tolerated >= 0, tolerated, np.nan)


def fault_tolerance(batch: Batch) -> Array:
    return np.min([_of_module(module) for module in batch.modules], axis=0)


def _adapted(definition: Definition, system: System, whole: bool) -> Definition:
    return definition.for_each_module() if system.has_structure else definition


@built_once
def _versions_can_fail(system: System) -> bool:
    return any(any(versions_of(subsystem).stated_sources) for subsystem in system.subsystems)


DEFINITIONS = [
    Definition(
        Metric(
            "fault_tolerance",
            "the most versions of a module that can fail, whichever they are; in series, the least of the modules'",
            "count",
            "higher",
            across="joint",
            may_be_undefined=True,
        ),
        fault_tolerance,
        MODEL,
        Bound(in_module=most_tolerated, in_series=WeakestModule),
        adapt=_adapted,
        is_worst_of_modules=True,
        shown_if=_versions_can_fail,
        added_later=True,
        presentation=Presentation(role=Role.TOLERANCE),
    )
]
