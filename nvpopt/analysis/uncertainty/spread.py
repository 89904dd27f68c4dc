"""How the leading designs fare when the uncertain inputs are drawn from their distributions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ... import clock
from ...answers.as_json import to_data
from ...answers.commands import Uncertainty, objectives_of
from ...answers.finding import Finding
from ...answers.records import Data, Influence, OverSamples, SampledDesign, Spread
from ...answers.scores import Entries, Scores
from ...evaluators.base import Array
from ...evaluators.intervals import binomial_interval
from ...problems.designs.layout import DTYPE
from ...problems.metrics.criterion import slack
from ...problems.metrics.definition import Measure
from ...problems.problem import Problem
from ...running.runner import Runner
from ...solvers.run import attempt
from ..designs import Designs, NoDesign, named
from ..warnings.cautions import cautions_for
from . import sample_stacks
from .sampling import Samples, sample_optima

_PILOTS = 16
_ALONG_FRONT = 10


def _leading(problem: Problem, samples: Samples, runner: Runner) -> tuple[Array, list[str], list[str]]:
    """The study's own designs, the nominal optimum with its runners-up, and the optima of the first samples.

    Returns their rows, their names, and any doubt about the optimum.
    """
    rows, names = named(problem.study, None)
    if names and not problem.criteria:
        return rows, names, []
    posed = problem.with_objective()

    def nominal() -> list[Any]:
        with clock.limit(clock.seconds_left() / 4):
            outcome = attempt(posed, runner.solver, runner.options, keep=5)
        return [outcome.status, outcome.designs.tolist()]

    status, best = runner.once("stated inputs", nominal)
    if len(posed.objectives) > 1:
        spread = np.unique(np.linspace(0, len(best) - 1, min(len(best), _ALONG_FRONT)).round().astype(int)).tolist()
        name_of = {tuple(best[place]): f"point {place + 1}" for place in spread}
    else:
        name_of = {tuple(row): f"runner-up {place}" if place else "best" for place, row in enumerate(best)}
        for row in sample_optima(samples, runner, _PILOTS):
            name_of.setdefault(tuple(row), f"rival {len(name_of) - len(best) + 1}")
    name_of |= dict(zip(map(tuple, rows.tolist()), names, strict=True))
    if not name_of:
        raise runner.stop or NoDesign(status)
    doubts = []
    if status in ("feasible", "unknown"):
        doubts.append("The search at the stated inputs ended without a proof, so a better design may exist.")
    return np.array(list(name_of), dtype=DTYPE), list(name_of.values()), doubts


def _chunk(shared: tuple[Samples, Array, list[Measure]], ends: list[int]) -> list[Any]:
    return [array.tolist() for array in sample_stacks.sampled(*shared, slice(*ends))]


def in_samples(samples: Samples, designs: Array, measures: list[Measure], runner: Runner) -> sample_stacks.Sampled:
    ends = [[rows.start, rows.stop] for rows in sample_stacks.chunks(samples, designs, measures)]
    chunks = runner.map("runs of samples", _chunk, (samples, designs, measures), ends, needed=1, given=designs)
    return sample_stacks.Sampled(*map(np.concatenate, zip(*chunks, strict=True)))


def _measures(problem: Problem, labels: Sequence[str]) -> list[Measure]:
    """Each probability comes with its complement, which keeps the digits."""
    available = problem.metrics.available
    asked = [criterion.measure for criterion in problem.with_objective().criteria if criterion not in problem.rules]
    asked += [problem.metrics.require(label, "--metric") for label in labels]
    if not problem.criteria and not labels:
        asked += [measure for measure in available if measure.module is None and measure.group != "cost"]
    paired = []
    for measure in asked:
        paired.append(measure)
        paired += [side for side in available if (side.metric, side.module) == (measure.metric, measure.module)]
    return list(dict.fromkeys(paired))


def _is_dominated(scores: Array) -> Array:
    """Samples × designs, from samples × objectives × designs: another is as good in all, and better in one."""
    this, other = scores[..., :, None], scores[..., None, :]
    as_good = (other <= this + slack(this)).all(axis=1)
    better = (other + slack(other) < this).any(axis=1)
    return np.any(as_good & better, axis=2)


def _standing(problem: Problem, scores: Array, meets: Array) -> tuple[Array, Array]:
    """Samples × designs: whether no other beats it, and by how much the best one does. A tie counts for both."""
    scores = np.where(meets[:, None], scores, np.inf)
    if len(problem.objectives) > 1:
        return meets & ~_is_dominated(scores), np.full(meets.shape, np.nan)
    score = scores[:, 0]
    least = score.min(axis=1, keepdims=True)
    wins = meets & (score <= least + slack(least))
    with np.errstate(invalid="ignore"):
        regret = score - least
        if problem.objectives[0].measure.metric.probability:
            # The scores are odds a and b, whose probabilities differ by (a − b) / (1 + a) / (1 + b).
            regret = np.where(np.isinf(score), 1.0, regret / (1 + score)) / (1 + least)
    regret[~meets] = np.nan
    regret[wins] = 0.0
    return wins, regret


def _summary(values: Array) -> Spread:
    low, median, high = np.quantile(values, [0.05, 0.5, 0.95], method="inverted_cdf")
    return Spread(mean=values.mean(), low=low, median=median, high=high)


def _over_samples(measures: list[Measure], values: Array, meets: Array, wins: Array, regret: Array) -> OverSamples:
    """Of one design. `values` is samples × measures, and the others have an entry for each sample."""
    low, high = binomial_interval(int(meets.sum()), len(meets))
    regret_if_feasible = regret[~np.isnan(regret)]
    return OverSamples(
        probability_feasible=meets.mean(),
        probability_feasible_low=low,
        probability_feasible_high=high,
        probability_best=wins.mean(),
        expected_regret=regret_if_feasible.mean() if len(regret_if_feasible) else None,
        intervals={measure.label: _summary(values[:, index]) for index, measure in enumerate(measures)},
    )


def _tidy_rows(scores: Scores, standings: list[OverSamples]) -> Iterator[Data]:
    """A row for each design and metric."""
    for (name, _, design, nominal), standing in zip(scores.plain(slice(None)), standings, strict=True):
        head = {"name": name, "design": scores.naming.describe(design)}
        shares = to_data(standing)
        if standing.expected_regret is None:
            shares["expected_regret"] = np.nan  # so that the column is one of numbers
        for label, spread in shares.pop("intervals").items():
            yield head | {"metric": label, "nominal": nominal[label]} | spread | shares


def _influence(samples: Samples, name: str, measures: list[Measure], values: Array) -> list[Influence]:
    """From one design's samples × measures. The strongest comes first."""
    from scipy.stats import rankdata

    input_ranks = rankdata(samples.values[: len(values)], axis=0)
    influences = []
    for measure, figures in zip(measures, values.T, strict=True):
        is_mirror = measure.metric.complement and not measure.lower_is_better  # Its failure side says the same.
        varies = np.ptp(figures) > 1e3 * slack(figures.max())  # by more than rounding
        if is_mirror or not varies:
            continue
        with np.errstate(invalid="ignore", divide="ignore"):
            correlations = np.nan_to_num(np.corrcoef(rankdata(figures), input_ranks.T)[0, 1:])
        for path, correlation in zip(samples.paths, correlations.tolist(), strict=True):
            influences.append(Influence(design=name, metric=measure.label, input=path, correlation=correlation))
    return sorted(influences, key=lambda influence: -abs(influence.correlation))


