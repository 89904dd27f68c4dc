"""Runs under the operational profile, and missions that are made of them."""

from __future__ import annotations

import numpy as np

from .. import clock
from ..evaluators.base import TOLERANCE, Array
from ..evaluators.mission import Category
from ..models.parts.profile import profile_of
from ..problems.metrics.batch import Batch
from .sampler import Estimate, FaultSampler, Plays

_MOST_RUNS = 2000
"""A mission of more runs than this is not played run by run."""

_DEPTH = 4.0
"""Half of the levels that are drawn far out in a tail lie below e to minus this power."""

_LEVELS = np.concatenate(
    [[0.0], np.geomspace(1e-300, 1e-30, 400), np.geomspace(1e-30, 0.01, 400), np.linspace(0, 0.5, 101)]
)
"""The tail probabilities at which run times are cut into slices."""


def _scales(batch: Batch, column: str) -> Array:
    """Slots × 1: a column's value for each version of the design."""
    return batch.subsystem.column("versions", column)[batch.members]


class RunsInTime:
    """The runs of one version and category that end by the deadline, in narrow slices of their length.

    A run of a slice is suspect with the chance that the slice's longest run is wrong, and only a suspect run can be
    wrong. Being suspect is then one fault with a known probability, whose odds the sampler can raise. That finds the
    failures even where nearly all of them come from rare, long runs. The method is known as thinning.
    """

    def __init__(self, category: Category, deadline: float, time_scale: float, failure_scale: float) -> None:
        self.category = category
        self.deadline = deadline
        self.time_scale = time_scale
        self.failure_scale = failure_scale

        end = np.array(deadline / time_scale)
        in_time = float(category.run_time.cdf(end))
        self.overrun = float(category.run_time.sf(end))

        # The short half is cut at levels of P(Y ≤ y), and the long half at levels of P(Y > y), to keep their digits.
        short = np.unique(np.minimum(_LEVELS, in_time))
        long = np.unique(np.maximum(_LEVELS, self.overrun))[::-1] if in_time > 0.5 else np.zeros(0)
        self.starts = np.append(short[:-1], long[:-1])
        self.ends = np.append(short[1:], long[1:])
        self.is_long = np.arange(len(self.starts)) >= len(short) - 1

        self.shares = np.abs(self.ends - self.starts) / max(in_time, 1e-300)
        self.suspicion = self._spoilt(self._length(self.ends, self.is_long))
        self.suspect = min(float(self.shares @ self.suspicion), 1.0)

    def _length(self, levels: Array, is_long: Array) -> Array:
        lengths = np.empty(len(levels))
        lengths[is_long] = self.category.run_time.isf(levels[is_long])
        lengths[~is_long] = self.category.run_time.ppf(levels[~is_long])
        return np.fmin(self.time_scale * lengths, self.deadline)

    def _spoilt(self, lengths: Array) -> Array:
        """The chance that a run of each length is wrong."""
        return self.category.time_to_failure.cdf(self.failure_scale * lengths)

    def wrong(self, suspects: int, rng: np.random.Generator) -> Array:
        """For so many suspect runs, whether each is wrong."""
        if not suspects:
            return np.zeros(0, dtype=bool)
        odds = self.shares * self.suspicion
        slices = rng.choice(len(odds), suspects, p=odds / odds.sum())
        levels = self.starts[slices] + rng.random(suspects) * (self.ends - self.starts)[slices]
        lengths = self._length(levels, self.is_long[slices])
        return rng.random(suspects) * self.suspicion[slices] < self._spoilt(lengths)


def draw_categories(batch: Batch, sampler: FaultSampler) -> Array:
    """Each sample's run category. A rare one may hold most of the failures, so it is drawn more often."""
    shares = np.array([category.probability for category in profile_of(batch.system)])
    drawn = (shares + (shares > 0) / (shares > 0).sum()) / 2
    kinds = sampler.rng.choice(len(shares), sampler.count, p=drawn)
    sampler.scale *= shares[kinds] / drawn[kinds]
    return kinds


