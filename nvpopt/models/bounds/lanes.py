"""The bound of Q(t), the chance that one run on lanes is unacceptable.

Better versions never make a run worse, so Q(t) is at least that with the best open versions in the free slots. The
budget may not buy those. While all lanes are there, it then forces the vote's own bound in place of their Q(0):

    Q(t) ≥ Q_best(t) + P(no unit has failed by t) · max(least P(vote is lost) − Q_best(0), 0).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import QUADRATURE, ROUNDING, Bound, Cases, Outlook, Unfinished
from ...problems.system import Subsystem
from ..parts.table import units_of, versions_of
from ..system.decisions import decision_of
from ..system.lanes import acceptable
from .module import least_wrong


def _one_run(subsystem: Subsystem) -> Cases:
    """A single case, in which a version is bad if it has an independent fault."""
    versions = versions_of(subsystem).in_one_run().take((slice(None), None, None))
    return Cases(versions, tails="up to the vote" if subsystem.system.related.pair else "vote")


def _with_best_versions(share_of_mission: float, nodes: Unfinished) -> Array:
    """Nodes × (Q_best(0), Q_best(t)) × rows of units. It is NaN for a row that a node cannot have."""
    subsystem = nodes.batch.subsystem
    members = nodes.filled(versions_of(subsystem).in_one_run().hazard())
    times = [0.0, share_of_mission * subsystem.system.mission_time]

    chosen = nodes.batch.columns.hardware
    is_open = np.arange(chosen.shape[1]) >= nodes.open_unit_row
    on_offer = np.where(chosen.any(axis=1, keepdims=True), chosen, is_open)
    node, unit_row = np.nonzero(on_offer)

    unacceptable = np.full((len(chosen), 2, chosen.shape[1]), np.nan)
    if len(node):
        unacceptable[node, :, unit_row] = acceptable(subsystem, members[:, node], unit_row, times).bad.T
    return unacceptable


def _least_unacceptable(share_of_mission: float, at_best: Callable[[Unfinished], Array], outlook: Outlook) -> Array:
    """For each node: the bound above, with the best row of units."""
    subsystem = outlook.subsystem
    related = subsystem.system.related
    if outlook.n == 1 and decision_of(subsystem).spares_lone_version(subsystem):
        related = replace(related, all=0.0)

    at_start, at_time = outlook.of_chosen(at_best).swapaxes(0, 1)
    time = share_of_mission * subsystem.system.mission_time
    intact = np.exp(-outlook.n * time * units_of(subsystem).steady_rates)
    forced = np.maximum(least_wrong(outlook, _one_run, related) * QUADRATURE - at_start, 0.0)
    return np.fmin.reduce(at_time + intact * forced, axis=1) * ROUNDING


def unacceptable_bound(share_of_mission: float) -> Bound:
    """That of Q(t), at so much of the mission's time."""
    at_best = partial(_with_best_versions, share_of_mission)
    return Bound(in_module=partial(_least_unacceptable, share_of_mission, at_best), cases=(_one_run,))
