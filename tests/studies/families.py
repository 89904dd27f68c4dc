"""The families of random studies."""

import copy
from contextlib import suppress
from functools import cache
from random import Random

import numpy as np

import nvpopt

from . import plugins
from .catalogues import catalogue, random_topics, with_shared_tables
from .oracle import front_of
from .questions import DullStudy, Question, qualities, random_question
from .uncertain import with_uncertainty

FEWEST_FRONT_POINTS = 8


def _one_module(rng):
    topics = random_topics(rng)
    return random_question(rng, catalogue(rng, topics, 1), topics)


def _series(rng):
    topics = random_topics(rng)
    return random_question(rng, catalogue(rng, topics, rng.choice([2, 2, 3, 3, 4])), topics)


def _structure(rng):
    topics = random_topics(rng, ["vote", "availability"])
    return random_question(rng, catalogue(rng, topics, rng.choice([1, 2, 3, 3, 4]), structured=True), topics)


def _robust(rng):
    """Most have one module, since only there do bounds prove the answer. Each design is scored once for each sample."""
    structured = rng.random() < 0.15
    models = ["vote", "availability"] if structured else ["vote", "vote", "availability", "time", "lanes"]
    topics = random_topics(rng, models)
    keys = catalogue(rng, topics, rng.choice([1, 1, 1, 1, 2]), structured, most=600)
    return with_uncertainty(rng, random_question(rng, keys, topics, fronts=False))


def _front(rng):
    """Modules in series, with a cost against a metric that is no sum or product over them."""
    topics = random_topics(rng, [rng.choice(["availability", "availability", "time"])])
    topics -= {"ties", "edges", "rare failures"}  # they leave too few points
    topics -= {"proof tests", "plug-ins"}
    if rng.random() < 0.6:
        topics.discard("fixed parts")  # they make each design slow to score
    question = Question(rng, catalogue(rng, topics, rng.choice([2, 3, 3]), most=1000), topics, bad_way_share=0)
    question.add_objective(lambda: rng.choice(["total_cost", "total_cost", "build_cost"]))
    question.add_objective(lambda: rng.choice(qualities(topics, joint_only=True)))
    if rng.random() < 0.3:
        question.add_limit(lambda: rng.choice(["weight", "heat"]))

    of_one_module = any("." in push.label for push in question.objectives)
    points = np.column_stack([push.keys for push in question.objectives])[question.feasible]
    if of_one_module or len(front_of(np.nan_to_num(points))) < FEWEST_FRONT_POINTS:
        raise DullStudy
    return question.keys()


def _capacity(rng):
    """The other families have a demand now and then. Few of their studies in series have room for one."""
    topics = random_topics(rng, ["vote", "availability"]) | {"capacity"}
    return random_question(rng, catalogue(rng, topics, rng.choice([1, 1, 2, 2, 3]), most=700), topics)


def _old_plant(rng):
    """Groups, wear and tests that miss all at once, and often a fault tolerance. In the others they seldom meet."""
    topics = random_topics(rng, ["availability"]) | {"common cause", "old plant"}
    topics -= {"plug-ins", "related faults", "edges"}
    is_structured = rng.random() < 0.4
    keys = catalogue(rng, topics, rng.choice([1, 2, 2, 3]), is_structured, most=250)
    if nvpopt.Problem(nvpopt.Study(**keys)).size < 100:
        raise DullStudy
    question = Question(rng, keys, topics)
    if not is_structured and rng.random() < 0.6:
        question.feasible &= question.problem.evaluate(question.designs, ["fault_tolerance"])["fault_tolerance"] >= 1
        question.limits.append("fault_tolerance >= 1")
    objective, opposed = rng.sample([question.spending, question.quality], 2)
    question.add_objective(objective)
    if not question.add_limit(opposed):
        raise DullStudy
    return question.keys()


FAMILIES = {
    "one module": _one_module,
    "series": _series,
    "structure": _structure,
    "robust": _robust,
    "front": _front,
    "capacity": _capacity,
    "old plant": _old_plant,
}


@cache
def _drawn(seed, family):
    rng = Random(f"{family} {seed}")
    keys = None
    while keys is None:
        with suppress(DullStudy), plugins.on_trial():
            keys = FAMILIES[family](rng)
    if "modules" in keys and "uncertain" not in keys and rng.random() < 0.3:
        keys = with_shared_tables(keys)
    if keys.get("minimize") == ["total_cost"] and "maximize" not in keys and rng.random() < 0.2:
        del keys["minimize"]  # it is the default
    return keys


def random_keys(seed, family):
    """The keys of `random_study(seed, family)`, to read or to change. The plug-ins that they name are registered."""
    keys = copy.deepcopy(_drawn(seed, family))
    limited = [limit.split()[0] for limit in keys.get("subject_to", [])]
    plugins.register([*keys.get("minimize", []), *keys.get("maximize", []), *limited])
    return keys


def random_study(seed, family=None):
    """A study of a few hundred to 1,500 designs. With no family, the seeds take turns at one module and a series.

    Its plug-ins end with the test, so call this in each test that uses the study. Only the first call is slow.
    """
    return nvpopt.Study(**random_keys(seed, family or ["one module", "series"][seed % 2]))
