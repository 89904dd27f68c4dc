"""One relaxation for several samples of a study, all of whose requirements a design must meet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import cast

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.bound import Outlook, PoolOf, Unfinished
from ...problems.problem import Problem
from .relaxation import ChannelOutlook, Relaxation

OfChosen = Callable[[Unfinished], Array]


def _in_study(problem: Problem, function: OfChosen, branches: Unfinished) -> Array:
    return function(branches._replace(batch=problem.metrics.batch(branches.batch.designs, module=0)))


class _OtherOutlook(ChannelOutlook):
    """One study's share of an outlook on all. The tables of hardware are the first study's."""

    def __init__(self, joined: Joined, number: int, whole: ChannelOutlook) -> None:
        super().__init__(joined.parts[number], whole.count, whole.n, whole.m)
        self.whole, self.channels, self.moved = (
            whole,
            joined.channels[number],
            partial(joined.moved, self.relaxation.problem),
        )
        self.same_units = joined.same_units[number]

    def all_tails(self, bad: int) -> Array:
        return self.whole.kept_tails(bad)[:, self.channels]

    def no_unit(self, pool: PoolOf) -> Array:
        return self.whole.no_unit(pool) if self.same_units else np.zeros(self.count)

    def too_slow(self, pool: PoolOf, needed: Array) -> Array:
        return self.whole.too_slow(pool, needed) if self.same_units else np.zeros(needed.shape)

    def top_speed(self, pool: PoolOf) -> Array:
        return self.whole.top_speed(pool) if self.same_units else np.full(self.count, np.inf)

    def of_chosen(self, function: OfChosen) -> Array:
        return self.whole.of_chosen(self.moved(function))


def _units(relaxation: Relaxation) -> list[object]:
    subsystem = relaxation.subsystem
    pools = [pool(subsystem, n) for pool in relaxation.pools for n in subsystem.space.sizes]
    return [np.array(field).tolist() for pool in pools for field in pool]


class Joined(Relaxation):
    """The channels of all side by side. The sums, and the keys that have one, are those of the first."""

    def __init__(self, parts: Sequence[Relaxation]) -> None:
        vars(self).update(vars(parts[0]))
        self.parts, ends = parts, np.cumsum([part.width for part in parts]).tolist()
        self.channels = [slice(end - part.width, end) for part, end in zip(parts, ends, strict=True)]
        self.versions = Chance(*np.concatenate([part.versions for part in parts], axis=-1))
        self.unshocked = Chance(*np.concatenate([part.unshocked for part in parts], axis=-1))
        self.shockable = np.any([part.shockable for part in parts], axis=0)
        self.same_units = [part.pools == self.pools and _units(part) == _units(self) for part in parts]
        self.moved = cache(partial(partial, _in_study))

    def tail_range(self, n: int, m: int) -> tuple[int, int]:
        fewest, most = zip(*(part.tail_range(n, m) for part in self.parts), strict=True)
        return min(fewest), max(most)

    def remainders(self, outlook: Outlook) -> Array:
        keys, shared = super().remainders(outlook), ~self.linear.has_sum
        for number, part in enumerate(self.parts[1:], 1):
            own = part.remainders(_OtherOutlook(self, number, cast(ChannelOutlook, outlook)))
            keys[:, shared] = np.maximum(keys[:, shared], own[:, shared])
        return keys
