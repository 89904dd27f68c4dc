"""Task execution time on shared hardware, after Levitin, Xie and Zhang (2007), whose equation numbers these are.

The versions start together and share the units that are up. The task ends when m of them are right, and its time is
the work done until then divided by the summed speed. Work and speed are independent, and each has a u-function.

Versions lie along axis 0, and designs along axis 1. Hardware is a matrix of counts, designs × unit types.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .arrays import Array, distinct_rows
from .chance import Chance
from .copies import Copies, stages
from .rounding import TOLERANCE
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
    """R(∞): a right answer at all."""
    expected: Array
    """W of (8): the mean time, given a right answer."""
    least: Array
    most: Array


def stage_work(complexity: Array) -> Array:
    """h_k of (3): the work done by all versions when the k-th ends. The complexities are sorted along axis 0.

    From one end to the next, each version that still runs advances by the difference of the two complexities.
    """
    still_running = np.arange(len(complexity), 0, -1).reshape(-1, *[1] * (complexity.ndim - 1))
    advance = np.diff(complexity, axis=0, prepend=0.0)
    return np.cumsum(still_running * advance, axis=0)


def _possible_stages(copies: Copies, m: int, related: RelatedFaults) -> Array:
    """Which stages can end the task, even if their probability underflows.

    That depends only on which inputs are 0, so the stages are computed again with moderate numbers for the others.
    """

    def moderate(chance: Chance) -> Chance:
        return Chance(np.where(chance.good > 0, 0.5, 0.0), np.where(chance.bad > 0, 0.5, 0.0))

    copies = copies._replace(alone=moderate(copies.alone))
    if copies.spared is not None:
        copies = copies._replace(spared=moderate(copies.spared))
    if 0 < related.pair < 1:
        related = replace(related, pair=0.5 / len(copies.alone.good))
    ends_at_stage, _ = stages(copies, m, related)
    return ends_at_stage > 0


def work_pmf(versions: Chance | Copies, complexity: Array, m: int, related: RelatedFaults = INDEPENDENT) -> Work:
    """The distribution of the work until `m` versions are right; m = 1 is a recovery block."""
    copies = versions if isinstance(versions, Copies) else Copies(versions)
    # A stable sort keeps the copies of a row together, since they have one complexity.
    order = np.argsort(complexity, axis=0, kind="stable")
    copies = copies.reordered(order)
    work = stage_work(np.take_along_axis(complexity, order, 0))[m - 1 :]
    ends_at_stage, wrong = stages(copies, m, related)

    possible = ends_at_stage > 0
    if not possible.all():
        possible = _possible_stages(copies, m, related)
    least = np.where(possible, work, np.inf).min(axis=0)
    most = np.where(possible, work, 0.0).max(axis=0)
    return Work(UFunction(work.T, ends_at_stage.T), wrong, least, most)


def _speeds_of_one_type(types: Array, counts: Array, speed: Array, units: Chance, spared: Chance | None) -> UFunction:
    """For each pair of a unit type and a count, the summed speed of those units that are up."""
    number_up = np.zeros((len(types), int(counts.max()) + 1))
    number_up[counts == 0, 0] = 1.0
    for count in set(counts.tolist()) - {0}:
        has_count = counts == count
        unit_type = types[has_count, None]
        pmf = binomial(count, units.good[unit_type], units.bad[unit_type])
        if spared is not None:
            pmf *= spared.good[unit_type]
            pmf[:, :1] += spared.bad[unit_type]
        number_up[has_count, : count + 1] = pmf
    unit_speed = np.where(counts > 0, speed[types], 0.0)
    return UFunction(np.outer(unit_speed, np.arange(number_up.shape[1])), number_up)


def _always_zero(designs: int) -> UFunction:
    return UFunction(np.zeros((designs, 1)), np.ones((designs, 1)))


def speed_pmf(counts: Array, speed: Array, units: Chance, spared: Chance | None = None) -> UFunction:
    """U(z) of (13), designs × terms: the summed speed of the units that are up, including the term for speed 0.

    With common cause, `spared` says that no shock strikes a unit type, and `units` holds the chances short of that.
    """
    # Each design's first type in use, then its second, and so on: a wide table takes no more turns than a narrow one.
    most_types = np.count_nonzero(counts, axis=1).max(initial=0)
    types_in_use = np.argsort(counts == 0, axis=1, kind="stable")[:, :most_types]
    counts_in_use = np.take_along_axis(counts, types_in_use, 1)

    # Designs that agree in the types taken so far share one distribution.
    pmfs = _always_zero(1)
    pmf_of_design = np.zeros(len(counts), dtype=np.intp)
    for types, sizes in zip(types_in_use.T, counts_in_use.T, strict=True):
        first, shared = distinct_rows(np.column_stack([pmf_of_design, types * (sizes > 0), sizes]))
        added = _speeds_of_one_type(types[first], sizes[first], speed, units, spared)
        pmfs = pmfs.take(pmf_of_design[first]).compose(added)
        pmf_of_design = shared
    return pmfs.take(pmf_of_design)


def time_pmf(work: UFunction, speed: UFunction) -> UFunction:
    """The distribution of the execution time, (19). It sums to R(∞)."""
    return work.compose(speed.where(speed.values > 0), np.divide)


def _speed_range(counts: Array, speed: Array, units: Chance, spared: Chance | None) -> tuple[Array, Array]:
    """The least speed above 0 that each design's pool can have, and the greatest."""
    unit_up = units if spared is None else spared.both(units)
    usable = counts * (unit_up.good > 0)
    always_there = usable @ np.where(unit_up.bad == 0, speed, 0.0)
    fewest_up = np.where(units.bad == 0, usable, 1)  # copies that fail only together are up together
    slowest_type = np.where(usable > 0, fewest_up * speed, np.inf).min(axis=1)
    return np.where(always_there > 0, always_there, slowest_type), usable @ speed


