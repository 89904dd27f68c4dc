"""Task execution time on shared hardware, after Levitin, Xie and Zhang (2007).

Versions lie along axis 0, and designs along axis 1. Hardware is a matrix of counts, designs × unit types.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .base import TOLERANCE, Array, Chance, distinct_rows
from .copies import Copies, stages
from .ufunction import UFunction, in_parts
from .vote import INDEPENDENT, RelatedFaults, binomial


class Work(NamedTuple):
    """The computation H that a task takes, for each design."""

    pmf: UFunction
    """D(z) of (18): one term for each stage m..n. It sums to the probability of a right answer."""
    wrong: Array
    """The probability of no right answer."""
    least: Array
    most: Array


class Timing(NamedTuple):
    """The execution-time figures of each design. The times are NaN for a design that never succeeds."""

    on_time: Chance
    """R(θ*) of (7): a right answer strictly before the deadline."""
    completes: Chance
    """R(∞)."""
    expected: Array
    """W of (8): the mean time, given a right answer."""
    least: Array
    most: Array


def stage_work(complexity: Array) -> Array:
    """h_k of (3), for complexities that are sorted along axis 0."""
    running = np.arange(len(complexity), 0, -1).reshape(-1, *[1] * (complexity.ndim - 1))
    return np.cumsum(running * np.diff(complexity, axis=0, prepend=0.0), axis=0)


def work_pmf(versions: Chance | Copies, complexity: Array, m: int, related: RelatedFaults = INDEPENDENT) -> Work:
    """The distribution of the work until `m` versions are right; m = 1 is a recovery block."""
    order = np.argsort(complexity, axis=0, kind="stable")
    copies = (versions if isinstance(versions, Copies) else Copies(versions)).reordered(order)
    work = stage_work(np.take_along_axis(complexity, order, 0))[m - 1 :]
    ends, wrong = stages(copies, m, related)
    possible = ends > 0
    if not possible.all():  # tell an impossible stage from one whose probability underflows
        alone, spared = (each and Chance(*(np.where(side > 0, 0.5, 0.0) for side in each)) for each in copies[:2])
        pair = 0.5 / len(complexity) if 0 < related.pair < 1 else related.pair
        possible = stages(Copies(alone or copies.alone, spared, copies.starts), m, replace(related, pair=pair))[0] > 0
    least, most = np.where(possible, work, np.inf).min(axis=0), np.where(possible, work, 0.0).max(axis=0)
    return Work(UFunction(work.T, ends.T), wrong, least, most)


def _speeds_of_rows(rows: Array, sizes: Array, speed: Array, units: Chance, spared: Chance | None) -> UFunction:
    """For each entry, the summed speed of those that are up among so many units of that row."""
    up = np.zeros((len(rows), int(sizes.max()) + 1))
    up[sizes == 0, 0] = 1.0
    for size in set(sizes.tolist()) - {0}:
        own = rows[sizes == size, None]
        chances = binomial(size, units.good[own], units.bad[own])
        if spared is not None:
            chances *= spared.good[own]
            chances[:, :1] += spared.bad[own]
        up[sizes == size, : size + 1] = chances
    return UFunction(np.outer(np.where(sizes > 0, speed[rows], 0.0), np.arange(up.shape[1])), up)


def speed_pmf(counts: Array, speed: Array, units: Chance, spared: Chance | None = None) -> UFunction:
    """U(z) of (13): the summed speed of the units that are up, including the term for speed 0.

    With common cause, `spared` says that no shock strikes a row, and `units` holds the chances short of that.
    """
    pmf = UFunction(np.zeros((1, 1)), np.ones((1, 1)))
    member = np.zeros(len(counts), dtype=np.intp)
    # Each design's first row in use, then its second, and so on: a wide table takes no more turns than a narrow one.
    in_use = np.argsort(counts == 0, axis=1, kind="stable")[:, : np.count_nonzero(counts, axis=1).max(initial=0)]
    for rows, sizes in zip(in_use.T, np.take_along_axis(counts, in_use, 1).T, strict=True):
        first, shared = distinct_rows(np.column_stack([member, rows * (sizes > 0), sizes]))
        added = _speeds_of_rows(rows[first], sizes[first], speed, units, spared)
        pmf, member = pmf.take(member[first]).compose(added), shared
    return pmf.take(member)


def time_pmf(work: UFunction, speed: UFunction) -> UFunction:
    """The distribution of the execution time, (19). It sums to R(∞)."""
    return work.compose(speed.where(speed.values > 0), np.divide)


def execution_time(
    work: Work, counts: Array, speed: Array, units: Chance, deadline: float = np.inf, spared: Chance | None = None
) -> Timing:
    """R(θ*), R(∞), W and the ends of the pmf. A speed distribution is built once for all designs that share it."""
    first, member = distinct_rows(counts)
    order = np.argsort(member, kind="stable")
    starts = np.searchsorted(member[order], np.arange(len(first) + 1))

    def score(sets: Array) -> Array:
        designs = order[starts[sets[0]] : starts[sets[-1] + 1]]
        local = member[designs] - sets[0]
        pmf = speed_pmf(counts[first[sets]], speed, units, spared)
        need = work.pmf.take(designs)
        slow, fast = pmf.split(local[:, None], need.values / deadline * (1 + TOLERANCE))
        down, up = pmf.split(local, np.zeros(len(local)))
        slowness = pmf.where(pmf.values > 0).expect(np.reciprocal)[local]
        return np.array(
            [(need.probabilities * fast).sum(axis=1), (need.probabilities * slow).sum(axis=1), up, down, slowness]
        )

    figures = np.empty((5, len(counts)))
    figures[:, order] = in_parts(score, np.arange(len(first)))
    on_time, late, up, down, slowness = figures
    right = work.pmf.probabilities.sum(axis=1)
    completes = Chance(right, work.wrong).both(Chance(up, down)).tidy()
    each = units if spared is None else spared.both(units)
    usable = counts * (each.good > 0)
    always = usable @ np.where(each.bad == 0, speed, 0.0)
    fewest = np.where(units.bad == 0, usable, 1)  # copies that fail only together are up together
    slowest = np.where(always > 0, always, np.where(usable > 0, fewest * speed, np.inf).min(axis=1))
    with np.errstate(divide="ignore", invalid="ignore"):
        times = [work.pmf.expect() / right * slowness / up, work.least / (usable @ speed), work.most / slowest]
    expected, least, most = np.where(completes.good > 0, times, np.nan)
    return Timing(Chance(on_time, work.wrong + late).tidy(), completes, expected, least, most)


def within_deadline(modules: Sequence[UFunction], completes: Chance, deadline: float) -> Chance:
    """R(θ*) of modules in series, from each one's `time_pmf` and the system's R(∞).

    The two halves of the series are convolved apart and then joined by a search, which takes about the square
    root of the number of terms. Times that are late already, or cannot become so, are merged on the way.
    """
    limit = deadline * (1 - TOLERANCE)
    least = np.array([pmf.values[:, 0] for pmf in modules])
    most = np.array([np.where(pmf.probabilities > 0, pmf.values, 0.0).max(axis=1) for pmf in modules])
    halves = []
    for part in np.array_split(np.arange(len(modules)), 2):
        total = UFunction(np.zeros((len(least[0]), 1)), np.ones((len(least[0]), 1)))
        others = np.ones(len(modules), dtype=bool)
        for index in part:
            total, others[index] = total.compose(modules[index]), False
            late = total.values + least[others].sum(axis=0)[:, None] >= deadline
            safe = total.values + most[others].sum(axis=0)[:, None] < limit * (1 - TOLERANCE)
            values = np.where(late, 2 * deadline, np.where(safe, total.values[:, :1], total.values))
            total = UFunction(values, total.probabilities).collected()
        halves.append(total)
    head, tail = halves
    fits, misses = tail.split(np.arange(len(head.values))[:, None], limit - head.values)
    weight = head.probabilities
    return Chance((weight * fits).sum(axis=1), completes.bad + (weight * misses).sum(axis=1)).tidy()
