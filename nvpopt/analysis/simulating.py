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
from ..answers.labels import label_of, other_side, presentation_of
from ..answers.records import Data, Estimates, Simulated, SimulatedDesign
from ..answers.scores import Entries, Scores
from ..clock import Stopped
from ..evaluators.base import Array
from ..models.parts.table import varies_in_time
from ..models.registry import BUILT_IN, problem_of
from ..models.system.questions import SERVICE, UP
from ..problems.metrics.batch import Batch
from ..problems.metrics.presentation import CurveKind, Play
from ..problems.problem import Problem
from ..running.runner import Runner
from ..simulation.attrition import play_attrition
from ..simulation.missions import play_runs, whole_missions
from ..simulation.outages import play_outage_rate, play_outages, play_service
from ..simulation.runs import play_lanes, play_task
from ..simulation.sampler import Estimate, Plays, tally
from ..simulation.trips import play_trips
from ..simulation.verdict import CONFIDENCE, verdict_of
from ..study.errors import InputError
from .designs import Designs, NoDesign, named
from .diagnostics.drawings import drawings
from .solve import solving
from .warnings.cautions import cautions_for

_CHUNK_SAMPLES, _CHUNK_DRAWS = 25_000, 4e6
"""A chunk has at most so many samples, and so many random draws in one array."""
_MOST_DRAWN = 6
_STREAM_OF_NO_PLAY = 7

_Tallies = dict[str, list[list[float]]]
"""By metric, the sums of each chunk."""


class _Chunk(NamedTuple):
    """Some samples of one play. Their number depends on the design alone, so no estimate depends on the workers."""

    row: int
    play: Play
    module: int | None
    setting: Any
    """For a task, whether it is timed. For outages and service, the worst time."""
    number: int
    size: int


def _batch(problem: Problem, designs: Array, row: int, module: int | None) -> Batch:
    whole = problem.metrics.batch(designs[[row]])
    return whole if module is None else whole.modules[module]


def _samples(chunk: _Chunk, batch: Batch, rng: np.random.Generator) -> Plays:
    match Play(chunk.play):
        case Play.TASK:
            return play_task(batch, rng, chunk.size, timed=chunk.setting)
        case Play.OUTAGES:
            return play_outages(batch, rng, chunk.size, worst_time=chunk.setting)
        case Play.SERVICE:
            return play_service(batch, rng, chunk.size, worst_time=chunk.setting)
        case Play.ATTRITION:
            return play_attrition(batch, rng, chunk.size)
        case Play.OUTAGE_RATE:
            return play_outage_rate(batch, rng, chunk.size)
        case Play.TRIPS:
            return play_trips(batch, rng, chunk.size)
        case Play.RUNS:
            return play_runs(batch, rng, chunk.size)
        case Play.LANES:
            return play_lanes(batch, rng, chunk.size)


def _play(shared: tuple[Problem, Array, int], item: list[Any]) -> dict[str, list[float]]:
    problem, designs, seed = shared
    chunk = _Chunk(*item)
    batch = _batch(problem, designs, chunk.row, chunk.module)
    rng = np.random.default_rng([seed, chunk.row, chunk.play, chunk.module or 0, chunk.number])
    return {name: tally(*samples) for name, samples in _samples(chunk, batch, rng).items()}


def _chunk_size(whole: Batch, samples: int) -> int:
    """All chunks of a design have one size, and together they have at least `samples`."""
    system = whole.system
    copies = max(len(module.members) for module in whole.modules)
    faults = copies**2 if system.related.pair else copies
    blocks = len(whole.modules) + len(system.fixed)
    largest = min(_CHUNK_SAMPLES, _CHUNK_DRAWS / max(faults, blocks))
    return ceil(samples / ceil(samples / largest))


def _plays(scores: Scores, row: int) -> Iterator[tuple[Play, int | None]]:
    """What is played for a design, each with its module or, for the system, None."""
    metrics = scores.problem.metrics
    for measure in metrics.available:
        play = measure.presentation.play
        if play is None or measure.name != measure.definition.failure_name or not metrics.is_widest(measure):
            continue
        if np.isnan(scores.values[measure.label][row]):
            continue
        of_module = measure.metric.across == "none"
        if of_module and _batch(scores.problem, scores.designs, row, measure.module or 0).left_out[0]:
            continue
        yield play, (measure.module or 0) if of_module else None


def _setting(play: Play, batch: Batch, problem: Problem) -> Any:
    if play is Play.TASK:
        curves = [measure.presentation.curve for measure in problem.metrics.available if measure.module is None]
        has_times = any(curve and curve.kind is CurveKind.EXECUTION_TIME for curve in curves)
        return has_times and all(module.columns.hardware.any() for module in batch.modules)
    if play is Play.OUTAGES:
        return float(UP.summary(batch).worst_time[0])
    if play is Play.SERVICE and varies_in_time(problem.system):
        return float(SERVICE.summary(batch).worst_time[0])
    return None


