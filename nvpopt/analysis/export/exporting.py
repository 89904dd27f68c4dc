"""Choosing the design and the figure that `export` writes as a fault tree."""

from __future__ import annotations

import numpy as np

from ...answers.commands import Exported
from ...answers.finding import Finding, of_designs
from ...answers.records import DesignEntry
from ...answers.scores import Entries, Scores
from ...evaluators.base import Array
from ...models.metrics.availability import UP
from ...models.metrics.service import SERVICE, varies_in_time
from ...models.parts.curve_book import has_tests
from ...models.sources import ignored_by, stated_anywhere
from ...problems.metrics.batch import Batch
from ...problems.problem import Problem
from ...running.runner import Runner
from ...study.errors import InputError, listed
from ..designs import Designs, named
from ..diagnostics.readings import asked_figures, failure_name, obstacle, readable_figures
from ..solve import solving
from ..warnings.cautions import cautions_for
from .design_tree import DesignTree


def _design(problem: Problem, chosen: Designs, runner: Runner) -> tuple[Array, list[str], list[str]]:
    if chosen is None and (len(problem.objectives) == 1 or not problem.system.spec.designs):
        return solving.optimum(problem, runner)
    designs, names = named(problem.study, chosen)
    others = (
        [f"The tree is that of '{names[0]}', and not of {listed(names[1:])}. Name one with --design."]
        if names[1:]
        else []
    )
    return designs[:1], names[:1], others


def _figure(problem: Problem, metric: str | None) -> str:
    """The one that is named; or else that the study asks for; or else the one that counts every source."""
    place, available = problem.study.document.place(), {each.label for each in problem.metrics.available}
    if metric is not None:
        wanted = [failure_name(problem.metrics.require(metric, place).label)]
    else:
        whole: list[str] = [name for name in ("service_unreliability", "mission_loss_probability") if name in available]
        wanted = asked_figures(problem) or whole or [*readable_figures(problem)]
    if found := [name for name in wanted if not obstacle(problem, name)]:
        return found[0]
    others = [*dict.fromkeys(readable_figures(problem))]
    remedy = (
        f"Export a narrower figure with --metric {' or '.join(others[:3])}."
        if others
        else "The study has no figure that one can."
    )
    what = f"{wanted[0]}, which {obstacle(problem, wanted[0])}" if wanted else "a design without data on its failures"
    raise InputError(f"{place}: a fault tree cannot express {what}. {remedy}")


def _instant(whole: Batch, figure: str) -> tuple[str, float, float]:
    """What the tree's top event is, its probability, and the time at which it is taken."""
    system, course = whole.system, SERVICE if "service" in figure else UP
    if figure == "unreliability" or "mission" in figure or (course is SERVICE and not varies_in_time(system)):
        return figure, float(whole.metric(figure)[0]), system.mission_time
    if figure.startswith("max_"):
        return figure, float(whole.metric(figure)[0]), float(course.summary(whole).worst_time[0])
    horizon = system.spec.horizon or 0.0
    value = float(course.at(whole, np.array([horizon])).bad[0, 0])
    return "service_unreliability at the horizon" if course is SERVICE else "final_unavailability", value, horizon


def export(problem: Problem, chosen: Designs, metric: str | None, runner: Runner) -> Finding:
    figure = _figure(problem, metric)
    designs, names, warnings = _design(problem, chosen, runner)
    scores, whole = Scores(problem, designs, names), problem.metrics.batch(designs)
    top_event, value, time = _instant(whole, figure)
    limits = [f"A fault tree has no mean over time, so this one gives {top_event}, and not {figure}."] * (
        top_event != figure
    )
    if ignored := ignored_by(problem.metrics.measure(figure).metric, stated_anywhere(problem.system)):
        limits.append(f"Like {figure}, the tree leaves out {listed(ignored)}.")
    if others := [name for name in dict.fromkeys(asked_figures(problem)) if name != figure and metric is None]:
        limits.append(f"The tree says nothing about {listed(others)}.")
    summary = f"The top event of '{names[0]}' is {top_event}, for which nvpopt gives {value:.9g}."
    time *= 1 - 1e-12 * has_tests(problem.system)  # just before a test that falls on it
    tree, cautions = DesignTree(whole, figure, time), cautions_for(scores, optimised=False)
    answer = Exported(
        name=problem.system.spec.name,
        warnings=[*warnings, *cautions["warnings"]],
        caveats=[*limits, *cautions["caveats"]],
        designs=Entries(scores, DesignEntry),
        top_event=top_event,
        probability=value,
        tree=tree.writer.text(tree.top, " ".join([summary, *limits])),
    )
    return of_designs(answer, scores, dict)
