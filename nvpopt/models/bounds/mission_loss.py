"""The bound of the chance to lose a mission in which single runs can fail, or a module reconfigures.

Survivors never get a run right more often than the whole design, so each run fails with at least the intact design's
chance q. Apart from that, enough parts must last to the end. The runs are independent of that, so

    P(lost) ≥ either(1 − (1 − q)^runs, P(too few parts last)).

A module that reconfigures may do better than its design, so only the missions in which it never does are counted.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...problems.metrics.bound import QUADRATURE, Bound, Outlook, either
from ..system.decisions import decision_of
from ..system.mission import run_count
from ..system.questions import end_of_mission, runs_in_mission
from .one_case import OneCaseBounds

AT_THE_END = OneCaseBounds(end_of_mission)
"""These are all that a classical mission needs."""
_IN_A_RUN = OneCaseBounds(runs_in_mission)
_ALMOST_CERTAIN = 1 - 1e-16
"""Its complement still has a finite logarithm."""


def _least_lost(whole: bool, outlook: Outlook) -> Array:
    """For each node."""
    subsystem = outlook.subsystem
    decision = decision_of(subsystem)
    run_fails = np.minimum(_IN_A_RUN.in_module(whole, outlook), _ALMOST_CERTAIN)
    if outlook.n == 1 and decision.spares_lone_version(subsystem):
        run_fails = np.zeros_like(run_fails)  # that bound counts the faults which such a version escapes

    some_run_fails = -np.expm1(np.log1p(-run_fails) * run_count(subsystem.system))
    lost = either(some_run_fails, AT_THE_END.in_module(whole, outlook))
    return lost * QUADRATURE * decision.stays_as_designed(subsystem, outlook.n)


def mission_loss_bound(whole: bool) -> Bound:
    return Bound(
        in_module=partial(_least_lost, whole),
        cases=(_IN_A_RUN.cases, AT_THE_END.cases),
        pools=(_IN_A_RUN.pool, AT_THE_END.pool),
    )