def _chunks(scores: Scores, samples: int) -> Iterator[_Chunk]:
    problem = scores.problem
    for row in range(len(scores)):
        size = _chunk_size(_batch(problem, scores.designs, row, None), samples)
        for play, module in _plays(scores, row):
            setting = _setting(play, _batch(problem, scores.designs, row, module), problem)
            for number in range(ceil(samples / size)):
                yield _Chunk(row, play, module, setting, number, size)


def _complemented(simulated: Simulated, analytic: float) -> Simulated:
    def flipped(chance: float | None) -> float | None:
        return None if chance is None else 1 - chance

    return replace(
        simulated,
        estimate=flipped(simulated.estimate),
        low=flipped(simulated.high),
        high=flipped(simulated.low),
        analytic=analytic,
    )


def _compared(scores: Scores, row: int, module: int | None, estimates: dict[str, Estimate]) -> dict[str, Simulated]:
    """Each estimate beside its analytic value, under every label that the design has for it."""
    system = scores.problem.system
    owner = system.modules[module].name if module is not None and system.is_composite else None
    compared = {}
    for name, estimate in estimates.items():
        label, metric = label_of(owner, name), BUILT_IN[name].metric
        if label not in scores.values or np.isnan(scores.values[label][row]):
            continue
        compared[label] = verdict_of(estimate, scores.values[label][row], metric.probability)
        if metric.complement:
            other = label_of(owner, other_side(name))
            compared[other] = _complemented(compared[label], scores.values[other][row])
    for name, definition in BUILT_IN.items():
        if definition.same_as:
            alias, original = label_of(owner, name), label_of(owner, definition.same_as)
            if alias in scores.values and original in compared:
                compared[alias] = compared[original]
    return compared


def _estimates(batch: Batch, tallies: _Tallies, rng: np.random.Generator) -> dict[str, Estimate]:
    """Of what was tallied, and of what follows from that."""
    estimates = {name: Estimate.of(sums, BUILT_IN[name].metric.probability) for name, sums in tallies.items()}
    for name, definition in BUILT_IN.items():
        share = definition.presentation.multiple_of
        if share in estimates and definition.metric.unit == "time":  # It is that share of the horizon.
            estimates[name] = estimates[share].times(batch.system.spec.horizon or 0.0)
    if any(presentation_of(name).play is Play.RUNS for name in tallies):
        with suppress(Stopped):
            estimates |= whole_missions(batch, rng, estimates)
    return estimates


def _pooled(
    scores: Scores, chunks: list[_Chunk], played: list[dict[str, list[float]]], seed: int
) -> list[dict[str, Simulated]]:
    """The figures of each design, from the chunks that were played before any stop."""
    tallies: dict[tuple[int, int | None], _Tallies] = defaultdict(lambda: defaultdict(list))
    for chunk, sums_by_metric in zip(chunks, played, strict=False):
        for name, sums in sums_by_metric.items():
            tallies[chunk.row, chunk.module][name].append(sums)
    simulated: list[dict[str, Simulated]] = [{} for _ in scores.names]
    for (row, module), of_design in tallies.items():
        rng = np.random.default_rng([seed, row, _STREAM_OF_NO_PLAY, module or 0])
        estimates = _estimates(_batch(scores.problem, scores.designs, row, module), of_design, rng)
        simulated[row] |= _compared(scores, row, module, estimates)
    return simulated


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
    study = problem.study
    designs, names, warnings = _designs(problem, chosen, runner)
    scores = Scores(problem, designs, names)
    # In this order, a simulation that is stopped has played everything about equally often.
    chunks = sorted(_chunks(scores, samples), key=lambda chunk: chunk.number * chunk.size)
    if not chunks:
        clock.check()
        raise InputError(
            f"{study.document.place()}: there is nothing to simulate. Add the data of a reliability, "
            "availability, mission or lane model; 'nvpopt metrics' lists what each needs."
        )
    played = runner.map("chunks", _play, (problem_of(study), designs, runner.seed), chunks, needed=1, given=designs)
    with clock.grace():
        simulated = _pooled(scores, chunks, played, runner.seed)

    rows: list[Data] = []
    for (name, _, design, _), figures in zip(scores.plain(slice(None)), simulated, strict=True):
        for label, figure in figures.items():
            rows.append({"name": name, "metric": label, **to_data(figure), "design": scores.naming.describe(design)})
        disagreeing = [label for label, figure in figures.items() if figure.verdict == "disagrees"]
        if disagreeing:
            warnings.append(f"For '{name}' the simulation disagrees with the analytic {', '.join(disagreeing)}.")
    cautions = cautions_for(scores, optimised=chosen is None and not study.spec.designs)
    done = samples * len(played) // len(chunks)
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
    return Finding(
        answer, lambda: rows, problem, partial(drawings, problem, designs[:_MOST_DRAWN], names[:_MOST_DRAWN])
    )
