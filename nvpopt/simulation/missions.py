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
_DEPTH = 4.0
_LEVELS = np.concatenate(
    [[0.0], np.geomspace(1e-300, 1e-30, 400), np.geomspace(1e-30, 0.01, 400), np.linspace(0, 0.5, 101)]
)


def _scales(batch: Batch, column: str) -> Array:
    return batch.subsystem.column("versions", column)[batch.members]


class RunsInTime:
    """The runs of one version and category that end by the deadline, in narrow slices of their length.

    A run of a slice is suspect with the chance that the slice's longest run is wrong, and only a suspect run can be
    wrong. Being suspect is then one fault with a known probability, whose odds the sampler can raise. That finds the
    failures even where nearly all of them come from rare, long runs.
    """

    def __init__(self, category: Category, deadline: float, slow: float, frail: float) -> None:
        self.category, self.deadline, self.slow, self.frail = category, deadline, slow, frail
        end = np.array(deadline / slow)
        in_time, self.overrun = float(category.run_time.cdf(end)), float(category.run_time.sf(end))
        # The short half is cut at levels of P(Y ≤ y), and the long half at levels of P(Y > y), to keep their digits.
        short = np.unique(np.minimum(_LEVELS, in_time))
        long = np.unique(np.maximum(_LEVELS, self.overrun))[::-1] if in_time > 0.5 else np.zeros(0)
        self.starts, self.ends = np.append(short[:-1], long[:-1]), np.append(short[1:], long[1:])
        self.is_long = np.arange(len(self.starts)) >= len(short) - 1
        self.shares = np.abs(self.ends - self.starts) / max(in_time, 1e-300)
        self.suspicion = self._spoilt(self._length(self.ends, self.is_long))
        self.suspect = min(float(self.shares @ self.suspicion), 1.0)

    def _length(self, levels: Array, is_long: Array) -> Array:
        lengths, run = np.empty(len(levels)), self.category.run_time
        lengths[is_long], lengths[~is_long] = run.isf(levels[is_long]), run.ppf(levels[~is_long])
        return np.fmin(self.slow * lengths, self.deadline)

    def _spoilt(self, lengths: Array) -> Array:
        return self.category.time_to_failure.cdf(self.frail * lengths)

    def wrong(self, suspects: int, rng: np.random.Generator) -> Array:
        """For so many suspect runs, whether each is wrong."""
        if not suspects:
            return np.zeros(0, dtype=bool)
        odds = self.shares * self.suspicion
        slices = rng.choice(len(odds), suspects, p=odds / odds.sum())
        levels = self.starts[slices] + rng.random(suspects) * (self.ends - self.starts)[slices]
        return rng.random(suspects) * self.suspicion[slices] < self._spoilt(self._length(levels, self.is_long[slices]))


def draw_categories(batch: Batch, sampler: FaultSampler) -> Array:
    """Each sample's run category. A rare one may hold most of the failures, so it is drawn more often."""
    shares = np.array([category.probability for category in profile_of(batch.system)])
    drawn = (shares + (shares > 0) / (shares > 0).sum()) / 2
    kinds = sampler.rng.choice(len(shares), sampler.count, p=drawn)
    sampler.scale *= shares[kinds] / drawn[kinds]
    return kinds


