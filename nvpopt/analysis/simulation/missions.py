"""Runs under the operational profile, and missions that are made of them."""

from __future__ import annotations

import numpy as np

from ...evaluators.base import TOLERANCE, Array
from ...problems.batch import Batch
from .dice import Dice, Estimate, Plays

_MOST_RUNS = 2000


def _scales(batch: Batch, column: str) -> Array:
    return batch._part.column("versions", column)[batch.members]


def play_runs(batch: Batch, rng: np.random.Generator, count: int) -> Plays:
    part, dice, n, m = batch._part, Dice(rng, count), len(batch.members), int(batch.votes[0])
    profile, deadline, related = part.shared.profile, part.spec.deadline or 0.0, part.shared.related
    shares = np.array([category.probability for category in profile])
    drawn = (shares + (shares > 0) / (shares > 0).sum()) / 2  # a rare category may hold most of the failures
    kinds = rng.choice(len(profile), count, p=drawn)
    dice.scale *= shares[kinds] / drawn[kinds]
    slow, frail = _scales(batch, "time_scale"), _scales(batch, "failure_scale")
    overrun, finish, spoilt = np.zeros((3, n, count))
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        for kind, (_, failure, run) in enumerate(profile):
            own = kinds == kind
            overrun[:, own] = run.sf(deadline / slow)
            in_time = run.cdf(deadline / slow) * (1 - rng.random((n, own.sum())))
            finish[:, own] = np.minimum(slow * run.ppf(in_time), deadline)
            spoilt[:, own] = failure.cdf(frail * finish[:, own])
    late = dice.faults(overrun, n - m + 1)
    wrong = dice.faults(np.where(late, 0.0, spoilt), m)
    common = dice.faults([related.all, related.voter * (n > 1)], 1).any(axis=0)
    agreed = (~late & ~wrong).sum(axis=0) >= m
    timing, functional = (~late).sum(axis=0) < m, (wrong.sum(axis=0) >= m) | (agreed & common)
    length, weights = np.sort(np.where(late, deadline, finish), axis=0)[m - 1], dice.weights
    plays = {
        "run_failure_probability": ~agreed | common,
        "timing_failure_probability": timing,
        "functional_failure_probability": functional,
        "no_majority_probability": ~agreed & ~timing & ~functional,
        "mean_run_time": length,
        "run_time_variance": (length - weights @ length / weights.sum()) ** 2,
    }
    return {name: (weights, values) for name, values in plays.items()}


def _lengths(batch: Batch, rng: np.random.Generator, count: int) -> Array:
    profile, slow = batch._part.shared.profile, _scales(batch, "time_scale")
    kinds = rng.choice(len(profile), count, p=[category.probability for category in profile])
    finish = np.empty((len(slow), count))
    for kind, category in enumerate(profile):
        finish[:, kinds == kind] = slow * category.run_time.ppf(rng.random((len(slow), (kinds == kind).sum())))
    return np.minimum(np.sort(finish, axis=0)[batch.votes[0] - 1], batch._part.spec.deadline or 0.0)


def _runs_ended(batch: Batch, rng: np.random.Generator, t: float, mean: Estimate) -> tuple[Array, float]:
    """How many runs end within each of some missions, and a relative error that they all share."""
    if period := batch._part.spec.run_period:
        return np.array([np.floor(t / period * (1 + TOLERANCE))]), 0.0
    if not t <= _MOST_RUNS * mean.value:  # too many to play, and so many that their number hardly varies
        return np.array([t / mean.value]), mean.error / mean.value + mean.value / t
    count = int(np.clip(2e6 / len(batch.members) / (1 + t / mean.value), 200, 50_000))
    clock, runs = np.zeros(count), np.zeros(count)
    while len(going := np.flatnonzero(clock <= t * (1 + TOLERANCE))):
        ahead = int(np.clip((t - clock[going].min()) / mean.value / 2, 1, 1 + 200_000 // len(going)))
        ends = clock[going] + np.cumsum(_lengths(batch, rng, ahead * len(going)).reshape(ahead, -1), axis=0)
        runs[going] += (ends <= t * (1 + TOLERANCE)).sum(axis=0)
        clock[going] = ends[-1]
    return runs, 0.0


def _ratio(top: Estimate, bottom: Estimate) -> Estimate:
    if not bottom.value:
        return Estimate(np.inf, np.nan, 0.0)
    return Estimate(1.0, top.error / top.value + bottom.error / bottom.value, bottom.events).times(
        top.value / bottom.value
    )


def whole_missions(batch: Batch, rng: np.random.Generator, runs: dict[str, Estimate]) -> dict[str, Estimate]:
    """The figures of many runs, whose outcomes are independent of their lengths. Errors from both are added."""
    mean, fails, period = runs["mean_run_time"], runs["run_failure_probability"], batch._part.spec.run_period
    cycle = Estimate(period, 0.0, np.inf) if period else mean
    if not cycle.value:
        return {}
    found = {
        "mttf": _ratio(cycle, fails),
        "mean_time_to_timing_failure": _ratio(cycle, runs["timing_failure_probability"]),
    }
    if t := batch._part.shared.mission_time:
        ended, shared = _runs_ended(batch, rng, t, mean)
        works = max(1 - fails.value, 1e-300)
        exposure = ended * -np.log1p(-min(fails.value, 1 - 1e-16))
        lost = -np.expm1(-exposure)
        slope = float((ended * (1 - lost)).mean())
        # A mission of another length than any that was seen may turn up once in as many again.
        unseen = 1 / len(ended) if len(ended) > 1 else 0.0
        error = lost.std() / np.sqrt(len(ended)) + slope * fails.error / works + unseen * fails.value
        error += shared * float((exposure * (1 - lost)).mean())
        found["mission_unreliability"] = Estimate(float(lost.mean()), float(error), fails.events)
        started = 1 + float(ended.mean())
        error = works * (ended.std() / np.sqrt(len(ended)) + shared * started + unseen) + started * fails.error
        found["successful_runs"] = Estimate(works * started, float(error), mean.events)
    return found
