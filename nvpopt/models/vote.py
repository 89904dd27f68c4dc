"""The vote on one run: enough versions are right, and there is hardware to run them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..evaluators.base import Array, Chance
from ..evaluators.vote import RelatedFaults, any_up, survivors, vote
from ..problems.batch import Batch
from ..problems.bound import Bound, Channels, ChannelsOf, Outlook, Pool, either
from ..problems.definition import Definition, Model
from ..problems.metric import Metric, all_but
from ..problems.system import Subsystem

IGNORES = all_but("independent", "pair", "all", "voter", "units")


def minority_caution(batch: Batch, optimised: bool) -> Iterator[str]:
    if (2 * batch.columns.votes <= batch.columns.versions.sum(axis=1)).any():
        yield "A vote of m ≤ n/2 presumes that wrong answers are recognised, as by an acceptance test."


def vote_cautions(batch: Batch, optimised: bool) -> Iterator[str]:
    yield from minority_caution(batch, optimised)
    if optimised and batch.system.related.pair:
        yield "A pair fault vanishes with either partner, which favours designs with few versions."


MODEL = Model(
    "vote",
    "Versions fail independently, apart from the related faults that the study states. Right answers agree.",
    effort=1,
    cautions=vote_cautions,
)


def own_unit(batch: Batch) -> Chance:
    """With lanes: the unit that each version runs on is up."""
    return batch.subsystem.units.take(batch.columns.hardware.argmax(axis=1))


def reliability(batch: Batch) -> Chance:
    subsystem = batch.subsystem

    def group(rows: Array, members: Array, m: int) -> Chance:
        versions = subsystem.versions.take(members)
        return vote(versions.both(own_unit(batch).take(rows)) if subsystem.lanes else versions, m, batch.system.related)

    right = Chance(*batch.per_shape(2, group))
    if subsystem.lanes or not subsystem.module.hardware:
        return right
    return right.both(any_up(batch.columns.hardware, subsystem.units)).tidy()


def one_run(subsystem: Subsystem) -> Channels:
    """A single channel, in which a version is bad if it has an independent fault."""
    tails: Any = "up to the vote" if subsystem.system.related.pair else "vote"
    return Channels(subsystem.versions.take((slice(None), None, None)), tails=tails)


def unit_pool(subsystem: Subsystem, n: int) -> Pool:
    return Pool(subsystem.units)


def least_wrong(outlook: Outlook, channels: ChannelsOf, related: RelatedFaults) -> Array:
    """Branches × channels: the least chance that the vote fails, with related faults.

    With pair faults the vote can fail although few versions have faults of their own. Each further such version makes
    that likelier, so the chance is a sum of tails whose weights are not negative.
    """
    n, m, wrong = outlook.n, outlook.m, outlook.tail(channels)
    if related.pair:
        given_bad = survivors(n, related.pair)[::-1, :m].sum(axis=1)[: n - m + 2]
        rises = np.maximum(np.diff(given_bad), 0.0)
        wrong = given_bad[0] + rises[-1] * wrong
        for bad, rise in enumerate(rises[:-1], 1):
            wrong = wrong + rise * outlook.tail(channels, bad)
    return either(related.common(n).bad, wrong)


def _floor(outlook: Outlook) -> Array:
    return either(outlook.no_unit(unit_pool), least_wrong(outlook, one_run, outlook.subsystem.system.related)[:, 0])


DEFINITIONS = [
    Definition(
        Metric(
            "reliability",
            "R(∞): at least m versions are right, and some hardware unit, if there are any, is up",
            "probability",
            "higher",
            ("versions.reliability",),
            "product",
            "unreliability",
            IGNORES,
        ),
        reliability,
        MODEL,
        Bound(floor=_floor, channels=(one_run,), pools=(unit_pool,)),
    )
]
