"""How a study names its designs. Every design holds a vote, but it means nothing where no metric reads it."""

from __future__ import annotations

import numpy as np

from .. import clock
from ..evaluators.base import OutOfReach
from ..study.errors import InputError
from .designs.layout import columns, spans
from .designs.naming import Naming
from .metrics.definition import Measure
from .problem import Problem


def _depends_on_vote(problem: Problem, measures: list[Measure], span: slice) -> bool:
    """A plug-in does not say whether it reads the vote, so it is tried on designs that differ in nothing else."""
    designs = problem.space.sample(16, np.random.default_rng(0))
    module = problem.system.modules[problem.space.spans.index(span)]
    counts, _, _, votes = columns(module, (others := designs.copy())[:, span])
    n = counts.sum(axis=1)
    votes[:] = np.where(votes < n, n, np.maximum(n - 1, 1))
    try:
        before, after = problem.values(designs, measures), problem.values(others, measures)
    except (InputError, OutOfReach):
        return True
    return (n == 1).all() or not all(np.array_equal(before[key], after[key], equal_nan=True) for key in before)


def _modules_without_voter(problem: Problem) -> list[str | None]:
    """The objectives and requirements decide. If those are only costs, the available metrics do."""
    asked = [criterion.measure for criterion in problem.criteria]
    found = []
    for index, (module, span) in enumerate(zip(problem.system.modules, spans(problem.system.modules), strict=True)):
        own = (each for each in problem.metrics.available if each.module in (None, index))
        telling = [
            m
            for m in asked
            if m.module in (None, index) and (m.definition.acts_as.reads_vote or m.definition.is_plug_in)
        ]
        if problem.system.spec.lanes or any(m.definition.acts_as.reads_vote for m in telling or own):
            continue
        plug_ins = telling or [
            m for m in problem.metrics.available if m.definition.is_plug_in and m.module in (None, index)
        ]
        if not plug_ins or not _depends_on_vote(problem, plug_ins, span):
            found.append(module.name)
    return found


def naming_of(problem: Problem) -> Naming:
    system = problem.system
    intervals = {
        module.name or "": {row.name: row.test_interval for row in module.versions.rows if row.test_interval}
        for module in system.modules
    }
    with clock.allowing(np.inf):
        without_voter = _modules_without_voter(problem)
    return Naming(without_voter, intervals if system.is_safety_function else None, system.spec.time_unit)
