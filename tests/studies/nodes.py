"""What the tests of bounds share: studies of a wanted kind, and searches that have found nothing yet."""

from collections import defaultdict
from itertools import count, islice
from random import Random

import numpy as np

import nvpopt
from nvpopt.problems.metrics.criterion import Criterion, slack
from nvpopt.running.options import Options
from nvpopt.solvers.bounds.premises import with_sound_bounds
from nvpopt.solvers.nodes import count_of, joined
from nvpopt.solvers.search import Search

from .catalogues import catalogue
from .contract import problem_of
from .families import random_keys, random_study
from .tunings import PROOF_ALONE


def has_proof_tests(keys):
    return "test_interval" in str(keys)


def has_several_schedules(keys):
    return all(column in str(keys) for column in ("partial_test_interval", "overhaul_interval", "weibull_shape"))


def wears_smoothly(keys):
    return "weibull_shape" in str(keys) and is_smooth(keys)


def has_bounded_plugin(keys):
    question = str([keys.get(key) for key in ("minimize", "maximize", "subject_to")])
    return any(f"_{kind}" in question for kind in ("floor", "better", "worse", "sum_sum", "system_sum", "joint_sum"))


def is_smooth(keys):
    return not has_proof_tests(keys)


def nth_problem(family, number, is_wanted=bool):
    """Among the random studies of a family that are wanted. Its seed is printed, for when a test fails."""
    seeds = (seed for seed in count() if is_wanted(random_keys(seed, family)))
    seed = next(islice(seeds, number, None))
    print(f"random_study({seed}, '{family}')")
    return problem_of(random_study(seed, family))


def bounded_criteria(problem):
    """Each metric of the system that the study has the data for and that declares a bound, pushed its good way."""
    by_metric = {measure.metric.name: measure for measure in problem.metrics.available if measure.module is None}
    criteria = [Criterion(measure, 1 if measure.lower_is_better else -1) for measure in by_metric.values()]
    return [criterion for criterion in criteria if criterion.bound.in_module]


def fresh_search(problem, tuning=PROOF_ALONE):
    return Search.start(with_sound_bounds(problem), Options(), tuning)


def nodes_by_depth(tree):
    """All nodes that branching makes, with no pruning beyond its own."""
    groups = defaultdict(list, {0: [tree.root()]})
    found = {}
    for depth in range(tree.leaf_depth + 1):
        if groups[depth] and count_of(joined(groups[depth])):
            found[depth] = joined(groups[depth])
            for child_depth, children in tree.branch(depth, found[depth]) if depth < tree.leaf_depth else ():
                groups[child_depth].append(children)
    return found


def positions_in(rows, wanted):
    """Where each wanted row is among the rows, or −1."""
    position_of = {tuple(row): position for position, row in enumerate(rows.tolist())}
    return np.array([position_of.get(tuple(row), -1) for row in wanted.tolist()], dtype=int)


def assert_at_most(bounds, scores, what=""):
    """A bound of NaN says that a score is undefined, so it is right only where that is NaN too."""
    with np.errstate(invalid="ignore"):
        holds = (bounds <= scores) | (bounds <= scores + slack(scores) / 4) | np.isnan(scores)
    assert holds.all(), f"{what}: the bounds {bounds[~holds][:3]} pass the scores {scores[~holds][:3]}"


def problem_with_demand(number, module_count, structured=False):
    """A catalogue with capacities, and the data of every metric that counts them. Every third has proof tests."""
    rng = Random(f"demand {number} {module_count} {structured}")
    topics = {"capacity", "availability"}
    topics |= {topic for topic in ("common cause", "fixed parts", "related faults") if rng.random() < 0.5}
    if number % 3 == 2:
        topics.add("proof tests")
    keys = catalogue(rng, topics, module_count, structured, most=150)
    return problem_of(nvpopt.Study(**keys, minimize="total_cost"))
