"""Choosing the design and the figure that `export` writes as a fault tree."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...answers.commands import Exported
from ...answers.finding import Finding, of_designs
from ...answers.labels import presentation_of
from ...answers.records import DesignEntry
from ...answers.scores import Entries, Scores
from ...evaluators.base import Array
from ...models.parts.curve_book import has_tests
from ...models.sources import ignored_by, stated_anywhere
from ...problems.metrics.batch import Batch
from ...problems.metrics.presentation import When
from ...problems.problem import Problem
from ...running.runner import Runner
from ...study.errors import InputError, listed
from ..designs import Designs, named
from ..diagnostics.readings import (
    TOP_EVENTS,
    asked_figures,
    available_top_events,
    course_of,
    obstacle,
    readable_figures,
    top_event_of,
)
from ..solve import solving
from ..warnings.cautions import cautions_for
from .design_tree import DesignTree
from .open_psa import MISSION_TIME

_STEPS_OF_A_MEAN = 50_000


def _design(problem: Problem, chosen: Designs, runner: Runner) -> tuple[Array, list[str], list[str]]:
    if chosen is None and (len(problem.objectives) == 1 or not problem.system.spec.designs):
        return solving.optimum(problem, runner)
    designs, names = named(problem.study, chosen)
    warnings = []
    if len(names) > 1:
        warnings.append(f"The tree is that of '{names[0]}', and not of {listed(names[1:])}. Name one with --design.")
    return designs[:1], names[:1], warnings


def _wanted(problem: Problem, metric: str | None) -> list[str]:
    """The figure that is named; or else those that the study asks for; or else those that count every source."""
    if metric is not None:
        return [top_event_of(problem, problem.metrics.require(metric, problem.study.document.place()))]
    by_all_sources = [
        name
        for name in available_top_events(problem)
        if presentation_of(name).all_sources and presentation_of(name).top_event is When.OVERALL
    ]
    return asked_figures(problem) or by_all_sources or readable_figures(problem)


def _figure(problem: Problem, metric: str | None) -> str:
    """The first of the wanted figures that a tree can express."""
    wanted = _wanted(problem, metric)
    for name in wanted:
        if not obstacle(problem, name):
            return name
    what = f"{wanted[0]}, which {obstacle(problem, wanted[0])}" if wanted else "a design without data on its failures"
    others = readable_figures(problem)
    remedy = "The study has no figure that one can."
    if others:
        remedy = f"Export a narrower figure with --metric {' or '.join(others[:3])}."
    raise InputError(f"{problem.study.document.place()}: a fault tree cannot express {what}. {remedy}")


def _instant(whole: Batch, figure: str) -> tuple[str, float, float]:
    """What the tree's top event is, its probability, and the time at which it is taken."""
    system, presentation = whole.system, presentation_of(figure)
    course = course_of(figure, system)
    if course is None:
        return figure, float(whole.metric(figure)[0]), system.mission_time
    if presentation.top_event is When.WORST:
        return figure, float(whole.metric(figure)[0]), float(course.summary(whole).worst_time[0])
    # A tree has no mean over time, so the horizon stands in for it.
    horizon = system.spec.horizon or 0.0
    assert presentation.failure is not None
    top_event = TOP_EVENTS.get((When.END, presentation.failure), f"{figure} at the horizon")
    return top_event, float(course.at(whole, np.array([horizon])).bad[0, 0]), horizon


def _limits(problem: Problem, figure: str, top_event: str, was_named: bool) -> Iterator[str]:
    """What the tree does not say."""
    if top_event != figure:
        yield f"A fault tree has no mean over time, so this one gives {top_event}, and not {figure}."
    ignored = ignored_by(problem.metrics.measure(figure).metric, stated_anywhere(problem.system))
    if ignored:
        yield f"Like {figure}, the tree leaves out {listed(ignored)}."
    others = [name for name in dict.fromkeys(asked_figures(problem)) if name != figure]
    if others and not was_named:
        yield f"The tree says nothing about {listed(others)}."


def _time_to_set(problem: Problem, figure: str, time: float) -> str:
    unit = problem.system.spec.time_unit or "the study's unit"
    text = f"Set the tool's mission time, in {unit}: scram --probability true --mission-time {time:.15g}."
    if presentation_of(figure).top_event is When.OVERALL and course_of(figure, problem.system):
        text += f" With --sil true --time-step {time / _STEPS_OF_A_MEAN:.3g}, its PFDavg is {figure}."
    return text


def export(problem: Problem, chosen: Designs, metric: str | None, runner: Runner) -> Finding:
    figure = _figure(problem, metric)
    designs, names, warnings = _design(problem, chosen, runner)
    scores, whole = Scores(problem, designs, names), problem.metrics.batch(designs)
    top_event, value, time = _instant(whole, figure)
    limits = list(_limits(problem, figure, top_event, was_named=metric is not None))
    summary = f"The top event of '{names[0]}' is {top_event}, for which nvpopt gives {value:.9g}."
    if has_tests(problem.system):
        time *= 1 - 1e-12  # just before a test that falls on it
    tree, cautions = DesignTree(whole, figure), cautions_for(scores, optimised=False)
    if MISSION_TIME in tree.writer.text(tree.top, ""):
        limits.insert(0, _time_to_set(problem, figure, time))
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
