"""Failover: a failure that the design survives still interrupts service for the part's `failover_time`.

A part that fails at the rate λ interrupts it for the share λ·time of the time. The *interruption* s is the sum of those
shares over the parts in use whose loss alone, with all else up, leaves the system up. Each of the n copies in a module
that have a failover time serves 1/n of its requests, and counts so much. Interruptions come as a Poisson process, so a
request meets none with the chance e⁻ˢ.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array, Chance
from ...problems.metrics.batch import Batch
from ...problems.metrics.sharing import Reads, once_each
from ...problems.system import System
from ..parts.table import fixed_parts_of, versions_of
from .decisions import decision_of
from .fixed_states import Lost, lost_with
from .scenario import Scenario, all_parts_up


def _is_up(module: Batch, intact: Scenario, lost: Lost | None) -> Array:
    """For each design of one module: it is up without those copies."""
    is_up = np.zeros(len(module), dtype=bool)
    kept = np.flatnonzero(~module.left_out)
    if len(kept):
        works = decision_of(module.subsystem).works(module.take(kept), intact, lost and lost.take(kept))
        is_up[kept] = works.good[:, 0] > 0.5
    return is_up


def _blocks(system: System, modules_up: list[Array], part_down: int | None = None) -> list[Array]:
    """As the system's diagram takes them, with at most one fixed part down."""
    parts_up = [np.array([part != part_down]) for part in range(len(system.fixed))]
    return [np.array([is_up, ~is_up], dtype=float)[..., None] for is_up in [*modules_up, *parts_up]]


def _only(part: int, batch: Batch) -> Array:
    """Designs × fixed parts: just this one is down."""
    return np.tile(np.arange(len(batch.system.fixed)) == part, (len(batch), 1))


def _of_copies(module: Batch, intact: Scenario, is_dispensable: Array | bool = False) -> Array:
    """For each design of one module: what its copies add. If it `is_dispensable`, the system survives its loss."""
    versions = versions_of(module.subsystem)
    counts = module.columns.versions
    total = np.zeros(len(module))
    for row in np.flatnonzero(counts.any(axis=0) & (versions.interruptions > 0)).tolist():
        users = np.flatnonzero(counts[:, row])
        lost = Lost(np.zeros_like(counts[users]), np.zeros_like(module.columns.hardware[users]))
        lost.versions[:, row] = 1
        is_survived = _is_up(module.take(users), intact, lost) | np.broadcast_to(is_dispensable, len(module))[users]
        total[users] += is_survived * counts[users, row] * versions.interruptions[row]
    serving_copies = counts @ versions.fails_over.astype(int)
    return total / np.maximum(serving_copies, 1)


def own_interruption(module: Batch, intact: Scenario, parts: Array) -> Array:
    """For each design of one module: s of its copies, and of those fixed `parts`, if it were the whole system."""
    total = _of_copies(module, intact)
    shares = fixed_parts_of(module.system).interruptions * parts
    for part in np.flatnonzero(module.fixed_in_use.any(axis=0) & (shares > 0)).tolist():
        is_survived = _is_up(module, intact, lost_with(module, _only(part, module)))
        total += is_survived * module.fixed_in_use[:, part] * shares[part]
    return total


def _of_system(whole: Batch, intact: Scenario) -> Array:
    system = whole.system
    diagram = system.arrangement.diagram
    modules_up = [_is_up(module, intact, None) for module in whole.modules]
    is_critical = diagram.criticality(_blocks(system, modules_up))[..., 0] > 0.5

    total = np.zeros(len(whole))
    for number, module in enumerate(whole.modules):
        total += _of_copies(module, intact, is_dispensable=~is_critical[number])

    in_use = whole.fixed_in_use | system.fixed.always
    shares = fixed_parts_of(system).interruptions
    for part in np.flatnonzero(in_use.any(axis=0) & (shares > 0)).tolist():
        down = _only(part, whole)
        without_part = [_is_up(module, intact, lost_with(module, down)) for module in whole.modules]
        is_survived = diagram.evaluate(_blocks(system, without_part, part))[0, :, 0] > 0.5
        total += is_survived * in_use[:, part] * shares[part]
    return total


def _interruption(intact: Scenario, batch: Batch) -> Array:
    """1 × designs. It means nothing for a design that is down with all its parts up."""
    if batch.whole:
        return _of_system(batch, intact)[None]
    return own_interruption(batch, intact, batch.system.fixed.optional)[None]


def uninterrupted(batch: Batch, scenario: Scenario) -> Chance:
    """Designs × 1: a request meets no failover, at the scenario's level of demand."""
    intact = replace(all_parts_up(batch.system), level=scenario.level)
    name = "interruption", scenario.level
    return Chance.of_hazard(once_each(batch, Reads.ALL_BUT_MAINTENANCE, name, partial(_interruption, intact)).T)
