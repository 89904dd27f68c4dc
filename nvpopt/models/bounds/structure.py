"""On a structure: what the solver needs to bound a chance to fail on its decision diagram.

In one case and one state of the shared parts and the demand, the blocks are independent. So

    P(system fails) ≥ Σ over the likely states of P(state) · P(the diagram fails | state),

which is Shannon's decomposition on the shared parts, truncated. The structure is coherent, so each term only falls if
a module that is still open gets the best chances of its options.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.bound import ModuleOptions, StructureBound
from ...problems.system import System
from ..system.fixed_states import can_fail, series_chance
from ..system.scenario import Scenario
from .likely_states import LikelyStates, shared_states
from .options import all_option_chances

_MOST_STATES = 32
"""Each state of the shared parts is one more walk of the diagram."""


def around_one_module(system: System, fixed: Chance) -> Chance | None:
    """`Cases.in_series`, for each case. A part that the module shares counts as up, which can only lower a bound."""
    if not system.has_structure or len(system.modules) > 1:
        return series_chance(system, fixed)

    always_up = np.array([1.0, 0.0])[:, None, None]
    parts = np.where(system.fixed.shared[:, None], always_up, fixed)
    blocks = [always_up, *parts.swapaxes(0, 1)[:, :, None]]
    diagram = system.arrangement.diagram
    hangs_on_module = diagram.criticality(blocks)[0, 0]
    fails_even_so = diagram.evaluate(blocks)[1, 0]
    return Chance(*np.broadcast_to([hangs_on_module, fails_even_so], (2, fixed.good.shape[1])))


def structure_bound(
    system: System,
    modules: list[Array],
    fixed: Chance,
    states: LikelyStates,
    weights: Array,
    pooled: Callable[[Array], Array] = np.asarray,
    decisive: bool = True,
) -> StructureBound:
    """The solver gets a case for each state and each of the `pooled` cases.

    `modules` are each 2 × options × states × cases, and `weights` is pooled cases × means.
    """
    settled = np.array([~states.down.T, states.down.T], dtype=float)[..., None]  # 2 × parts × states × 1
    parts = pooled(np.where(system.fixed.shared[:, None, None], settled, np.array(fixed)[:, :, None]))
    case_weights = (pooled(states.chances)[..., None] * weights).reshape(-1, weights.shape[1])
    cases = len(case_weights)

    # An option can stand in for another only if it is no worse in any state, so none may be left out.
    uncertain_parts = int((system.fixed.shared & can_fail(fixed)).sum())
    has_all_states = len(states.down) == 2**uncertain_parts * len(set(states.levels))
    # A range counts a row as struck only in part, so rows that look alike in all ranges may not be.
    decisive = decisive and not len(system.shared_groups)

    return StructureBound(
        modules=[Chance(*pooled(module).reshape(2, -1, cases)) for module in modules],
        fixed=Chance(*parts.reshape(2, -1, cases)),
        weights=case_weights,
        risks=[Chance(*module).hazard().reshape(module.shape[1], -1) for module in modules],
        decisive=decisive and has_all_states,
    )


def options_on_structure(
    options: ModuleOptions,
    scenario: Scenario,
    weights: Array,
    pooled: Callable[[Array], Array] = np.asarray,
    decisive: bool = True,
) -> StructureBound:
    """The same from the modules' own chances in a scenario."""
    states = shared_states(options.system, scenario, _MOST_STATES)
    modules = all_option_chances(options, scenario, states)
    return structure_bound(options.system, modules, scenario.fixed, states, weights, pooled, decisive)
