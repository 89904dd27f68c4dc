"""The curves behind a design's metrics: A(t), the execution time, mission reliability and Q(t)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial, reduce

import numpy as np

from ..evaluators.availability import availability, system_curve
from ..evaluators.base import TOLERANCE, Array, Chance, OutOfReach
from ..evaluators.ufunction import UFunction
from ..problems.batch import Batch
from ..problems.builtin.availability import voter
from ..problems.builtin.execution_time import time_distribution
from ..problems.builtin.lanes import acceptable
from ..problems.builtin.mission import survival
from ..problems.layout import decode
from ..problems.problem import Problem
from .answer import Data

Curve = tuple[Array, Chance]
_MOST_STEPS = 400
_MOST_IN_MATRIX = 30


def _availability(batch: Batch, times: Array | None) -> Curve:
    curves, voters = batch._model.shared.curves, [voter(module) for module in batch.modules]
    if times is None:
        early = curves.panels(0).edges[1] / 8
        grid = np.linspace(0, curves.horizon, 121), np.geomspace(early, curves.horizon, 60)
        times = np.unique(np.concatenate([*grid, availability(curves, voters).worst_time]))
    return times, system_curve(partial(curves.sampled, times=times), voters, np.arange(1)).take(0).tidy()


def _execution_time(batch: Batch, times: Array | None) -> Curve | None:
    if not all(module.hardware.any() for module in batch.modules):
        return None
    pmf = reduce(UFunction.compose, [time_distribution(module) for module in batch.modules])
    steps = pmf.values[0, pmf.probabilities[0] > 0]
    limits = steps if times is None else times * (1 - TOLERANCE)
    done, pending = pmf.split(np.zeros(len(limits), dtype=np.intp), limits)
    return steps if times is None else times, Chance(done, pending + batch.metric("unreliability")[0]).tidy()


def _mission(batch: Batch, times: Array | None) -> Curve | None:
    part, m = batch._part, int(batch.votes[0])
    if 2 * m <= len(batch.members):
        return None
    times = np.linspace(0, part.shared.mission_time, 21) if times is None else times
    figures = [np.ravel(survival(part, batch.members, m, t)) if t > 0 else [1.0, 0.0] for t in times.tolist()]
    return times, Chance(*np.transpose(figures))


def _lanes(batch: Batch, times: Array | None) -> Curve:
    part = batch._part
    times = np.linspace(0, part.shared.mission_time, 81) if times is None else times
    found = acceptable(part, part.versions.take(batch.members), batch.hardware.argmax(axis=1), times)
    return times, Chance(found.bad[:, 0], found.good[:, 0])


# Each curve exists where a metric does.
_KINDS = {
    "min_availability": ("availability", _availability),
    "expected_time": ("execution_time", _execution_time),
    "mission_reliability": ("mission_reliability", _mission),
    "final_unacceptable_probability": ("unacceptable_probability", _lanes),
}


def curves_of(
    problem: Problem, designs: Array, names: Sequence[str], times: Array | None = None, lenient: bool = False
) -> Iterator[Data]:
    """Each curve of each design. If `lenient`, one that is out of reach is left out."""
    model = problem._model
    for design, name in zip(designs, names, strict=True):
        whole = model.batch(design[None], model.available)
        for measure in model.available:
            own = len(model.parts) > 1 and measure.metric.across == "none"
            if measure.name not in _KINDS or (measure.module is not None) != own:
                continue
            kind, function = _KINDS[measure.name]
            try:
                curve = function(
                    whole.modules[measure.module or 0] if measure.metric.across == "none" else whole, times
                )
            except OutOfReach:
                if not lenient:
                    raise
                continue
            if curve is not None and len(curve[0]):
                module = measure.label.rpartition(".")[0] or None
                points = {"time": curve[0], "value": curve[1].good, "complement": curve[1].bad}
                yield {"name": name, "curve": kind, "module": module, **points}


def cofailure_matrix(versions: Sequence[str], together: Array, first: Sequence[str] = ()) -> Data:
    """The joint failures of the versions in `first`, and of those that fail most."""
    order = np.lexsort([-np.diag(together), [name not in first for name in versions]])[:_MOST_IN_MATRIX]
    return {"versions": [versions[i] for i in order], "counts": together[np.ix_(order, order)], "of": len(versions)}


def drawings(problem: Problem, designs: Array, names: Sequence[str]) -> Data:
    """What the report draws about these designs."""
    found: Data = {"curves": [], "deadline": problem._model.spec.deadline}
    for curve in curves_of(problem, designs, names, lenient=True):
        if len(curve["time"]) > _MOST_STEPS:
            keep = np.unique(np.linspace(0, len(curve["time"]) - 1, _MOST_STEPS).round().astype(int))
            curve |= {key: curve[key][keep] for key in ("time", "value", "complement")} | {"thinned": True}
        found["curves"].append(curve)
    if outcomes := problem._model.spec.outcomes:
        decoded = decode(problem._model.shared.modules, designs)
        used = [v for each in decoded for part in each.get("modules", {"": each}).values() for v in part["versions"]]
        found["cofailures"] = cofailure_matrix(outcomes.versions, outcomes.together(), used)
    return found
