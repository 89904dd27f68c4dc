"""How the leading designs fare when the uncertain inputs are drawn from their distributions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..evaluators.base import Array
from ..problems.batch import shown_side
from ..problems.criterion import slack
from ..problems.layout import DTYPE, describe
from ..problems.model import Measure, value_of
from ..problems.problem import Problem
from ..solvers.result import Scores, objectives_of
from ..solvers.run import attempt, warnings_for, with_objective
from . import solving
from .answer import Answer, Data, document
from .intervals import binomial_interval
from .runner import Runner
from .sampling import Samples

_PILOTS = 16
_ALONG_FRONT = 10
_CHUNK = 8


def _pilot(shared: tuple[Samples, Runner], index: int) -> list[list[int]]:
    samples, runner = shared
    outcome = attempt(with_objective(samples.problem(index)), runner.solver, runner.options)
    return outcome.search.archive.held.designs.tolist()


def sample_optima(samples: Samples, runner: Runner, count: int) -> list[list[int]]:
    """The best design of each of the first samples."""
    found = runner.map("optima of samples", _pilot, (samples, runner.inner()), range(min(count, len(samples))))
    return [row for rows in found for row in rows]


def _leading(problem: Problem, samples: Samples, runner: Runner) -> tuple[Array, list[str]]:
    """The study's own designs, the nominal optimum with its runners-up, and the optima of the first samples."""
    rows, names = solving.named(problem, None)
    if names and not problem._criteria:
        return rows, names
    posed = with_objective(problem)

    def nominal() -> list[list[int]]:
        return attempt(posed, runner.solver, runner.options, keep=5).search.archive.held.designs.tolist()

    best = runner.once("nominal", nominal)
    if len(posed._objectives) > 1:
        spread = np.unique(np.linspace(0, len(best) - 1, min(len(best), _ALONG_FRONT)).round().astype(int)).tolist()
        found = {tuple(best[place]): f"point {place + 1}" for place in spread}
    else:
        found = {tuple(row): f"runner-up {place}" if place else "best" for place, row in enumerate(best)}
        for row in sample_optima(samples, runner, _PILOTS):
            found.setdefault(tuple(row), f"rival {len(found) - len(best) + 1}")
    found |= dict(zip(map(tuple, rows.tolist()), names, strict=True))
    if not found:
        raise solving.NoDesign("infeasible")
    return np.array(list(found), dtype=DTYPE), list(found.values())


def _chunk(shared: tuple[Samples, Array, list[Measure]], start: int) -> list[Any]:
    """Samples × (the measures, the keys of the objectives, whether all requirements hold) × designs."""
    samples, designs, measures = shared
    found = []
    for index in range(start, min(start + _CHUNK, len(samples))):
        problem = with_objective(samples.problem(index))
        batch = problem._model.batch(designs, measures)
        keys = np.column_stack([c.key(value_of(batch, c.measure)) for c in problem._criteria])
        shown = [shown_side(m.metric, m.name, value_of(batch, m)) for m in measures]
        found.append(np.vstack([*shown, keys.T[: len(problem._objectives)], problem._violation(keys) == 0]).tolist())
    return found


def _measures(problem: Problem, labels: Sequence[str]) -> list[Measure]:
    """Each probability comes with its complement, which keeps the digits."""
    model = problem._model
    found = [c.measure for c in with_objective(problem)._criteria] + [model.require(x, "--metric") for x in labels]
    if not problem._criteria and not labels:
        found += [measure for measure in model.available if measure.module is None and measure.group != "cost"]
    paired = [[m, *(o for o in model.available if (o.metric, o.module) == (m.metric, m.module))] for m in found]
    return list(dict.fromkeys(measure for pair in paired for measure in pair))


def _standing(problem: Problem, keys: Array, meets: Array) -> tuple[Array, Array]:
    """Samples × designs: whether no other beats it, and by how much the best one does. A tie counts for both."""
    keys = np.where(meets[:, None], keys, np.inf)
    if len(problem._objectives) > 1:
        own, other = keys[..., :, None], keys[..., None, :]
        beaten = ((other <= own + slack(own)).all(axis=1) & (other + slack(other) < own).any(axis=1)).any(axis=2)
        return meets & ~beaten, np.full(meets.shape, np.nan)
    own = keys[:, 0]
    least = own.min(axis=1, keepdims=True)
    best = meets & (own <= least + slack(least))
    with np.errstate(invalid="ignore"):
        regret = own - least
        if problem._objectives[0].measure.metric.probability:  # from odds to probabilities
            regret = np.where(np.isinf(own), 1.0, regret / (1 + own)) / (1 + least)
    return best, np.where(best, 0.0, np.where(meets, regret, np.nan))


def _summary(values: Array) -> Data:
    low, median, high = np.quantile(values, [0.05, 0.5, 0.95], method="inverted_cdf")
    return {"mean": values.mean(), "low": low, "median": median, "high": high}


def uncertainty(
    problem: Problem, chosen: solving.Designs, count: int | None, method: str, labels: Sequence[str], runner: Runner
) -> Answer:
    posed, samples = with_objective(problem), Samples(problem._model.study, runner.seed, count, method)
    samples.check_extremes()
    measures = _measures(problem, labels)
    designs, names = _leading(problem, samples, runner) if chosen is None else solving.named(problem, chosen)
    if not names:
        raise solving.NoDesign("infeasible")
    chunks = runner.map("samples", _chunk, (samples, designs, measures), range(0, len(samples), _CHUNK))
    table = np.concatenate(chunks)
    meets = table[:, -1] == 1
    best, regret = _standing(posed, table[:, len(measures) : -1], meets)
    scores, rows = Scores(posed, designs, names), []
    for column, each in enumerate(scores.scored):
        low, high = binomial_interval(int(meets[:, column].sum()), len(samples))
        counted = regret[~np.isnan(regret[:, column]), column]
        standing = {
            "probability_feasible": meets[:, column].mean(),
            "probability_feasible_low": low,
            "probability_feasible_high": high,
            "probability_best": best[:, column].mean(),
            "expected_regret": counted.mean() if len(counted) else np.nan,
        }
        intervals = {measure.label: _summary(table[:, index, column]) for index, measure in enumerate(measures)}
        scores.extras[column] = standing | {"intervals": intervals}
        head = {"name": each.name, "design": describe(each.design)}
        rows += [
            head | {"metric": label, "nominal": each.metrics[label]} | summary | standing
            for label, summary in intervals.items()
        ]
    data = document(
        "uncertainty",
        problem,
        warnings_for(posed, scores, optimised=chosen is None),
        seed=runner.seed,
        samples=len(samples),
        method=method,
        uncertain=samples.paths,
        objectives=objectives_of(posed),
        designs=scores.to_list(),
    )
    return Answer(data, rows, problem)
