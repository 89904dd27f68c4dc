"""How a system's blocks are arranged. The modules are numbered first, and then the fixed parts."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..evaluators.base import Array
from ..evaluators.diagram import ALWAYS, Diagram
from ..study.structure.compiling import Compiled, compiled, with_first
from ..study.structure.shapes import Gate
from ..study.study import CheckedStudy


class Arrangement:
    """The study's structure, with all that it does not place in series with it."""

    def __init__(self, study: CheckedStudy, depended_on: Array) -> None:
        self.stated, self.modules = study.structure, len(study.modules)
        self.names = [*(module.name or "" for module in study.modules), *study.fixed.names]
        self.placed = np.array([bool(self.stated and name in self.stated.places) for name in self.names])
        self.unplaced = np.flatnonzero(~self.placed & np.append([True] * self.modules, ~depended_on))
        """The blocks in series. A fixed part on which rows depend is none, unless it is placed."""
        self._usual = compiled(self.stated) if self.stated else None
        self.is_series = self.stated is None or (
            self.diagram.is_series
            and len(self.diagram.blocks) == self.placed.sum() + len(self.unplaced)
            and not (self.placed[self.modules :] & depended_on).any()
        )

    def _numbered(self, found: Compiled | None) -> Diagram:
        if found is None:
            return ALWAYS.in_series_with(self.unplaced)
        number_of = {name: number for number, name in enumerate(self.names)}
        blocks = np.array([number_of[name] for name in found.order])[found.diagram.blocks]
        return replace(found.diagram, blocks=blocks).in_series_with(self.unplaced)

    @property
    def gates(self) -> tuple[Gate, ...]:
        """What the study states, as gates."""
        return self.stated.as_gates(self._usual.order) if self.stated and self._usual else ()

    @cached_property
    def diagram(self) -> Diagram:
        return self._numbered(self._usual)

    @cached_property
    def modules_first(self) -> Diagram:
        """A diagram that asks about the modules before the fixed parts, if there is a small one."""
        return self._numbered(
            self._usual and with_first(self.stated, self._usual, frozenset(self.names[: self.modules]))
        )
