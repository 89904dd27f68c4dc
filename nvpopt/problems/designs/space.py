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
    """The numbers of hardware units."""
    software: int
    hardware: int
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
    low, high = (np.array(table.cells(key), dtype=np.int64) for key in ("min_count", "max_count"))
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
    """The designs of one module, numbered block by block, with the software changing fastest."""

    def __init__(self, module: Module, lanes: bool) -> None:
        self.module, self.lanes = module, lanes
        choose = module.choose
        self.levels = np.array(choose.maintenance, dtype=DTYPE)
        self.software, sizes = _selections_of(module.versions, choose.sizes, len(self.levels), not choose.mixing)
        units = (choose.hardware or (sizes if lanes else None)) if module.hardware else (0,)
        self.hardware, self.units = _selections_of(module.hardware, units, 1, lanes)
        self.architectures: list[Architecture] = []
        self.size = 0
        for n in sizes:
            groups = [[total for total in self.units if total == n]]
            if not lanes:
                groups = [[total for total in self.units if bool(total) == some] for some in (False, True)]
            for m in choose.votes_for(n):
                for totals in filter(None, groups):
                    ways = self.software.ways(n), sum(map(self.hardware.ways, totals))
                    self.architectures.append(Architecture(n, m, tuple(totals), *ways, self.size))
                    self.size += self.architectures[-1].size
        if not self.size:
            key = "versions" if not sizes else "hardware" if lanes or not self.units else "votes"
            key = "architecture" if choose.architecture and key != "hardware" else key
            place = module.versions.document.place("choose", key)
            raise InputError(
                f"{place}: no design{f' of {module.name}' if module.name else ''}"
                f" fits choose.{key}. Change it, or the rows' min_count and max_count (which is 1 by default)."
            )
        self.sizes = sorted({block.n for block in self.architectures})
        self.width = spans([module])[0].stop

    def pick_hardware(self, totals: Sequence[int], index: Array) -> Array:
        """Hardware set number `index` among those with one of `totals` units: rows × sets."""
        starts = np.cumsum([0, *map(self.hardware.ways, totals)])
        which = np.searchsorted(starts, index, side="right") - 1
        return self.hardware.unrank(np.array(totals)[which], index - starts[which])[0]

    def unrank(self, index: Array) -> Array:
        """The designs with these numbers."""
        which = np.searchsorted([block.start for block in self.architectures], index, side="right") - 1
        n, m, ways, start = np.array([(b.n, b.m, b.software, b.start) for b in self.architectures]).T
        sets, rest = np.divmod(index - start[which], ways[which])
        counts, levels = self.software.unrank(n[which], rest)
        units = np.zeros((len(self.module.hardware), len(index)), dtype=DTYPE)
        for totals in {block.totals for block in self.architectures} - {(0,)}:
            rows = np.flatnonzero(np.array([block.totals == totals for block in self.architectures])[which])
            distinct, shared = np.unique(sets[rows], return_inverse=True)
            units[:, rows] = self.pick_hardware(totals, distinct)[:, shared]
        levels = self.levels[levels] if len(self.levels) > 1 else self.levels[0]
        return np.ascontiguousarray(np.vstack([counts, levels * (counts > 0), units, m[which].astype(DTYPE)]).T)

    def affordable(self, prices: Array, room: Array, most: int) -> Array | None:
        """The designs whose versions fit the room, as for `Selections.within`; or None if there are too many."""
        if (picks := self.software.within(prices, room, most)) is None:
            return None
        software, sizes = np.vstack([picks[0], self.levels[picks[1]] * (picks[0] > 0)]).T, picks[0].sum(axis=0)
        counts, found = np.bincount(sizes, minlength=self.sizes[-1] + 1), [np.zeros((0, self.width), dtype=DTYPE)]
        if sum(int(counts[block.n]) * block.hardware for block in self.architectures) > most:
            return None
        for block in (block for block in self.architectures if counts[block.n]):
            designs = np.full((block.hardware, counts[block.n], self.width), block.m, dtype=DTYPE)
            designs[..., : software.shape[1]] = software[sizes == block.n]
            if self.module.hardware:
                designs[..., software.shape[1] : -1] = self.pick_hardware(block.totals, np.arange(block.hardware)).T[
                    :, None
                ]
            found.append(designs.reshape(-1, self.width))
        return np.vstack(found)

    def repair(self, designs: Array, rng: np.random.Generator, sizes: Array | None = None) -> Array:
        """A valid design near each row, with `sizes` versions if that is given."""
        counts, levels, units, votes = columns(self.module, designs.astype(np.int64))
        if sizes is None:
            sizes = nearest(self.sizes, np.clip(counts, self.software.low, self.software.high).sum(axis=1), rng)
        counts = self.software.repair(counts, sizes, rng)
        if len(self.levels) > 1:
            levels = np.where(levels > 0, nearest(self.levels, levels, rng), rng.choice(self.levels, levels.shape))
        else:
            levels = self.levels
        if self.module.hardware:
            held = np.clip(units, self.hardware.low, self.hardware.high).sum(axis=1)
            units = self.hardware.repair(units, sizes if self.lanes else nearest(self.units, held, rng), rng)
        for n in set(sizes.tolist()):
            votes[sizes == n] = nearest(self.module.choose.votes_for(n), votes[sizes == n], rng)
        return np.column_stack([counts, levels * (counts > 0), units, votes]).astype(DTYPE)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Random designs, spread evenly over the numbers of versions and of units."""
        clock.check()
        designs = np.zeros((count, self.width), dtype=DTYPE)
        _, _, units, votes = columns(self.module, designs)
        sizes = rng.choice(self.sizes, count)
        units[:] = self.hardware.repair(units.astype(np.int64), rng.choice(self.units, count), rng)
        votes[:] = rng.integers(1, sizes + 1)
        return self.repair(designs, rng, sizes)


class Space:
    """The designs of modules in series."""

    def __init__(self, modules: Sequence[ModuleSpace]) -> None:
        self.modules = list(modules)
        self.spans = spans([space.module for space in modules])

    @cached_property
    def size(self) -> int:
        return prod(space.size for space in self.modules)

    def unrank(self, index: Array) -> Array:
        """The designs with these numbers."""
        if len(self.modules) == 1:
            return self.modules[0].unrank(index)
        parts = []
        for space in self.modules:
            index, own = np.divmod(index, space.size)
            distinct, shared = np.unique(own, return_inverse=True)
            parts.append(space.unrank(distinct)[shared])
        return np.hstack(parts)

    def repair(self, designs: Array, rng: np.random.Generator) -> Array:
        return np.hstack([m.repair(designs[:, span], rng) for m, span in zip(self.modules, self.spans, strict=True)])

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        return np.hstack([space.sample(count, rng) for space in self.modules])