def _outcomes(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    subsystem, sampler, n, m = (
        batch.subsystem,
        FaultSampler(rng, count),
        len(batch.members),
        int(batch.columns.votes[0]),
    )
    kinds, related = draw_categories(batch, sampler), subsystem.system.related
    scales = [*zip(_scales(batch, "time_scale")[:, 0], _scales(batch, "failure_scale")[:, 0], strict=True)]
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        sliced = {
            own: [RunsInTime(category, subsystem.spec.deadline or 0.0, *own) for category in profile_of(batch.system)]
            for own in set(scales)
        }
        overrun, suspect = np.array([[(runs.overrun, runs.suspect) for runs in sliced[own]] for own in scales]).T
        late = sampler.faults(overrun[kinds].T, n - m + 1)
        wrong = sampler.faults(np.where(late, 0.0, suspect[kinds].T), m)
        for slot, own in enumerate(scales):
            for kind, runs in enumerate(sliced[own]):
                suspects = np.flatnonzero(wrong[slot] & (kinds == kind))
                wrong[slot, suspects] = runs.wrong(len(suspects), rng)
    common = sampler.faults([related.all, related.voter * (n > 1)], 1).any(axis=0)
    agreed = (~late & ~wrong).sum(axis=0) >= m
    timing, functional = (~late).sum(axis=0) < m, (wrong.sum(axis=0) >= m) | (agreed & common)
    plays = {
        "run_failure_probability": ~agreed | common,
        "timing_failure_probability": timing,
        "functional_failure_probability": functional,
        "no_majority_probability": ~agreed & ~timing & ~functional,
    }
    weights = sampler.weights
    return {name: (weights, values) for name, values in plays.items()}


def _durations(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    """Rare long runs, or rare short ones, can carry the mean and the variance. So a quarter of the samples each take
    enough of their versions from far out in one tail."""
    sampler, n, m, slow = (
        FaultSampler(rng, count),
        len(batch.members),
        int(batch.columns.votes[0]),
        _scales(batch, "time_scale"),
    )
    kinds, tail = draw_categories(batch, sampler), rng.integers(4, size=count)
    shares = np.array([m / n, (n - m + 1) / n, 0.0, 0.0])  # of the versions, for the short tail and for the long one
    far = rng.random((n, count)) < shares[tail]
    # A far level is e^−x, where x has the density c/(c + x)².
    level = np.where(far, np.exp(-_DEPTH * (1 / (1 - rng.random((n, count))) - 1)), rng.random((n, count)))
    level = np.clip(level, 1e-300, 1 - 1e-16)
    from_top = np.broadcast_to(tail == 1, level.shape)
    likelihood = 0.5
    for share, own in zip(shares, np.where([from_top, ~from_top], 1 - level, level), strict=False):
        density = _DEPTH / (_DEPTH - np.log(own)) ** 2 / own
        likelihood = likelihood + np.exp(np.minimum(np.log(1 - share + share * density).sum(axis=0), 700)) / 4
    finish = np.empty((n, count))
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        for kind, category in enumerate(profile_of(batch.system)):
            for quantile, side in ((category.run_time.isf, from_top), (category.run_time.ppf, ~from_top)):
                finish[side & (kinds == kind)] = quantile(level[side & (kinds == kind)])
        length = np.fmin(np.sort(slow * finish, axis=0)[m - 1], batch.subsystem.spec.deadline or 0.0)
    weights = sampler.scale / likelihood
    variance = (length - weights @ length / weights.sum()) ** 2
    return {"mean_run_time": (weights, length), "run_time_variance": (weights, variance)}


def play_runs(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    return _outcomes(batch, rng, count) | _durations(batch, rng, count)


def _lengths(batch: Batch, rng: np.random.Generator, count: int) -> Array:
    profile, slow = profile_of(batch.system), _scales(batch, "time_scale")
    kinds = rng.choice(len(profile), count, p=[category.probability for category in profile])
    finish = np.empty((len(slow), count))
    for kind, category in enumerate(profile):
        finish[:, kinds == kind] = slow * category.run_time.ppf(rng.random((len(slow), (kinds == kind).sum())))
    return np.minimum(np.sort(finish, axis=0)[batch.columns.votes[0] - 1], batch.subsystem.spec.deadline or 0.0)


def _runs_ended(batch: Batch, rng: np.random.Generator, t: float, mean: Estimate) -> tuple[Array, float]:
    """How many runs end within each of some missions, and a relative error that they all share."""
    if period := batch.subsystem.spec.run_period:
        return np.array([np.floor(t / period * (1 + TOLERANCE))]), 0.0
    if not t <= _MOST_RUNS * mean.value:  # too many to play, and so many that their number hardly varies
        return np.array([t / mean.value]), mean.error / mean.value + mean.value / t
    count = int(np.clip(2e6 / len(batch.members) / (1 + t / mean.value), 200, 50_000))
    now, runs = np.zeros(count), np.zeros(count)
    while len(going := np.flatnonzero(now <= t * (1 + TOLERANCE))):
        clock.check()
        ahead = int(np.clip((t - now[going].min()) / mean.value / 2, 1, 1 + 200_000 // len(going)))
        ends = now[going] + np.cumsum(_lengths(batch, rng, ahead * len(going)).reshape(ahead, -1), axis=0)
        runs[going] += (ends <= t * (1 + TOLERANCE)).sum(axis=0)
        now[going] = ends[-1]
    return runs, 0.0


def _ratio(top: Estimate, bottom: Estimate) -> Estimate:
    if not bottom.value:
        return Estimate(np.inf, np.nan, 0.0)
    error = top.error / top.value + bottom.error / bottom.value
    return Estimate(1.0, error, bottom.events, min(top.support, bottom.support)).times(top.value / bottom.value)


def whole_missions(batch: Batch, rng: np.random.Generator, runs: dict[str, Estimate]) -> dict[str, Estimate]:
    """The figures of many runs, whose outcomes are independent of their lengths. Errors from both are added."""
    mean, fails, period = runs["mean_run_time"], runs["run_failure_probability"], batch.subsystem.spec.run_period
    cycle = Estimate(period, 0.0, np.inf) if period else mean
    if not cycle.value:
        return {}
    found = {
        "mttf": _ratio(cycle, fails),
        "mean_time_to_timing_failure": _ratio(cycle, runs["timing_failure_probability"]),
    }
    if t := batch.subsystem.system.mission_time:
        ended, shared = _runs_ended(batch, rng, t, mean)
        works = max(1 - fails.value, 1e-300)
        exposure = ended * -np.log1p(-min(fails.value, 1 - 1e-16))
        lost = -np.expm1(-exposure)
        slope = float((ended * (1 - lost)).mean())
        # A mission of another length than any that was seen may turn up once in as many again.
        unseen = 1 / len(ended) if len(ended) > 1 else 0.0
        error = lost.std() / np.sqrt(len(ended)) + slope * fails.error / works + unseen * fails.value
        error += shared * float((exposure * (1 - lost)).mean())
        found["mission_unreliability"] = Estimate(float(lost.mean()), float(error), fails.events, fails.support)
        started = 1 + float(ended.mean())
        error = works * (ended.std() / np.sqrt(len(ended)) + shared * started + unseen) + started * fails.error
        found["successful_runs"] = Estimate(works * started, float(error), mean.events)
    return found