def uncertainty(
    problem: Problem, chosen: Designs, count: int | None, method: str, labels: Sequence[str], runner: Runner
) -> Finding:
    posed, samples = problem.with_objective(), Samples(problem.system.study, runner.seed, count, method)
    samples.check_extremes()
    measures = _measures(problem, labels)
    if chosen is None:
        designs, names, doubts = _leading(problem, samples, runner)
    else:
        (designs, names), doubts = named(problem.study, chosen), []
    if not names:
        raise NoDesign("infeasible")
    table, goals, meets = in_samples(samples, designs, measures, runner)
    best, regret = _standing(posed, goals, meets)
    scores = Scores(posed, designs, names)
    standings = [
        _over_samples(measures, table[:, :, column], meets[:, column], best[:, column], regret[:, column])
        for column in range(len(scores))
    ]
    rows = list(_tidy_rows(scores, standings))
    cautions = cautions_for(scores, optimised=chosen is None)
    cautions["warnings"] += doubts
    cautions["caveats"] += runner.stop_warnings(f"it has only {len(table):,} of the {len(samples):,} samples")
    answer = Uncertainty(
        name=problem.system.spec.name,
        seed=runner.seed,
        stopped=runner.stopped,
        samples=len(table),
        method=method,
        uncertain=samples.paths,
        objectives=objectives_of(posed),
        designs=Entries(scores, SampledDesign, standings),
        influence=_influence(samples, names[0], measures, table[:, :, 0]) or None,
        **cautions,
    )
    return Finding(answer, lambda: rows, problem)
