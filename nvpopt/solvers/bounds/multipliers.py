"""Lagrange multipliers for picking one option of each module, from the linear relaxation.

Any multipliers that are not negative give a sound bound, so nothing here rests on the accuracy of the LP.
"""

from __future__ import annotations

import highspy
import numpy as np

from ... import clock
from ...evaluators.base import Array


def multipliers(usage: Array, starts: Array, goal: Array) -> Array:
    """The duals of: minimise z, with the `goal` rows of `usage` at most z and the others at most 1.

    `usage` is options × rows, and `starts` says where each module's options begin. Rows enter as they are violated.
    """
    count, modules = len(usage), len(starts)
    lp = highspy.Highs()
    lp.setOptionValue("output_flag", False)
    lp.setOptionValue("presolve", "off")
    lp.addVars(count + 2, np.zeros(count + 2), np.full(count + 2, highspy.kHighsInf))
    # The last variable lets the limits give way at a high price, so that there are duals even if nothing fits.
    lp.changeColsCost(2, np.array([count, count + 1], dtype=np.int32), np.array([1.0, 1e4]))
    everyone = np.arange(count + 2, dtype=np.int32)
    lp.addRows(
        modules, np.ones(modules), np.ones(modules), count, starts.astype(np.int32), everyone[:count], np.ones(count)
    )
    entered: list[int] = []
    excess = usage.mean(axis=0) * modules - ~goal
    fresh = (
        list(range(len(goal)))
        if len(goal) <= 8
        else [int(np.where(side, excess, -np.inf).argmax()) for side in (goal, ~goal) if side.any()]
    )
    duals = np.zeros(len(goal))
    while fresh and len(entered) < 40:
        for row in fresh:
            values = np.append(usage[:, row], [-1.0, 0.0] if goal[row] else [0.0, -1.0])
            lp.addRow(-highspy.kHighsInf, float(not goal[row]), count + 2, everyone, values)
        entered += fresh
        clock.check()
        lp.setOptionValue("time_limit", lp.getRunTime() + min(clock.seconds_left(), 1e6))
        lp.run()
        if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        solution = lp.getSolution()
        duals[entered] = np.maximum(-np.array(solution.row_dual)[modules:], 0.0)
        point = np.array(solution.col_value)
        excess = point[:count] @ usage - np.where(goal, point[count], 1 + point[count + 1])
        excess[entered] = 0.0
        fresh = [int(excess.argmax())] if excess.max() > 1e-5 else []
    return duals