def execution_time(
    work: Work, counts: Array, speed: Array, units: Chance, deadline: float = np.inf, spared: Chance | None = None
) -> Timing:
    """R(θ*), R(∞), W and the ends of the pmf, without forming the pmf.

    Work h is on time if the speed exceeds h/θ*, and W is E[H]·E[1/speed] since the two are independent. A speed
    distribution is built once for all designs that share a pool.
    """
    first_with_pool, pool_of_design = distinct_rows(counts)
    by_pool = np.argsort(pool_of_design, kind="stable")
    pool_starts = np.searchsorted(pool_of_design[by_pool], np.arange(len(first_with_pool) + 1))

    def figures_of(pools: Array) -> Array:
        """For the designs of some consecutive pools."""
        designs = by_pool[pool_starts[pools[0]] : pool_starts[pools[-1] + 1]]
        pool = pool_of_design[designs] - pools[0]
        speeds = speed_pmf(counts[first_with_pool[pools]], speed, units, spared)
        works = work.pmf.take(designs)
        # A task that ends at the deadline is late, even if rounding puts it just before.
        needed_speed = works.values / deadline * (1 + TOLERANCE)
        too_slow, fast_enough = speeds.split(pool[:, None], needed_speed)
        on_time = (works.probabilities * fast_enough).sum(axis=1)
        late = (works.probabilities * too_slow).sum(axis=1)
        down, up = speeds.split(pool, np.zeros(len(pool)))
        slowness = speeds.where(speeds.values > 0).expect(np.reciprocal)[pool]
        return np.array([on_time, late, up, down, slowness])

    figures = np.empty((5, len(counts)))
    figures[:, by_pool] = in_parts(figures_of, np.arange(len(first_with_pool)))
    on_time, late, up, down, slowness = figures

    right = work.pmf.probabilities.sum(axis=1)
    completes = Chance(right, work.wrong).both(Chance(up, down)).tidy()
    slowest, fastest = _speed_range(counts, speed, units, spared)
    with np.errstate(divide="ignore", invalid="ignore"):
        expected = work.pmf.expect() / right * slowness / up
        least = work.least / fastest
        most = work.most / slowest
    expected, least, most = np.where(completes.good > 0, [expected, least, most], np.nan)
    return Timing(Chance(on_time, work.wrong + late).tidy(), completes, expected, least, most)


def within_deadline(modules: Sequence[UFunction], completes: Chance, deadline: float) -> Chance:
    """R(θ*) of modules in series, from each one's `time_pmf` (designs × terms) and the system's R(∞).

    The two halves of the series are convolved apart and then joined by a search ("meet in the middle"), which takes
    about the square root of the number of terms. Times that are late already, or cannot become so, are merged early.
    """
    latest_on_time = deadline * (1 - TOLERANCE)
    least = np.array([pmf.values[:, 0] for pmf in modules])
    most = np.array([np.where(pmf.probabilities > 0, pmf.values, 0.0).max(axis=1) for pmf in modules])
    designs = least.shape[1]

    def summed(half: Array) -> UFunction:
        total = _always_zero(designs)
        still_to_add = np.ones(len(modules), dtype=bool)
        for module in half:
            total = total.compose(modules[module])
            still_to_add[module] = False
            surely_late = total.values + least[still_to_add].sum(axis=0)[:, None] >= deadline
            surely_on_time = total.values + most[still_to_add].sum(axis=0)[:, None] < latest_on_time * (1 - TOLERANCE)
            # One value stands for each of the two groups: the shortest time, and any time past the deadline.
            values = np.where(surely_on_time, total.values[:, :1], total.values)
            values = np.where(surely_late, 2 * deadline, values)
            total = UFunction(values, total.probabilities).collected()
        return total

    head, tail = map(summed, np.array_split(np.arange(len(modules)), 2))
    tail_fits, tail_overruns = tail.split(np.arange(designs)[:, None], latest_on_time - head.values)
    on_time = (head.probabilities * tail_fits).sum(axis=1)
    late = (head.probabilities * tail_overruns).sum(axis=1)
    return Chance(on_time, completes.bad + late).tidy()