def _late_and_wrong(batch: Batch, sampler: FaultSampler) -> tuple[Array, Array]:
    """Slots × samples: which versions miss the deadline, and which end in time with a wrong result."""
    n = len(batch.members)
    m = int(batch.columns.votes[0])
    deadline = batch.subsystem.spec.deadline or 0.0
    profile = profile_of(batch.system)
    kinds = draw_categories(batch, sampler)

    slot_scales = list(zip(_scales(batch, "time_scale")[:, 0], _scales(batch, "failure_scale")[:, 0], strict=True))
    by_scales = {pair: [RunsInTime(category, deadline, *pair) for category in profile] for pair in set(slot_scales)}
    by_slot = [by_scales[pair] for pair in slot_scales]
    overrun = np.array([[runs.overrun for runs in by_category] for by_category in by_slot])
    suspect = np.array([[runs.suspect for runs in by_category] for by_category in by_slot])

    late = sampler.faults(overrun[:, kinds], n - m + 1)
    wrong = sampler.faults(np.where(late, 0.0, suspect[:, kinds]), m)
    for slot, by_category in enumerate(by_slot):
        for kind, runs in enumerate(by_category):
            suspects = np.flatnonzero(wrong[slot] & (kinds == kind))
            wrong[slot, suspects] = runs.wrong(len(suspects), sampler.rng)
    return late, wrong


