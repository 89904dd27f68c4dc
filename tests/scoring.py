"""Scored designs, as the analyses and the report get them."""

import nvpopt
from nvpopt.analysis.designs import named
from nvpopt.answers.finding import legend_of
from nvpopt.answers.records import DesignEntry
from nvpopt.answers.scores import Entries, Scores
from nvpopt.api.study import checked
from nvpopt.models.registry import problem_of
from nvpopt.report.formatting.numbers import Legend


def scored(**keys):
    """The designs under `designs`, in a study made of `keys`."""
    problem = problem_of(checked(nvpopt.Study(**keys)))
    return Scores(problem, *named(problem.study, None))


def design_of(*versions, **keys):
    return {"versions": dict.fromkeys(versions, 1), **keys}


def first_entry(scores):
    return Entries(scores, DesignEntry)[0]


def legend_for(scores):
    return Legend(legend_of(scores.problem, scores.naming))
