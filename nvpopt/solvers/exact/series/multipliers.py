"""Lagrange multipliers for picking one option of each module, as the duals of the linear relaxation.

Any multipliers that are not negative give a sound bound, so nothing here rests on the accuracy of the LP.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .... import clock
from ....evaluators.base import Array

if TYPE_CHECKING:
    import highspy

_FEW_ROWS = 8
"""So few rows all go in at once. Of more, only those go in that the solution violates, one in each round."""
_MOST_ROWS = 40
_VIOLATED = 1e-5
_PRICE_OF_EXCESS = 1e4
"""The limits may give way at this price, so that there are duals even if nothing fits."""


def multipliers(usage: Array, starts: Array, is_goal: Array) -> Array:
    """The duals of: minimise z, with the rows of the goal at most z and the others at most 1.

    `usage` is options × rows, and `starts` says where each module's options begin.
    """
    import highspy  # It takes as long to load as NumPy, and most commands never need it.

    option_count, row_count = usage.shape
    module_count = len(starts)
    # The variables are the share of each option, then z, and last the excess over the limits.
    variables = np.arange(option_count + 2, dtype=np.int32)
    program = _one_option_of_each_module(variables, starts)

    entering = list(range(row_count))
    if row_count > _FEW_ROWS:
        mean_excess = usage.mean(axis=0) * module_count - ~is_goal
        entering = [int(np.where(side, mean_excess, -np.inf).argmax()) for side in (is_goal, ~is_goal) if side.any()]

    entered: list[int] = []
    duals = np.zeros(row_count)
    while entering and len(entered) < _MOST_ROWS:
        for row in entering:
            z_and_excess, limit = ([-1.0, 0.0], 0.0) if is_goal[row] else ([0.0, -1.0], 1.0)
            program.addRow(-highspy.kHighsInf, limit, len(variables), variables, np.append(usage[:, row], z_and_excess))
        entered += entering

        clock.check()
        program.setOptionValue("time_limit", program.getRunTime() + min(clock.seconds_left(), 1e6))
        program.run()
        if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        solution = program.getSolution()
        duals[entered] = np.maximum(-np.array(solution.row_dual)[module_count:], 0.0)

        values = np.array(solution.col_value)
        shares, (z, excess) = values[:option_count], values[option_count:]
        violations = shares @ usage - np.where(is_goal, z, 1 + excess)
        violations[entered] = 0.0
        entering = [int(violations.argmax())] if violations.max() > _VIOLATED else []
    return duals


def _one_option_of_each_module(variables: Array, starts: Array) -> highspy.Highs:
    import highspy

    options = variables[:-2]
    program = highspy.Highs()
    program.setOptionValue("output_flag", False)
    program.setOptionValue("presolve", "off")
    program.addVars(len(variables), np.zeros(len(variables)), np.full(len(variables), highspy.kHighsInf))
    program.changeColsCost(2, variables[-2:], np.array([1.0, _PRICE_OF_EXCESS]))
    ones = np.ones(len(starts))
    program.addRows(len(starts), ones, ones, len(options), starts.astype(np.int32), options, np.ones(len(options)))
    return program
