"""Scored designs judged as the search judges them, without scoring them again."""

from __future__ import annotations

import numpy as np

from ...answers.scores import Scores
from ...evaluators.base import Array, Chance
from ...problems.metrics.criterion import Criterion


def keys_of(scores: Scores, criterion: Criterion) -> Array:
    """Each design's key: lower is better, and a probability keeps the digits of its small side."""
    measure = criterion.measure
    values = scores.values[measure.label]
    if not measure.metric.probability:
        return criterion.score(values)

    complements = 1 - values
    registry = scores.problem.metrics.registry
    for name in measure.metric.names:
        # A user's own metric may have taken the complement's name.
        if name != measure.name and registry[name] is registry[measure.name]:
            complements = scores.values.get(measure.label.removesuffix(measure.name) + name, complements)
    if measure.lower_is_better:
        return criterion.score(Chance(complements, values))
    return criterion.score(Chance(values, complements))


def objective_keys(scores: Scores) -> Array:
    """Designs × objectives."""
    return np.column_stack([keys_of(scores, objective) for objective in scores.problem.objectives])
