"""Figures that follow a structure: its blocks in each state of the shared parts, and its bound."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.bound import StructureBound
from ...problems.system import System
from ..system.fixed_states import States, series_chance


def blocks_in(states: States, modules: Sequence[Array], fixed: Array) -> list[Array]:
    """Fields × repeats × cases for each block. `fixed` is fields × parts × cases.

    A part on which a design's rows depend is not left to chance, since the state says whether it is up.
    """
    blocks, system = [*modules, *fixed.swapaxes(0, 1)[:, :, None]], states.batch.system
    if states.down is not None:
        for part in np.flatnonzero(system.fixed.shared & system.fixed.always):
            down = states.down[:, part, None]
            settled = np.array([~down, down, 0 * down][: len(fixed)], dtype=float)
            blocks[len(modules) + part] = np.where(
                states.batch.fixed_in_use[:, part, None], settled, fixed[:, part, None]
            )
    return blocks


def around_one_module(system: System, fixed: Chance) -> Chance | None:
    """`Cases.in_series`. A part that the module shares counts as up here, which only lowers a floor."""
    if not system.has_structure or len(system.modules) > 1:
        return series_chance(system, fixed)
    parts = np.where(system.fixed.shared[:, None], np.array([1.0, 0.0])[:, None, None], fixed)
    blocks, diagram = (
        [np.array([1.0, 0.0])[:, None, None], *parts.swapaxes(0, 1)[:, :, None]],
        system.arrangement.diagram,
    )
    found = np.array([diagram.criticality(blocks)[0, 0], diagram.evaluate(blocks)[1, 0]])
    return Chance(*np.broadcast_to(found, (2, fixed.good.shape[1])))


def structure_bound(
    system: System,
    modules: list[Array],
    fixed: Chance,
    states: tuple[Array, Array],
    weights: Array,
    chosen: Callable[[Array], Array] = np.asarray,
    decisive: bool = True,
) -> StructureBound:
    """Each state of the shared parts, in each case that is `chosen`, is a channel.

    `modules` are each 2 × options × states × cases. `states` says which parts are down in each, and how likely that is.
    `weights` is chosen cases × means.
    """
    down, chances = states
    settled = np.array([~down.T, down.T], dtype=float)[..., None]
    parts = chosen(np.where(system.fixed.shared[:, None, None], settled, np.array(fixed)[:, :, None]))
    mixed = (chosen(chances)[..., None] * weights).reshape(-1, weights.shape[1])
    return StructureBound(
        [Chance(*chosen(each).reshape(2, -1, len(mixed))) for each in modules],
        Chance(*parts.reshape(2, -1, len(mixed))),
        mixed,
        [Chance(*each).hazard().reshape(each.shape[1], -1) for each in modules],
        decisive and len(down) == 2 ** int((system.fixed.shared & (fixed.bad > 0).any(axis=1)).sum()),
    )
