"""Bringing designs within the rules, by moving one part at a time."""

from __future__ import annotations

import numpy as np

from ..evaluators.base import Array
from ..study.errors import InputError
from .designs.layout import columns
from .problem import Problem

_ROUNDS = 600
_FEWEST_TRIES = 200


def _breaches(problem: Problem, designs: Array) -> Array:
    keys = problem.scores(designs, problem.rules)
    return np.ceil(np.maximum(keys - [rule.limit for rule in problem.rules], 0)).sum(axis=1)


def _moved(problem: Problem, designs: Array, rng: np.random.Generator) -> Array:
    """In one module of each design, a part in use leaves, or another joins, or both."""
    designs, modules = designs.copy(), rng.integers(len(problem.subsystems), size=len(designs))
    for index in np.unique(modules).tolist():
        rows, span, space = np.flatnonzero(modules == index), problem.space.spans[index], problem.space.modules[index]
        own = designs[rows, span]
        for counts in columns(space.module, own)[::2]:
            if counts.shape[1]:
                leaves, joins = rng.random((2, len(rows))) < 0.6
                counts[np.arange(len(rows)), (rng.random(counts.shape) * (counts > 0)).argmax(axis=1)] -= leaves
                counts[np.arange(len(rows)), rng.integers(counts.shape[1], size=len(rows))] += joins
        designs[rows, span] = space.repair(np.maximum(own, 0), rng)
    return designs


def within_rules(problem: Problem, designs: Array, rng: np.random.Generator) -> Array:
    """Each design as it is, or one near it that keeps the rules. One that resists becomes a copy of another."""
    if not problem.rules or not len(designs):
        return designs
    designs, breaches = designs.copy(), _breaches(problem, designs)
    for _ in range(_ROUNDS):
        if not len(broken := np.flatnonzero(breaches)):
            return designs
        rows = np.repeat(broken, -(-_FEWEST_TRIES // len(broken)))
        tried = _moved(problem, designs[rows], rng)
        left = _breaches(problem, tried)
        best = left.reshape(len(broken), -1).argmin(axis=1) + np.arange(len(broken)) * (len(rows) // len(broken))
        taken = (left[best] <= breaches[broken]) | (rng.random(len(broken)) < 0.05)
        designs[broken[taken]], breaches[broken[taken]] = tried[best[taken]], left[best[taken]]
    if breaches.all():
        raise InputError(
            f"{problem.study.document.place('rules')}: no design was found that keeps the rules. "
            "'nvpopt solve' says whether they conflict."
        )
    designs[breaches > 0] = designs[rng.choice(np.flatnonzero(breaches == 0), np.count_nonzero(breaches))]
    return designs
