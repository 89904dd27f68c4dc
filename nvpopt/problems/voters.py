"""How a study names its designs. Every design holds a vote, but it means nothing where no metric reads it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .. import clock
from ..evaluators.base import OutOfReach
from ..study.errors import InputError
from .designs.layout import columns
from .designs.naming import Naming
from .metrics.definition import Measure
from .problem import Problem

_TRIAL_DESIGNS = 16
"""On how many designs a plug-in is tried. The outcome decides only how designs are written, and no figure."""


def _depends_on_vote(problem: Problem, plug_ins: list[Measure], module: int) -> bool:
    """A plug-in does not say whether it reads the vote, so it is tried on designs that differ in nothing else."""
    designs = problem.space.sample(_TRIAL_DESIGNS, np.random.default_rng(0))
    changed = designs.copy()
    counts, _, _, votes = columns(problem.system.modules[module], changed[:, problem.space.spans[module]])
    n = counts.sum(axis=1)
    votes[:] = np.where(votes < n, n, np.maximum(n - 1, 1))

    # Where the trial tells nothing, the vote is shown.
    if (n == 1).all():
        return True
    try:
        before = problem.values(designs, plug_ins)
        after = problem.values(changed, plug_ins)
    except (InputError, OutOfReach):
        return True
    return not all(np.array_equal(before[label], after[label], equal_nan=True) for label in before)


def _may_read_vote(measures: Iterable[Measure], module: int) -> list[Measure]:
    """Those measures that cover the module, and that read its vote or are plug-ins."""
    return [
        measure
        for measure in measures
        if measure.module in (None, module) and (measure.definition.acts_as.reads_vote or measure.definition.is_plug_in)
    ]


def _has_voter(problem: Problem, module: int) -> bool:
    """The objectives and requirements decide. If those are only costs, the available metrics do."""
    if problem.system.spec.lanes:
        return True
    asked = [criterion.measure for criterion in problem.criteria]
    deciding = _may_read_vote(asked, module) or _may_read_vote(problem.metrics.available, module)
    if any(measure.definition.acts_as.reads_vote for measure in deciding):
        return True
    return bool(deciding) and _depends_on_vote(problem, deciding, module)


def naming_of(problem: Problem) -> Naming:
    """How this problem's designs are written."""
    system = problem.system

    # An answer needs its names even when the time is up.
    with clock.allowing(np.inf):
        without_voter = [module.name for index, module in enumerate(system.modules) if not _has_voter(problem, index)]

    intervals = None
    if system.is_safety_function:
        intervals = {
            module.name or "": {row.name: row.test_interval for row in module.versions.rows if row.test_interval}
            for module in system.modules
        }
    # A name without a vote is read back with the lowest that `choose` allows.
    by_capacity = [
        module.name
        for module in system.modules
        if module.has_capacity and isinstance(module.choose.votes, tuple) and 1 in module.choose.votes
    ]
    has_answers = system.spec.outcomes is not None and system.spec.outcomes.answers is not None
    by_plurality = has_answers and all(None not in module.outcome_columns() for module in system.modules)
    return Naming(without_voter, intervals, system.spec.time_unit, by_capacity=by_capacity, by_plurality=by_plurality)
