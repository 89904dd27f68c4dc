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
        """`depended_on` says of each fixed part whether some row depends on it."""
        self.stated = study.structure
        self.modules = len(study.modules)
        self.names = [*(module.name or "" for module in study.modules), *study.fixed.names]
        self.placed = np.array([bool(self.stated and name in self.stated.places) for name in self.names])
        """For each block: the structure names it."""
        stands_alone = np.append([True] * self.modules, ~depended_on)
        self.unplaced = np.flatnonzero(~self.placed & stands_alone)
        """The blocks in series. A fixed part on which rows depend is none, unless it is placed."""
        self._usual = compiled(self.stated) if self.stated else None
        self.is_series = self.stated is None or self._is_plain_series(depended_on)

    def _is_plain_series(self, depended_on: Array) -> bool:
        """Whether the stated structure says no more than having none would."""
        needs_every_block = len(self.diagram.blocks) == self.placed.sum() + len(self.unplaced)
        has_shared_block = np.any(self.placed[self.modules :] & depended_on)
        return bool(self.diagram.is_series and needs_every_block and not has_shared_block)

    def _numbered(self, structure: Compiled | None) -> Diagram:
        """Its diagram in the system's numbering, with the unplaced blocks in series."""
        if structure is None:
            return ALWAYS.in_series_with(self.unplaced)
        number_of = {name: number for number, name in enumerate(self.names)}
        numbers = np.array([number_of[name] for name in structure.order])
        return replace(structure.diagram, blocks=numbers[structure.diagram.blocks]).in_series_with(self.unplaced)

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
        if self.stated is None or self._usual is None:
            return self.diagram
        return self._numbered(with_first(self.stated, self._usual, frozenset(self.names[: self.modules])))
