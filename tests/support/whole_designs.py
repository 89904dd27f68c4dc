"""What a metric's bound says of a whole design. With nothing left to choose, a good bound is the figure or near it."""

import numpy as np
from helpers import inner_problem

from nvpopt.analysis.designs import named
from nvpopt.problems.metrics.criterion import Criterion
from nvpopt.solvers.bounds.finished import FinishedOutlook
from nvpopt.solvers.bounds.relaxation import Relaxation
from nvpopt.solvers.bounds.sums import Sums


def relaxation_of(metric, **keys):
    problem = inner_problem(**keys)
    measure = problem.metrics.measure(metric)
    problem = problem.variant([Criterion(measure, 1 if measure.lower_is_better else -1)], [])
    return Relaxation.of(problem, Sums(problem), problem.criteria)


def outlook_of(metric, design, **keys):
    relaxation = relaxation_of(metric, **keys)
    designs, *_ = named(relaxation.problem.study, design)
    batch = relaxation.problem.metrics.batch(designs, module=0)
    ((_, members, m),) = batch.shapes()
    return FinishedOutlook(relaxation, batch, members, m)


def bound_of(metric, design, **keys):
    """Beyond any sum over rows. For a probability it is the least chance of the bad outcome."""
    outlook = outlook_of(metric, design, **keys)
    return np.asarray(outlook.relaxation.bounded[0].bound.in_module(outlook)).item()


def is_just_below(bound, figure, within=1e-5):
    return (1 - within) * figure <= bound <= (1 + 1e-12) * figure


def two_of_three_fail(bad):
    return 3 * bad**2 - 2 * bad**3


THREE = {"versions": {"a": 3}}
"""A vote of two among three copies."""
