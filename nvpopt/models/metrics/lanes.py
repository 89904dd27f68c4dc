"""Versions on lanes of their own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.lanes import acceptable_result
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import QUADRATURE, ROUNDING, Bound, Cases, Outlook, Unfinished
from ...problems.metrics.definition import Definition, Model
from ...problems.metrics.metric import Metric, all_but
from ...problems.metrics.presentation import Birnbaum, Curve, CurveKind, Play, Presentation
from ...problems.system import Subsystem
from ...study.catalogue.modules import exact_chance
from ..bounds.module import least_wrong
from .vote import vote_cautions

MODEL = Model(
    "lanes",
    "Units fail independently at a constant rate and are not repaired. Q(t) is for one run at time t.",
    effort=3,
    cautions=vote_cautions,
)


def acceptable(subsystem: Subsystem, versions: Chance, units: Array, times: Sequence[float] | Array) -> Chance:
    """1 − Q(t) and Q(t), times × designs, for `versions` (slots × designs) on the hardware rows `units`."""
    lanes, related = subsystem.spec.lanes, subsystem.system.related
    assert lanes is not None
    rates = np.nan_to_num(subsystem.column("hardware", "failure_rate"))[units]
    transients = subsystem.column("hardware", "transient_probability")[units]
    coverage = exact_chance([lanes.coverage]).take(0)
    return acceptable_result(versions, rates, transients, coverage, times, related, lanes.related_in_simplex)


def _after(share_of_mission: float, batch: Batch) -> Chance:
    subsystem, units = batch.subsystem, batch.columns.hardware.argmax(axis=1)
    t = share_of_mission * batch.system.mission_time

    def group(rows: Array, members: Array, _: int) -> Chance:
        return acceptable(subsystem, subsystem.versions.take(members), units[rows], [t]).take(0)

    return Chance(*batch.per_shape(2, group))


def one_run(subsystem: Subsystem) -> Cases:
    """A single channel, in which a version is bad if it has an independent fault."""
    tails: Any = "up to the vote" if subsystem.system.related.pair else "vote"
    return Cases(subsystem.versions.take((slice(None), None, None)), tails=tails)


def _with_best_versions(share_of_mission: float, branches: Unfinished) -> Array:
    """Branches × (Q(0), Q(t)) × kinds of unit, if the best open versions fill the free slots. NaN is not on offer."""
    subsystem, chosen = branches.batch.subsystem, branches.batch.columns.hardware
    versions = subsystem.versions.take(branches.filled(subsystem.versions.hazard()))
    times, found = (
        [0.0, share_of_mission * subsystem.system.mission_time],
        np.full((len(chosen), 2, chosen.shape[1]), np.nan),
    )
    still_open = np.arange(chosen.shape[1]) >= branches.open_unit_row
    rows, units = np.nonzero(np.where(chosen.any(axis=1, keepdims=True), chosen, still_open))
    if len(rows):
        found[rows, :, units] = acceptable(subsystem, versions.take((slice(None), rows)), units, times).bad.T
    return found


def _floor(share_of_mission: float, at_best: Callable[[Unfinished], Array], outlook: Outlook) -> Array:
    """Better versions never make a run worse. While all lanes are there, the budget may force a worse vote."""
    subsystem, n, related = outlook.subsystem, outlook.n, outlook.subsystem.system.related
    if n == 1 and subsystem.spec.lanes and not subsystem.spec.lanes.related_in_simplex:
        related = replace(related, all=0.0)
    t, (first, last) = share_of_mission * subsystem.system.mission_time, outlook.of_chosen(at_best).swapaxes(0, 1)
    intact = np.exp(-n * t * np.nan_to_num(subsystem.column("hardware", "failure_rate")))
    forced = np.maximum(least_wrong(outlook, one_run, related) * QUADRATURE - first, 0.0)
    return np.fmin.reduce(last + intact * forced, axis=1) * ROUNDING


def _define(name: str, meaning: str, share_of_mission: float, *needs: str, presentation: Presentation) -> Definition:
    ignores = all_but("independent", "pair", "all", "voter", "lanes")
    metric = Metric(name, meaning, "probability", needs=("lanes", "versions.reliability", *needs), ignores=ignores)
    floor = partial(_floor, share_of_mission, partial(_with_best_versions, share_of_mission))
    bound = Bound(in_module=floor, cases=(one_run,))
    return Definition(metric, partial(_after, share_of_mission), MODEL, bound, presentation=presentation)


DEFINITIONS = [
    _define(
        "initial_unacceptable_probability",
        "one run gives an unacceptable result while all lanes work",
        0.0,
        presentation=Presentation(
            title="chance of a bad run at the start",
            wider="service_unreliability",
            play=Play.LANES,
            birnbaum=Birnbaum(1e-11, lane_unit="transient_probability"),
        ),
    ),
    _define(
        "final_unacceptable_probability",
        "the same for one run at the end of the mission",
        1.0,
        "hardware.failure_rate",
        "mission_time",
        presentation=Presentation(
            title="chance of a bad run at the end",
            wider="mission_loss_probability",
            curve=Curve(
                CurveKind.BAD_RUN, "The chance that one run gives a bad result, over the mission", "chance of a bad run"
            ),
            headline=True,
            uses_keys=("mission_time",),
        ),
    ),
]
