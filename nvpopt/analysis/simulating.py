"""Playing out designs in seeded chunks, and setting each estimate beside the analytic value."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from .. import clock
from ..answers.as_json import to_data
from ..answers.commands import Simulation
from ..answers.finding import Finding
from ..answers.records import Estimates, Simulated, SimulatedDesign
from ..answers.scores import Entries, Scores
from ..clock import Stopped
from ..evaluators.base import Array
from ..models.metrics.availability import UP
from ..models.metrics.service import SERVICE, varies_in_time
from ..models.registry import BUILT_IN, problem_of
from ..problems.metrics.batch import Batch
from ..problems.problem import Problem
from ..running.runner import Runner
from ..simulation.attrition import play_attrition
from ..simulation.missions import play_runs, whole_missions
from ..simulation.outages import play_outage_rate, play_outages, play_service
from ..simulation.runs import play_lanes, play_task
from ..simulation.sampler import Estimate, Plays, tally
from ..simulation.verdict import CONFIDENCE, verdict_of
from ..study.errors import InputError
from .designs import Designs, NoDesign, named
from .diagnostics.curves import drawings
from .solve import solving
from .warnings.cautions import cautions_for

_PLAYS = {
    "unreliability": "task",
    "max_unavailability": "outages",
    "run_failure_probability": "runs",
    "initial_unacceptable_probability": "lanes",
    "service_unreliability": "service",
    "mission_loss_probability": "attrition",
    "outage_rate": "outage rate",
}
"""What is played where a design has this metric."""


class _Chunk(NamedTuple):
    """Some samples of one play. Their number depends on the design alone, so no estimate depends on the workers."""

    row: int
    play: str
    module: int | None
    extra: Any
    number: int
    size: int


def _batch(problem: Problem, designs: Array, row: int, module: int | None) -> Batch:
    whole = problem.metrics.batch(designs[[row]])
    return whole if module is None else whole.modules[module]


def _play(shared: tuple[Problem, Array, int], item: list[Any]) -> dict[str, list[float]]:
    (problem, designs, seed), chunk = shared, _Chunk(*item)
    batch = _batch(problem, designs, chunk.row, chunk.module)
    rng = np.random.default_rng(
        [seed, chunk.row, list(_PLAYS.values()).index(chunk.play), chunk.module or 0, chunk.number]
    )
    plays: Plays
    match chunk.play:
        case "task":
            plays = play_task(batch, rng, chunk.size, timed=chunk.extra)
        case "outages":
            plays = play_outages(batch, rng, chunk.size, worst_time=chunk.extra)
        case "service":
            plays = play_service(batch, rng, chunk.size, worst_time=chunk.extra)
        case "attrition":
            plays = play_attrition(batch, rng, chunk.size)
        case "outage rate":
            plays = play_outage_rate(batch, rng, chunk.size)
        case _:
            plays = (play_runs if chunk.play == "runs" else play_lanes)(batch, rng, chunk.size)
    return {name: tally(*samples) for name, samples in plays.items()}


def _chunks(scores: Scores, samples: int) -> Iterator[_Chunk]:
    problem = scores.problem
    for row in range(len(scores)):
        whole = _batch(problem, scores.designs, row, None)
        widest = max(len(each.members) ** (2 if problem.system.related.pair else 1) for each in whole.modules)
        size = ceil(
            samples / ceil(samples / min(25_000, 4e6 / max(widest, len(whole.modules) + len(problem.system.fixed))))
        )
        for measure in problem.metrics.available:
            play, own = _PLAYS.get(measure.name), measure.metric.across == "none"
            if play is None or (measure.module is not None) != (own and problem.system.is_composite):
                continue
            if np.isnan(scores.values[measure.label][row]) or problem.metrics.registry[measure.name].model.name in (
                "plug-in",
                "cost",
            ):
                continue
            extra: Any = "expected_time" in scores.values and all(each.columns.hardware.any() for each in whole.modules)
            if play == "outages":
                extra = float(UP.summary(whole).worst_time[0])
            module = (measure.module or 0) if own else None
            if play == "service":
                batch = _batch(problem, scores.designs, row, module)
                extra = float(SERVICE.summary(batch).worst_time[0]) if varies_in_time(problem.system) else None
            yield from (_Chunk(row, play, module, extra, number, size) for number in range(ceil(samples / size)))


def _compared(scores: Scores, row: int, module: int | None, estimates: dict[str, Estimate]) -> dict[str, Simulated]:
    modules, found = scores.problem.system.modules, {}
    prefix = f"{modules[module].name}." if module is not None and scores.problem.system.is_composite else ""
    for name, estimate in estimates.items():
        if prefix + name in scores.values and not np.isnan(analytic := scores.values[prefix + name][row]):
            metric = BUILT_IN[name].metric
            found[prefix + name] = own = verdict_of(estimate, analytic, metric.probability)
            if metric.complement:
                other = metric.name if name == metric.complement else metric.complement
                estimated, low, high = (None if x is None else 1 - x for x in (own.estimate, own.high, own.low))
                analytic = scores.values[prefix + other][row]
                found[prefix + other] = replace(own, estimate=estimated, low=low, high=high, analytic=analytic)
    for name, definition in BUILT_IN.items():
        if definition.same_as and prefix + name in scores.values and prefix + definition.same_as in found:
            found[prefix + name] = found[prefix + definition.same_as]
    return found


def _estimates(batch: Batch, tallies: dict[str, list[list[float]]], rng: np.random.Generator) -> dict[str, Estimate]:
    estimates = {name: Estimate.of(sums, BUILT_IN[name].metric.probability) for name, sums in tallies.items()}
    if "mean_unavailability" in estimates:
        estimates["downtime"] = estimates["mean_unavailability"].times(batch.system.spec.horizon or 0.0)
    if "mean_run_time" in estimates:
        with suppress(Stopped):
            estimates |= whole_missions(batch, rng, estimates)
    return estimates


def _designs(problem: Problem, chosen: Designs, runner: Runner) -> tuple[Array, list[str], list[str]]:
    """Those that are asked for; or else the study's own, and its optimum if it has one objective."""
    designs, names = named(problem.study, chosen)
    if chosen is None and not names:
        return solving.optimum(problem, runner)
    if chosen is not None or len(problem.objectives) != 1:
        return designs, names, []
    try:
        best, _, doubts = solving.optimum(problem, runner)
    except NoDesign as error:
        why = "no design meets the requirements" if error.status == "infeasible" else "no feasible design was found"
        return designs, names, [f"No optimum is simulated, since {why}."]
    if (designs == best).all(axis=1).any():
        return designs, names, doubts
    return np.vstack([designs, best]), [*names, "best" if "best" not in names else "best (the optimum)"], doubts


