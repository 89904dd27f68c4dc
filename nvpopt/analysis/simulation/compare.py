"""Playing out designs in seeded chunks, and setting each estimate beside the analytic value."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from ...evaluators.availability import availability
from ...evaluators.base import Array
from ...problems.batch import Batch
from ...problems.builtin.availability import voter
from ...problems.problem import Problem
from ...solvers.result import Scores
from ...solvers.run import warnings_for
from ...study.errors import InputError
from .. import solving
from ..answer import Answer, Data, document
from ..curves import drawings
from ..runner import Runner
from .dice import Estimate, Plays, tally
from .missions import play_runs, whole_missions
from .outages import play_outages
from .runs import play_lanes, play_task

CONFIDENCE = 0.999
_Z = 3.2905267314919255
_BEYOND_DOUBT = 4.5
_ENOUGH_EVENTS = 30
_ENOUGH_SUPPORT = 10
_MODELS = {
    "unreliability": "task",
    "max_unavailability": "outages",
    "run_failure_probability": "runs",
    "initial_unacceptable_probability": "lanes",
}


def _batch(problem: Problem, designs: Array, row: int, module: int | None) -> Batch:
    whole = problem._model.batch(designs[[row]], [])
    return whole if module is None else whole.modules[module]


def _chunk(shared: tuple[Problem, Array, int], item: list[Any]) -> dict[str, list[float]]:
    (problem, designs, seed), (row, kind, module, extra, number, count) = shared, item
    batch = _batch(problem, designs, row, module)
    rng = np.random.default_rng([seed, row, list(_MODELS.values()).index(kind), module or 0, number])
    plays: Plays
    match kind:
        case "task":
            plays = play_task(batch, rng, count, timed=extra)
        case "outages":
            plays = play_outages(batch, rng, count, worst_time=extra)
        case _:
            plays = (play_runs if kind == "runs" else play_lanes)(batch, rng, count)
    return {name: tally(weights, values.astype(float)) for name, (weights, values) in plays.items()}


def _chunks(scores: Scores, samples: int) -> Iterator[list[Any]]:
    """Their sizes depend on the design alone, so the estimates do not depend on the workers."""
    model = scores.problem._model
    for row in range(len(scores)):
        system = _batch(scores.problem, scores.designs, row, None)
        widest = max(len(each.members) ** (2 if model.shared.related.pair else 1) for each in system.modules)
        count = ceil(samples / ceil(samples / min(25_000, 4e6 / max(widest, len(system.modules)))))
        for measure in model.available:
            kind, own = _MODELS.get(measure.name), measure.metric.across == "none"
            if kind is None or (measure.module is not None) != (own and len(model.parts) > 1):
                continue
            if np.isnan(scores.values[measure.label][row]):
                continue
            extra: Any = "expected_time" in scores.values and all(each.hardware.any() for each in system.modules)
            if kind == "outages":
                extra = float(availability(model.shared.curves, [*map(voter, system.modules)]).worst_time[0])
            module = (measure.module or 0) if own else None
            yield from ([row, kind, module, extra, number, count] for number in range(ceil(samples / count)))


def _verdict(estimate: Estimate, analytic: float, probability: bool) -> Data:
    value, error, events, support = estimate
    # Few events are skewed: a low count understates its own error. This is the score interval of a Poisson count.
    skew = _Z / 2 / np.sqrt(max(min(events, support), 1.0))
    error *= float(np.hypot(1, skew) + skew)
    if not probability and events:  # a mean may hold a share of outcomes that is too rare to have been drawn
        error = float(np.hypot(error, value / events))
    # The analytic value has six digits at the least.
    rounding = 1e-6 * (min(analytic, 1 - analytic) if probability else abs(analytic)) + 1e-14 * abs(analytic)
    rounding += 0.0 if probability else 1e-25
    low, high = max(value - _Z * error, 0.0), min(value + _Z * error, 1.0 if probability else np.inf)
    distance = abs(analytic - value) - rounding
    verdict = "agrees" if distance <= _Z * error else "borderline" if distance <= _BEYOND_DOUBT * error else "disagrees"
    if events < _ENOUGH_EVENTS or (support < _ENOUGH_SUPPORT and _Z * error > rounding):
        verdict = "too few events" if events < _ENOUGH_EVENTS else "cannot tell"
        low, high = 0.0, 1.0 if probability else np.inf
    return {"estimate": value, "low": low, "high": high, "analytic": analytic, "events": events, "verdict": verdict}


def _compared(
    scores: Scores, row: int, module: int | None, estimates: dict[str, Estimate]
) -> Iterator[tuple[str, Data]]:
    model = scores.problem._model
    prefix = f"{model.parts[module].module.name}." if module is not None and len(model.parts) > 1 else ""
    for name, estimate in estimates.items():
        if prefix + name in scores.values:
            metric = model.registry[name].metric
            yield prefix + name, (found := _verdict(estimate, scores.values[prefix + name][row], metric.probability))
            if name == metric.complement:
                ends = {"estimate": 1 - found["estimate"], "low": 1 - found["high"], "high": 1 - found["low"]}
                yield prefix + metric.name, found | ends | {"analytic": scores.values[prefix + metric.name][row]}


def simulate(problem: Problem, chosen: solving.Designs, samples: int, runner: Runner) -> Answer:
    if not 100 <= samples <= 10**10:
        raise InputError(f"samples is {samples}. Give from 100 to {10**10:,}.")
    model, own = problem._model, chosen is not None or bool(problem._model.spec.designs)
    designs, names, warnings = (*solving.named(problem, chosen), []) if own else solving.optimum(problem, runner)
    scores = Scores(problem, designs, names)
    if not (items := list(_chunks(scores, samples))):
        raise InputError(
            f"{model.study._document.place()}: there is nothing to simulate. Add the data of a reliability, "
            "availability, mission or lane model; 'nvpopt metrics' lists what each needs."
        )
    tallies: dict[tuple[int, int | None], dict[str, list[list[float]]]] = defaultdict(lambda: defaultdict(list))
    shared = Problem(model.study), designs, runner.seed
    for (row, _, module, *_), found in zip(items, runner.map("chunks", _chunk, shared, items), strict=True):
        for name, sums in found.items():
            tallies[row, module][name].append(sums)
    simulated: list[Data] = [{} for _ in names]
    for (row, module), figures in tallies.items():
        estimates = {name: Estimate.of(sums, model.registry[name].metric.probability) for name, sums in figures.items()}
        if "mean_unavailability" in estimates:
            estimates["downtime"] = estimates["mean_unavailability"].times(model.spec.horizon or 0.0)
        if "mean_run_time" in estimates:
            rng = np.random.default_rng([runner.seed, row, len(_MODELS), module or 0])
            estimates |= whole_missions(_batch(problem, designs, row, module), rng, estimates)
        simulated[row].update(_compared(scores, row, module, estimates))
    scores.extras = {row: {"simulated": found} for row, found in enumerate(simulated)}
    rows = [
        {"name": name, "metric": label, **figures}
        for name, found in zip(names, simulated, strict=True)
        for label, figures in found.items()
    ]
    for name, found in zip(names, simulated, strict=True):
        if wrong := [label for label, figures in found.items() if figures["verdict"] == "disagrees"]:
            warnings.append(f"For '{name}' the simulation disagrees with the analytic {', '.join(wrong)}.")
    data = document(
        "simulate",
        problem,
        [*warnings, *warnings_for(problem, scores, optimised=not own)],
        seed=runner.seed,
        samples=samples,
        confidence=CONFIDENCE,
        designs=scores.to_list(),
    )
    return Answer(data, rows, problem, partial(drawings, problem, designs[:6], names[:6]))
