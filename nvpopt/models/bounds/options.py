"""The chances of each module's options, from which the bounds over several modules are built."""

from __future__ import annotations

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
    by_state = []
    for state, down in enumerate(states.down):
        lost = lost_in_range(batch, states.struck[state]) if states.struck else None
        at_level = replace(scenario, level=states.levels[state])
        works = fold(at_level).of_module(batch, np.tile(down, (len(batch), 1)), lost)
        by_state.append(Chance(*works).tidy())
    return np.stack(by_state, axis=2)


def option_chances(batch: Batch, scenario: Scenario, states: LikelyStates, fold: type[Working] = Working) -> Array:
    """2 × options × states × cases: one module works, and fails."""
    return np.hstack([_in_each_state(piece, scenario, states, fold) for piece in in_cache(batch, scenario)])


def all_option_chances(
    options: ModuleOptions, scenario: Scenario, states: LikelyStates, fold: type[Working] = Working
) -> list[Array]:
    """The same for each module."""
    return [option_chances(batch, scenario, states, fold) for batch in options.batches]
