"""Every way in which a module can decide, and which of them a module has."""

from __future__ import annotations

from ...problems.system import Subsystem, built_once
from .capacity import Capacity
from .decision import Decision
from .lanes import Lanes
from .vote import Vote

DECISIONS: list[Decision] = [Capacity(), Lanes(), Vote()]
"""A module has the first that applies to it. The vote applies to all."""


@built_once
def decision_of(subsystem: Subsystem) -> Decision:
    return next(decision for decision in DECISIONS if decision.applies_to(subsystem))