def simulate(problem: Problem, chosen: Designs, samples: int, runner: Runner) -> Finding:
    if not 100 <= samples <= 10**10:
        raise InputError(f"samples is {samples}. Give from 100 to {10**10:,}.")
    study, (designs, names, warnings) = problem.study, _designs(problem, chosen, runner)
    own = chosen is not None or bool(study.spec.designs)
    scores = Scores(problem, designs, names)
    # In this order, a simulation that is stopped has played everything about equally often.
    if not (chunks := sorted(_chunks(scores, samples), key=lambda chunk: chunk.number * chunk.size)):
        clock.check()
        raise InputError(
            f"{study.document.place()}: there is nothing to simulate. Add the data of a reliability, "
            "availability, mission or lane model; 'nvpopt metrics' lists what each needs."
        )
    played = runner.map("chunks", _play, (problem_of(study), designs, runner.seed), chunks, needed=1, given=designs)
    tallies: dict[tuple[int, int | None], dict[str, list[list[float]]]] = defaultdict(lambda: defaultdict(list))
    for chunk, found in zip(chunks, played, strict=False):
        for name, sums in found.items():
            tallies[chunk.row, chunk.module][name].append(sums)
    simulated: list[dict[str, Simulated]] = [{} for _ in names]
    with clock.grace():
        for (row, module), figures in tallies.items():
            rng = np.random.default_rng([runner.seed, row, len(_PLAYS), module or 0])
            simulated[row] |= _compared(
                scores, row, module, _estimates(_batch(problem, designs, row, module), figures, rng)
            )
    rows = []
    for (name, _, design, _), found in zip(scores.plain(slice(None)), simulated, strict=True):
        rows += [
            {"name": name, "metric": label, **to_data(figures), "design": scores.naming.describe(design)}
            for label, figures in found.items()
        ]
        if wrong := [label for label, figures in found.items() if figures.verdict == "disagrees"]:
            warnings.append(f"For '{name}' the simulation disagrees with the analytic {', '.join(wrong)}.")
    cautions, done = cautions_for(scores, optimised=not own), samples * len(played) // len(chunks)
    answer = Simulation(
        name=study.spec.name,
        warnings=[*warnings, *cautions["warnings"]],
        caveats=[*cautions["caveats"], *runner.stop_warnings(f"it has about {done:,} of the {samples:,} samples")],
        seed=runner.seed,
        stopped=runner.stopped,
        samples=done,
        confidence=CONFIDENCE,
        designs=Entries(scores, SimulatedDesign, [Estimates(simulated=figures) for figures in simulated]),
    )
    return Finding(answer, lambda: rows, problem, partial(drawings, problem, designs[:6], names[:6]))
