"""The options of one search."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .workers import Workers

OnProgress = Callable[[str, float, float | None], None]
"""Told what is being done, how much of it is done, and how much there is if that is known."""


@dataclass(frozen=True)
class Options:
    """How to solve."""

    time_limit: float | None = None
    seed: int = 0
    evaluations: int | None = None
    workers: Workers = field(default_factory=Workers)
    progress: OnProgress | None = None
    model: Any = None
    """A Pyomo model with the user's own constraints."""
    milp_solver: str | None = None
