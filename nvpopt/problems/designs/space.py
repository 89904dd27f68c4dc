"""The designs that `choose` allows: how many there are, each by its number, and the one nearest to any row."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from ... import clock
from ...evaluators.base import Array
from ...study import limits
from ...study.catalogue.modules import Catalogue, Module
from ...study.errors import InputError
from .layout import DTYPE, columns, spans
from .selections import Selections, nearest


class Architecture(NamedTuple):
    """The designs of one module with n versions and the vote m. Either all have hardware, or none has."""

    n: int
    m: int
    totals: tuple[int, ...]
    """The numbers of hardware units that they may have."""
    software: int
    """How many picks of versions and their maintenance there are."""
    hardware: int
    """How many sets of units there are. Each goes with every pick of versions."""
    start: int
    """The number of its first design."""

    @property
    def size(self) -> int:
        return self.software * self.hardware


@lru_cache(maxsize=64)
def _shared(low: tuple[int, ...], high: tuple[int, ...], most: int, levels: int, single: bool) -> Selections:
    """The modules of a large system are often alike in their counts."""
    return Selections(np.array(low, dtype=np.int64), np.array(high, dtype=np.int64), most, levels, single)


def _selections_of(
    table: Catalogue, totals: Sequence[int] | None, levels: int, single: bool
) -> tuple[Selections, list[int]]:
    """The picks from a table, and those `totals` that have any. None stands for every total from 1."""
    low = np.array(table.cells("min_count"), dtype=np.int64)
    high = np.array(table.cells("max_count"), dtype=np.int64)
    if totals is None:
        most = int(high.max(initial=0) if single else high.sum())
        if most > limits.MEMBERS:
            raise InputError(
                f"{table.place()}: the {table.kind} table allows {most:,} in one design, and the limit is "
                f"{limits.MEMBERS}. Say how many to use, such as 'choose: {{{table.kind}: 1..7}}'."
            )
        totals = range(1, most + 1)
    selections = _shared(tuple(low.tolist()), tuple(high.tolist()), max(totals, default=0), levels, single)
    return selections, [total for total in totals if selections.ways(total)]


class ModuleSpace:
    """The designs of one module, numbered architecture by architecture, with the software changing fastest.

    With `lanes`, each version runs on a unit of its own, and all units are of one kind. If the module may be left
    out, that is one more design. It has no architecture, and the last number.
    """

    def __init__(self, module: Module, lanes: bool) -> None:
        self.module = module
        self.lanes = lanes
        self.width = spans([module])[0].stop

        choose = module.choose
        self.levels = np.array(choose.maintenance, dtype=DTYPE)
        """The maintenance factors to choose from."""
        self.software, sizes = _selections_of(module.versions, choose.sizes, len(self.levels), not choose.mixing)
        self.hardware, self.units = _selections_of(module.hardware, self._units_asked(sizes), 1, single=lanes)

        self.architectures: list[Architecture] = []
        self.size = 0
        for n in sizes:
            for m in choose.votes_for(n):
                for totals in self._unit_groups(n):
                    unit_sets = sum(self.hardware.ways(total) for total in totals)
                    architecture = Architecture(n, m, totals, self.software.ways(n), unit_sets, start=self.size)
                    self.architectures.append(architecture)
                    self.size += architecture.size
        if not self.size:
            raise self._no_design(sizes)

        self.sizes = sorted({architecture.n for architecture in self.architectures})
        """The numbers of versions of the architectures. `units` holds those of hardware units."""

        self.left_out = np.zeros((int(choose.allows_none), self.width), dtype=DTYPE)
        """That design, as a matrix of one row or of none."""
        columns(module, self.left_out).votes[:] = 1
        self.size += len(self.left_out)
        self.all_sizes = [0] * len(self.left_out) + self.sizes

    def _units_asked(self, sizes: list[int]) -> Sequence[int] | None:
        if not self.module.hardware:
            return (0,)
        if self.module.choose.hardware:
            return self.module.choose.hardware
        return sizes if self.lanes else None

    def _unit_groups(self, n: int) -> list[tuple[int, ...]]:
        """The numbers of units that go with n versions, in a group for each architecture."""
        if self.lanes:
            return [(n,)] if n in self.units else []
        # A design with no units does not depend on hardware at all, so no bound could treat it like the others.
        without_units = tuple(total for total in self.units if total == 0)
        with_units = tuple(total for total in self.units if total > 0)
        return [group for group in (without_units, with_units) if group]

    def _no_design(self, sizes: list[int]) -> InputError:
        """The error for an empty space, at the key of `choose` that is to blame."""
        if sizes and (self.lanes or not self.units):
            key = "hardware"
        elif self.module.choose.architecture:
            key = "architecture"
        elif sizes:
            key = "votes"
        else:
            key = "versions"
        place = self.module.versions.document.place("choose", key)
        of_module = f" of {self.module.name}" if self.module.name else ""
        return InputError(
            f"{place}: no design{of_module} fits choose.{key}. "
            "Change it, or the rows' min_count and max_count (which is 1 by default)."
        )

    @property
    def is_numbered(self) -> bool:
        """Whether 64-bit integers can number all designs, as `unrank` needs."""
        return self.size < 2**62

    def pick_hardware(self, totals: Sequence[int], index: Array) -> Array:
        """Hardware set number `index` among those with one of `totals` units: rows × sets."""
        starts = np.cumsum([0, *map(self.hardware.ways, totals)])
        position = np.searchsorted(starts, index, side="right") - 1
        counts, _ = self.hardware.unrank(np.array(totals)[position], index - starts[position])
        return counts

    def _maintenance(self, counts: Array, level_positions: Array) -> Array:
        """The maintenance factors of a pick of versions, with 0 for a row that is not used."""
        if len(self.levels) == 1:  # the usual case, which needs no look-up
            return self.levels[0] * (counts > 0)
        return self.levels[level_positions] * (counts > 0)

    def unrank(self, index: Array) -> Array:
        """The designs with these numbers: designs × columns."""
        is_left_out = index >= self.size - len(self.left_out)
        return self._leaving_out(is_left_out, self._unrank(np.where(is_left_out, 0, index)))

    def _leaving_out(self, is_left_out: Array, designs: Array) -> Array:
        if is_left_out.any():
            designs[is_left_out] = self.left_out
        return designs

    def _unrank(self, index: Array) -> Array:
        table = [(shape.n, shape.m, shape.software, shape.start) for shape in self.architectures]
        n, m, software_ways, starts = np.array(table).T
        home = np.searchsorted(starts, index, side="right") - 1  # each design's architecture
        hardware_index, software_index = np.divmod(index - starts[home], software_ways[home])

        counts, level_positions = self.software.unrank(n[home], software_index)
        maintenance = self._maintenance(counts, level_positions)

        units = np.zeros((len(self.module.hardware), len(index)), dtype=DTYPE)
        for totals in {architecture.totals for architecture in self.architectures} - {(0,)}:
            has_totals = np.array([architecture.totals == totals for architecture in self.architectures])
            designs = np.flatnonzero(has_totals[home])
            # Neighbouring designs share their hardware, so each set is built once.
            distinct, inverse = np.unique(hardware_index[designs], return_inverse=True)
            units[:, designs] = self.pick_hardware(totals, distinct)[:, inverse]

        by_column = np.vstack([counts, maintenance, units, m[home].astype(DTYPE)])
        return np.ascontiguousarray(by_column.T)

    def affordable(self, prices: Array, room: Array, most: int) -> Array | None:
        """The designs whose versions fit the room, as for `Selections.within`; or None if there are too many."""
        picks = self.software.within(prices, room, most)
        if picks is None:
            return None
        counts, level_positions = picks
        sizes = counts.sum(axis=0)
        picks_of_size = np.bincount(sizes, minlength=self.sizes[-1] + 1).tolist()
        if sum(picks_of_size[architecture.n] * architecture.hardware for architecture in self.architectures) > most:
            return None

        software = np.vstack([counts, self._maintenance(counts, level_positions)]).T
        designs = [self.left_out]
        for architecture in self.architectures:
            if picks_of_size[architecture.n]:
                designs.append(self._on_all_hardware(architecture, software[sizes == architecture.n]))
        return np.vstack(designs)

    def _on_all_hardware(self, architecture: Architecture, software: Array) -> Array:
        """Each row of `software`, which holds counts and maintenance, on each of the architecture's sets of units."""
        picks, software_width = software.shape
        designs = np.empty((architecture.hardware, picks, self.width), dtype=DTYPE)
        designs[..., :software_width] = software
        if self.module.hardware:
            unit_sets = self.pick_hardware(architecture.totals, np.arange(architecture.hardware)).T
            designs[..., software_width:-1] = unit_sets[:, None]
        designs[..., -1] = architecture.m
        return designs.reshape(-1, self.width)

    def repair(self, designs: Array, rng: np.random.Generator, sizes: Array | None = None) -> Array:
        """A valid design near each row, with `sizes` versions if that is given. A valid row stays as it is."""
        counts, maintenance, units, votes = columns(self.module, designs.astype(np.int64))

        if sizes is None:
            versions_held = np.clip(counts, self.software.low, self.software.high).sum(axis=1)
            sizes = nearest(self.all_sizes, versions_held, rng)
            if len(self.left_out):  # it is free of the rows' least counts
                sizes[~np.any(counts > 0, axis=1)] = 0
        is_left_out = sizes == 0
        sizes = np.where(is_left_out, self.sizes[0], sizes)
        counts = self.software.repair(counts, sizes, rng)

        if len(self.levels) > 1:
            # A row that has only now come into use has no factor to stay near.
            kept = nearest(self.levels, maintenance, rng)
            drawn = rng.choice(self.levels, maintenance.shape)
            maintenance = np.where(maintenance > 0, kept, drawn)
        else:
            maintenance = self.levels

        if self.module.hardware:
            units_held = np.clip(units, self.hardware.low, self.hardware.high).sum(axis=1)
            totals = sizes if self.lanes else nearest(self.units, units_held, rng)
            units = self.hardware.repair(units, totals, rng)

        for n in set(sizes.tolist()):
            of_size = sizes == n
            votes[of_size] = nearest(self.module.choose.votes_for(n), votes[of_size], rng)

        repaired = np.column_stack([counts, maintenance * (counts > 0), units, votes]).astype(DTYPE)
        return self._leaving_out(is_left_out, repaired)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Random designs, spread evenly over the numbers of versions and of units. They are repairs of empty ones."""
        clock.check()
        sizes = rng.choice(self.all_sizes, count)
        unit_totals = rng.choice(self.units, count)

        designs = np.zeros((count, self.width), dtype=DTYPE)
        _, _, units, votes = columns(self.module, designs)
        units[:] = self.hardware.repair(units.astype(np.int64), unit_totals, rng)
        votes[:] = rng.integers(1, np.maximum(sizes, 1) + 1)
        return self.repair(designs, rng, sizes)


class Space:
    """The designs of a system: each of one module's with each of every other's. The first module changes fastest."""

    def __init__(self, modules: Sequence[ModuleSpace]) -> None:
        self.modules = list(modules)
        self.spans = spans([space.module for space in modules])
        self.width = self.spans[-1].stop

    @cached_property
    def size(self) -> int:
        return prod(space.size for space in self.modules)

    def unrank(self, index: Array) -> Array:
        """The designs with these numbers."""
        if len(self.modules) == 1:
            return self.modules[0].unrank(index)
        parts = []
        for space in self.modules:
            index, index_in_module = np.divmod(index, space.size)
            distinct, inverse = np.unique(index_in_module, return_inverse=True)
            parts.append(space.unrank(distinct)[inverse])
        return np.hstack(parts)

    def repair(self, designs: Array, rng: np.random.Generator) -> Array:
        """A valid design near each row."""
        modules = zip(self.modules, self.spans, strict=True)
        return np.hstack([space.repair(designs[:, span], rng) for space, span in modules])

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Random designs: count × columns."""
        return np.hstack([space.sample(count, rng) for space in self.modules])
