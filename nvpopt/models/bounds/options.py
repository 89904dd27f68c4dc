"""The chances of each module's options, from which the bounds over several modules are built."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ...evaluators.base import Array, Chance, pieces
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import MOST_HAZARD, ModuleOptions
from ..system.scenario import ENTRIES_IN_CACHE, Scenario
from ..system.working import Working
from .groups import lost_in_range
from .likely_states import LikelyStates


def finite_hazard(chance: Chance) -> Array:
    """−log of the chance to work. It is capped, so that sums and differences of hazards are never NaN."""
    return np.minimum(chance.hazard(), MOST_HAZARD)


def in_cache(batch: Batch, scenario: Scenario) -> list[Batch]:
    """The batch in pieces that are quick to fold."""
    return [batch.take(piece) for piece in pieces(len(batch), ENTRIES_IN_CACHE // scenario.cases)]


def _in_each_state(batch: Batch, scenario: Scenario, states: LikelyStates, fold: type[Working]) -> Array:
    subsystem = batch.subsystem
    # Many states differ only in what this module does not see: the parts of others, or a demand that it has no part in.
    seen_down = states.down & subsystem.fixed_on_offer
    folded: dict[Hashable, Chance] = {}
    by_state = []
    for state, (down, level) in enumerate(zip(seen_down, states.levels, strict=True)):
        seen = state if states.struck else (down.tobytes(), level * subsystem.module.has_capacity)
        if seen not in folded:
            lost = lost_in_range(batch, states.struck[state]) if states.struck else None
            works = fold(replace(scenario, level=level)).of_module(batch, np.tile(down, (len(batch), 1)), lost)
            folded[seen] = Chance(*works).tidy()
        by_state.append(folded[seen])
    return np.stack(by_state, axis=2)


def option_chances(batch: Batch, scenario: Scenario, states: LikelyStates, fold: type[Working] = Working) -> Array:
    """2 × options × states × cases: one module works, and fails."""
    return np.hstack([_in_each_state(piece, scenario, states, fold) for piece in in_cache(batch, scenario)])


def all_option_chances(
    options: ModuleOptions, scenario: Scenario, states: LikelyStates, fold: type[Working] = Working
) -> list[Array]:
    """The same for each module."""
    return [option_chances(batch, scenario, states, fold) for batch in options.batches]