def _outcomes(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    """The ways in which a run can fail."""
    sampler = FaultSampler(rng, count)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        late, wrong = _late_and_wrong(batch, sampler)
    related = batch.subsystem.system.related
    has_voter = len(batch.members) > 1
    common_fault = sampler.faults([related.all, related.voter * has_voter], 1).any(axis=0)

    m = int(batch.columns.votes[0])
    agreed = (~late & ~wrong).sum(axis=0) >= m
    timing = (~late).sum(axis=0) < m
    functional = (wrong.sum(axis=0) >= m) | (agreed & common_fault)
    weights = sampler.weights
    return {
        "run_failure_probability": (weights, ~agreed | common_fault),
        "timing_failure_probability": (weights, timing),
        "functional_failure_probability": (weights, functional),
        "no_majority_probability": (weights, ~agreed & ~timing & ~functional),
    }


def _levels_in_tails(n: int, m: int, count: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """A level of the run time's distribution for each version and sample, with both tails drawn more often.

    A quarter of the samples take about m versions from far out in the short tail, and a quarter take about n − m + 1
    from the long one. Returns the levels, whether each counts from the top, and each sample's density in this mixture.
    """
    short_share = m / n
    long_share = (n - m + 1) / n
    quarter = rng.integers(4, size=count)
    is_far = rng.random((n, count)) < np.array([short_share, long_share, 0.0, 0.0])[quarter]

    # A far level is e^−x, where x has the density c/(c + x)².
    far = np.exp(-_DEPTH * (1 / (1 - rng.random((n, count))) - 1))
    levels = np.where(is_far, far, rng.random((n, count)))
    levels = np.clip(levels, 1e-300, 1 - 1e-16)
    from_top = np.broadcast_to(quarter == 1, levels.shape)

    def density_of_quarter(share: float, tail_levels: Array) -> Array:
        if_far = _DEPTH / (_DEPTH - np.log(tail_levels)) ** 2 / tail_levels
        log_density = np.log(1 - share + share * if_far).sum(axis=0)
        return np.exp(np.minimum(log_density, 700))

    as_short = density_of_quarter(short_share, np.where(from_top, 1 - levels, levels))
    as_long = density_of_quarter(long_share, np.where(from_top, levels, 1 - levels))
    return levels, from_top, 0.5 + as_short / 4 + as_long / 4


def _durations(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    """The mean and the variance of a run's length, which rare long runs, or rare short ones, can carry."""
    n = len(batch.members)
    m = int(batch.columns.votes[0])
    sampler = FaultSampler(rng, count)
    kinds = draw_categories(batch, sampler)
    levels, from_top, density = _levels_in_tails(n, m, count, rng)

    unscaled = np.empty((n, count))
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        for kind, category in enumerate(profile_of(batch.system)):
            upper = from_top & (kinds == kind)
            lower = ~from_top & (kinds == kind)
            unscaled[upper] = category.run_time.isf(levels[upper])
            unscaled[lower] = category.run_time.ppf(levels[lower])
        finishes = np.sort(_scales(batch, "time_scale") * unscaled, axis=0)
        lengths = np.fmin(finishes[m - 1], batch.subsystem.spec.deadline or 0.0)

    weights = sampler.scale / density
    mean = weights @ lengths / weights.sum()
    return {"mean_run_time": (weights, lengths), "run_time_variance": (weights, (lengths - mean) ** 2)}


def play_runs(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    """How so many single runs end, and how long they take."""
    return _outcomes(batch, rng, count) | _durations(batch, rng, count)


def _lengths(batch: Batch, rng: np.random.Generator, count: int) -> Array:
    """The lengths of so many runs, drawn with no weights."""
    profile = profile_of(batch.system)
    time_scales = _scales(batch, "time_scale")
    kinds = rng.choice(len(profile), count, p=[category.probability for category in profile])
    finishes = np.empty((len(time_scales), count))
    for kind, category in enumerate(profile):
        of_kind = kinds == kind
        levels = rng.random((len(time_scales), of_kind.sum()))
        finishes[:, of_kind] = time_scales * category.run_time.ppf(levels)
    m = batch.columns.votes[0]
    return np.minimum(np.sort(finishes, axis=0)[m - 1], batch.subsystem.spec.deadline or 0.0)


def _runs_ended(batch: Batch, rng: np.random.Generator, t: float, mean: Estimate) -> tuple[Array, float]:
    """How many runs end within each of some missions, and a relative error that they all share."""
    period = batch.subsystem.spec.run_period
    if period:
        return np.array([np.floor(t / period * (1 + TOLERANCE))]), 0.0
    if not t <= _MOST_RUNS * mean.value:  # too many to play, and so many that their number hardly varies
        return np.array([t / mean.value]), mean.error / mean.value + mean.value / t

    # About two million finishes of versions are drawn in all.
    missions = int(np.clip(2e6 / len(batch.members) / (1 + t / mean.value), 200, 50_000))
    end = t * (1 + TOLERANCE)
    now = np.zeros(missions)
    runs = np.zeros(missions)
    under_way = np.arange(missions)
    while len(under_way):
        clock.check()
        # Each round plays half of the runs that the slowest mission has left, as far as memory allows.
        runs_left = (t - now[under_way].min()) / mean.value
        ahead = int(np.clip(runs_left / 2, 1, 1 + 200_000 // len(under_way)))
        lengths = _lengths(batch, rng, ahead * len(under_way)).reshape(ahead, -1)
        ends = now[under_way] + np.cumsum(lengths, axis=0)
        runs[under_way] += (ends <= end).sum(axis=0)
        now[under_way] = ends[-1]
        under_way = np.flatnonzero(now <= end)
    return runs, 0.0


def _ratio(top: Estimate, bottom: Estimate) -> Estimate:
    if not bottom.value:
        return Estimate(np.inf, np.nan, 0.0)
    relative_error = top.error / top.value + bottom.error / bottom.value
    support = min(top.support, bottom.support)
    return Estimate(1.0, relative_error, bottom.events, support).times(top.value / bottom.value)


def _over_a_mission(ended: Array, shared_error: float, mean: Estimate, fails: Estimate) -> dict[str, Estimate]:
    """From the numbers of runs that end in some missions. Each source of error counts by the figure's slope in it."""
    works = max(1 - fails.value, 1e-300)
    hazards = ended * -np.log1p(-min(fails.value, 1 - 1e-16))
    lost = -np.expm1(-hazards)

    # A mission of another length than any that was seen may turn up once in as many again.
    unseen = 1 / len(ended) if len(ended) > 1 else 0.0

    from_scatter = lost.std() / np.sqrt(len(ended))
    from_run_failures = float((ended * (1 - lost)).mean()) * fails.error / works
    from_count = shared_error * float((hazards * (1 - lost)).mean())
    loss_error = from_scatter + from_run_failures + unseen * fails.value + from_count

    started = 1 + float(ended.mean())
    started_error = ended.std() / np.sqrt(len(ended)) + shared_error * started + unseen
    successes_error = works * started_error + started * fails.error
    return {
        "mission_unreliability": Estimate(float(lost.mean()), float(loss_error), fails.events, fails.support),
        "successful_runs": Estimate(works * started, float(successes_error), mean.events),
    }


def whole_missions(batch: Batch, rng: np.random.Generator, runs: dict[str, Estimate]) -> dict[str, Estimate]:
    """The figures of many runs, whose outcomes are independent of their lengths. Errors from both are added."""
    mean = runs["mean_run_time"]
    fails = runs["run_failure_probability"]
    period = batch.subsystem.spec.run_period
    cycle = Estimate(period, 0.0, np.inf) if period else mean
    if not cycle.value:
        return {}

    estimates = {
        "mttf": _ratio(cycle, fails),
        "mean_time_to_timing_failure": _ratio(cycle, runs["timing_failure_probability"]),
    }
    mission_time = batch.subsystem.system.mission_time
    if mission_time:
        ended, shared_error = _runs_ended(batch, rng, mission_time, mean)
        estimates |= _over_a_mission(ended, shared_error, mean, fails)
    return estimates
