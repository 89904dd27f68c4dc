"""Bringing designs within a study's rules, for optimisers of other libraries."""

from __future__ import annotations

from collections import deque
from functools import partial
from itertools import islice

import numpy as np

from ...evaluators.base import Array
from ...problems.problem import Problem
from ...study.errors import InputError
from .local_search import descend

_ROUNDS = 600
_TRIES_PER_ROUND = 200


def within_rules(problem: Problem, designs: Array, rng: np.random.Generator) -> Array:
    """Each design as it is, or one near it that keeps the rules. One that resists becomes a copy of another."""
    if not problem.rules or not len(designs):
        return designs
    rounds = descend(problem.space, designs, partial(_breaches, problem), _TRIES_PER_ROUND, rng)
    designs, breaches = deque(islice(rounds, _ROUNDS), maxlen=1).pop()

    within, outside = np.flatnonzero(breaches == 0), np.flatnonzero(breaches)
    if not len(within):
        raise InputError(
            f"{problem.study.document.place('rules')}: no design was found that keeps the rules. "
            "'nvpopt solve' says whether they conflict."
        )
    designs[outside] = designs[rng.choice(within, len(outside))]
    return designs


def _breaches(problem: Problem, designs: Array) -> Array:
    excess = problem.scores(designs, problem.rules) - [rule.limit for rule in problem.rules]
    return np.ceil(np.maximum(excess, 0)).sum(axis=1)
