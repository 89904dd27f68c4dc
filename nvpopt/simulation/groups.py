"""Rows of one common-cause group, played out: a shock that strikes one of them strikes all that are likelier struck."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..evaluators.base import Array
from ..problems.metrics.batch import Batch
from .sampler import FaultSampler

_FEWEST_HISTORIES, _MOST_HISTORIES = 4, 64
_NOISE = 0.02
"""Histories are added until a row's chance to be bad is known to about this share. The smaller of two noisy figures is
too small on average, but only where they are as close as that, and by less than half of it."""


class Member(NamedTuple):
    """A row that a design uses."""

    module: int
    row: int
    beta: float
    slots: Array
    """Which of the module's versions are its copies."""


def groups_in(whole: Batch) -> list[list[Member]]:
    """The groups of which one design has several rows."""
    groups = defaultdict(list)
    for module, batch in enumerate(whole.modules):
        rows = batch.members[:, 0]
        for row in np.unique(rows).tolist():
            name = batch.subsystem.stated_groups[row]
            if name:
                groups[name].append(Member(module, row, batch.subsystem.betas["versions"][row], rows == row))
    return [members for members in groups.values() if len(members) > 1]


def chance_and_rate(draw: Callable[[], tuple[Any, Any, Any]], count: int) -> tuple[Array, Array]:
    """For each sample, from several histories: a row's chance to be bad, and its rate of failing while it is not."""
    goods, bads, squares, flows = np.zeros((4, count))
    for played in range(1, _MOST_HISTORIES + 1):
        good, bad, rate = draw()
        goods += good
        bads += bad
        flows += good * rate
        if played == 1:
            scale = np.maximum(bads.mean(), 1e-300)  # so that the squares of tiny chances do not underflow
        squares += (bad / scale) ** 2
        mean = bads / scale / played
        variance_of_mean = (squares / played - mean**2).sum() / max(played - 1, 1)
        if played >= _FEWEST_HISTORIES and variance_of_mean <= _NOISE**2 * (mean**2).sum():
            break

    # A sample that was never seen up takes the rate of all the others.
    usual_rate = flows.sum() / max(goods.sum(), 1e-300)
    rates = np.divide(flows, goods, out=np.full(count, usual_rate), where=goods > 0)
    return np.minimum(bads / played, 1.0), rates


def steps_of(levels: Array) -> tuple[Array, Array]:
    """Splits the levels of a group, which are members × samples, into one step for each member.

    A member's step is the part of its level above the next lower one. Returns the lower ends of those steps, and
    steps × members × samples: whose level covers the step.
    """
    rank = np.argsort(np.argsort(levels, axis=0, kind="stable"), axis=0)
    covers = rank[None] >= rank[:, None]
    return np.where(covers, 0.0, levels[None]).max(axis=1), covers


def draw_struck(sampler: FaultSampler, members: list[Member], chances: Array) -> Array:
    """Members × samples: which a shock has struck, if each is struck with its chance."""
    below, covers = steps_of(chances)
    # The group's one random number falls into a step with this chance, given that it has fallen into no lower one.
    falls_into = sampler.faults((chances - below) / np.maximum(1 - below, 1e-300), 1, members[0].module)
    return np.any(covers & falls_into[:, None], axis=0)
