"""Which sources of failure a study states, and which of those a metric leaves out."""

from __future__ import annotations

from collections.abc import Collection

from ..problems.metrics.metric import SOURCES, Metric
from ..problems.system import Subsystem, System


def stated_in(subsystem: Subsystem) -> set[str]:
    spec, versions, hardware = subsystem.spec, subsystem.module.versions, subsystem.module.hardware
    found = {
        "independent": any(row.failure_probability or row.reliability not in (None, 1) for row in versions.rows),
        "hazard": any(
            row.hazard_rate or row.hidden_rate for row in (*versions.rows, *subsystem.system.fixed.table.rows)
        ),
        "profile": spec.profile is not None,
        "units": any(cell < 1 for cell in hardware.cells("availability")),
        "lanes": any(hardware.cells("failure_rate")) or any(hardware.cells("transient_probability")),
        "outcomes": spec.outcomes is not None,
        "common_cause": any(betas.any() for betas in subsystem.betas.values()),
        "fixed": bool(spec.fixed),
        **dict(spec.related_faults),
    }
    return {source for source, stated in found.items() if stated}


def stated_anywhere(system: System) -> set[str]:
    return set().union(*map(stated_in, system.subsystems))


def ignored_by(metric: Metric, stated: Collection[str]) -> list[str]:
    """In words."""
    return [SOURCES[source] for source in metric.ignores if source in stated]
