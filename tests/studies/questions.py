"""Objectives and limits that make a search work: each limit cuts off the best design so far, and leaves many others."""

from dataclasses import dataclass
from functools import cache

import numpy as np

import nvpopt

from . import plugins
from .oracle import every_design, keeps_rules

GROUPS = {
    "vote": ["vote"],
    "time": ["execution time"],
    "availability": ["availability", "outage rate"],
    "proof tests": ["availability", "outage rate", "spurious trips"],
    "mission": ["mission"],
    "lanes": ["lanes"],
    "observed": ["observed"],
    "fixed parts": ["service", "mission loss"],
    "common cause": ["service", "mission loss"],
    "capacity": ["service", "mission loss"],
}
"""For each topic, the groups in `nvpopt.metrics()` that it gives data to."""

SPENDING = 5 * ["total_cost"] + 2 * ["build_cost", "weight", "heat"]
SPENDING += ["version_count", "hardware_count", "maintenance_cost", "downtime_cost"]
BAD_WAY_SHARE = 0.07
TRIES = 8


@cache
def _built_in_metrics():
    table = nvpopt.metrics()
    return table[table.group.isin([group for groups in GROUPS.values() for group in groups])].to_dict("index")


def qualities(topics, joint_only=False):
    """The built-in metrics, other than costs, that a study with these topics may have."""
    groups = [group for topic in topics for group in GROUPS.get(topic, ())]
    table = _built_in_metrics()
    names = []
    for name, metric in table.items():
        across = metric["across_modules"]
        if across.startswith("as "):  # a complement
            across = table[across.removeprefix("as ")]["across_modules"]
        if metric["group"] in groups and (across == "jointly" or not joint_only):
            names.append(name)
    if "answers" in topics and not joint_only:
        names += ["complexity_per_request", "weight_per_request"]
    return names


def _higher_is_better(name):
    if name in plugins.PLUGINS:
        return plugins.PLUGINS[name].metric.better == "higher"
    return name in _built_in_metrics() and _built_in_metrics()[name]["better"] == "higher"


class DullStudy(Exception):
    """This draw allows no question that is worth asking."""


@dataclass(frozen=True)
class Push:
    """A metric, and the way in which it is pushed."""

    label: str
    sign: int
    """1 pushes it down, and −1 up."""
    keys: np.ndarray
    """The metric times the sign, for each design."""

    def limit(self, key):
        return f"{self.label} {'<=' if self.sign > 0 else '>='} {float(self.sign * key)!r}"

    def reversed(self):
        return Push(self.label, -self.sign, -self.keys)


class Question:
    """It grows by one objective or limit at a time, and knows which designs are still feasible."""

    def __init__(self, rng, keys, topics, bad_way_share=BAD_WAY_SHARE):
        self.bad_way_share = bad_way_share
        self.rng, self.catalogue, self.topics = rng, keys, topics
        self.study = nvpopt.Study(**keys)
        self.designs = every_design(self.study)
        if {"rules", "capacity"} & topics or "structure" in keys:
            self.designs = self.designs[keeps_rules(self.study, self.designs)]
        if len(self.designs) < 30:
            raise DullStudy
        self.problem = nvpopt.Problem(self.study)
        self.feasible = np.ones(len(self.designs), dtype=bool)
        self.objectives, self.limits = [], []

    def spending(self):
        return self.rng.choice(SPENDING)

    def quality(self):
        if "plug-ins" in self.topics and self.rng.random() < 0.8:
            return plugins.random_plugin(self.rng, self.catalogue)
        return self.rng.choice(qualities(self.topics))

    def _labels(self, name):
        """The metric of the system and of one module, in the order in which to try them."""
        if "modules" not in self.catalogue:
            return [name]
        labels = [name, f"{self.rng.choice(self.catalogue['modules'])['name']}.{name}"]
        if self.rng.random() < 0.1:
            labels.reverse()
        return labels

    def _push(self, name):
        """None if the study lacks the metric, or if that hardly tells the feasible designs apart."""
        if name in plugins.PLUGINS:
            plugins.register([name])
            self.problem = nvpopt.Problem(self.study)
        for label in self._labels(name):
            try:
                values = self.problem.evaluate(self.designs, [label])[label]
            except nvpopt.InputError as error:
                if any(reason in str(error) for reason in (" needs ", "each module only", "charged once")):
                    continue
                raise
            if len(np.unique(values[self.feasible & np.isfinite(values)])) < 3:
                return None
            upwards = _higher_is_better(name) != (self.rng.random() < self.bad_way_share)
            sign = -1 if upwards else 1
            return Push(label, sign, sign * values)
        return None

    def _pushes(self, draw_name):
        for _ in range(TRIES):
            push = self._push(draw_name())
            if push and push.label not in [objective.label for objective in self.objectives]:
                yield push

    def add_objective(self, draw_name):
        push = next(self._pushes(draw_name), None)
        if push is None:
            raise DullStudy
        self.objectives.append(push)
        self.feasible &= ~np.isnan(push.keys)

    def _cut(self, push):
        """Add a limit that the designs which lead in the first objective miss, and some other meets exactly."""
        goal = self.objectives[0].keys
        leaders = self.feasible & (goal == goal[self.feasible].min())
        best_of_leaders = np.nan_to_num(push.keys[leaders], nan=np.inf).min()
        better = np.sort(push.keys[self.feasible & np.isfinite(push.keys) & (push.keys < best_of_leaders)])
        if len(better) < 8:
            return False
        key = better[int(len(better) * self.rng.uniform(0.15, 0.7))]
        self.limits.append(push.limit(key))
        self.feasible &= push.keys <= key
        return True

    def add_limit(self, draw_name):
        """Returns the metric that was limited, or None if none was found that would bind."""
        for push in self._pushes(draw_name):
            if self._cut(push):
                return push
        return None

    def add_second_limit(self, push):
        """Limit a metric again: from the other side if that can bind, and else more tightly."""
        if not self._cut(push.reversed()):
            self._cut(push)

    def make_infeasible(self, push):
        """Ask for a value that some designs reach, but none of the feasible ones."""
        out_of_reach = push.keys[np.isfinite(push.keys) & (push.keys < push.keys[self.feasible].min())]
        if len(out_of_reach):
            self.limits.append(push.limit(out_of_reach.max()))

    def keys(self):
        """The keys of the whole study."""
        asked = {
            "minimize": [push.label for push in self.objectives if push.sign > 0],
            "maximize": [push.label for push in self.objectives if push.sign < 0],
            "subject_to": self.limits,
        }
        return self.catalogue | {key: items for key, items in asked.items() if items}


def random_question(rng, keys, topics, fronts=True):
    """The keys of a catalogue, with objectives and limits added."""
    question = Question(rng, keys, topics)
    spending, quality = question.spending, question.quality
    shapes = [([spending], quality)] * 4 + [([quality], spending)] * 3
    if fronts:
        shapes += [([spending, quality], quality)] * 2 + [
            ([spending, quality, rng.choice([spending, quality])], quality)
        ]
    objectives, opposed = rng.choice(shapes)
    for draw_name in objectives:
        question.add_objective(draw_name)

    if len(objectives) > 1 and rng.random() < 0.5:
        return question.keys()
    limited = question.add_limit(opposed)
    if limited is None:
        raise DullStudy
    for _ in range(rng.choice([0, 0, 1, 1, 2])):
        question.add_limit(rng.choice([spending, quality]))
    if rng.random() < 0.12:
        question.add_second_limit(limited)
    if rng.random() < 0.1:
        question.make_infeasible(rng.choice([limited, question.objectives[0]]))
    return question.keys()
