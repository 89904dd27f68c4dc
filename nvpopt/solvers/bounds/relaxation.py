"""Lower bounds of one module's keys, from lower bounds of a few facts about a design or a branch of designs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...evaluators.base import Array, Chance, pieces
from ...evaluators.observed import upper_bound
from ...evaluators.vote import RelatedFaults, any_up, survivors
from ...problems.batch import Batch
from ...problems.builtin.lanes import acceptable
from ...problems.builtin.mission import periods
from ...problems.problem import Problem
from .channels import Channels, with_one_more
from .linear import Linear

if TYPE_CHECKING:
    from ..search import Search

ROUNDING = 1 - 1e-13
"""Allows for a bound and its key being summed in different orders."""
QUADRATURE = 1 - 1e-6
"""Allows for the error of figures that are integrals or maxima over time."""


@dataclass
class Facts:
    """What is known of each of `count` branches with n versions and the vote m. All are lower bounds but `speed`."""

    count: int
    n: int
    m: int
    tail: Callable[[int], Array]
    """P(at least so many versions are down), branches × channels."""
    no_unit: Any = 0.0
    """P(no hardware unit is up)."""
    late: Any = 0.0
    """P(a right answer is late or finds no unit up)."""
    work: Any = (0.0, 0.0, 0.0)
    """The least, mean and most work of a right answer."""
    speed: Any = np.inf
    failures: Any = 0.0
    """Recorded tests that fail."""

    @cached_property
    def lost(self) -> Array:
        return self.tail(self.n - self.m + 1)


def _either(first: Any, second: Any) -> Array:
    return first + (1 - np.minimum(first, 1.0)) * second


def _odds(bad: Any, margin: float = ROUNDING) -> Array:
    bad = np.minimum(bad, 1.0) * margin
    return bad / (1 - bad)


class Relaxation:
    """A key with no known bound, such as a plug-in's or one that is pushed the unusual way, is bounded by −∞."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.part, self.linear = problem, problem._parts[0], Linear(problem)
        self.metrics = [
            "downtime" if charged and criterion.natural else criterion.measure.metric.name if criterion.natural else ""
            for criterion, charged in zip(problem._criteria, self.linear.charged, strict=False)
        ]
        self.channels = Channels(problem, self.metrics)
        self._shapes: dict[tuple[str, int, int], Any] = {}

    def rest(self, facts: Facts) -> Array:
        """What to add to the linear parts to get the bounds: branches × keys."""
        keys = np.tile(np.where(self.linear.known, 0.0, -np.inf), (facts.count, 1))
        for column, (criterion, name) in enumerate(zip(self.problem._criteria, self.metrics, strict=False)):
            if criterion.measure.group == "mission" and 2 * facts.m <= facts.n:
                keys[:, column] = np.nan
            elif (bound := self._bound(name, facts)) is not None:
                keys[:, column] = bound * (self.part.spec.costs.downtime if self.linear.charged[column] else 1)
        return keys

    def _mixed(self, facts: Facts, group: str) -> Array:
        where, weights = self.channels.groups[group]
        return facts.lost[:, where] @ weights

    def _wrong(self, facts: Facts, related: RelatedFaults) -> Array:
        """The vote fails. With pair faults that is a sum of tails, with weights that are not negative."""
        wrong = self._mixed(facts, "vote")
        if related.pair:
            given = survivors(facts.n, related.pair)[::-1, : facts.m].sum(axis=1)[: facts.n - facts.m + 2]
            rises, channel = np.maximum(np.diff(given), 0.0), self.channels.groups["vote"][0].start
            wrong = given[0] + rises[-1] * wrong
            for down, rise in enumerate(rises[:-1], 1):
                wrong = wrong + rise * facts.tail(down)[:, channel]
        return _either(related.common(facts.n).bad, wrong)

    def _once(self, name: str, facts: Facts, compute: Callable[[], Any]) -> Any:
        if (key := (name, facts.n, facts.m)) not in self._shapes:
            self._shapes[key] = compute()
        return self._shapes[key]

    def _cycle(self, facts: Facts) -> float:
        """No design's runs start further apart, on average, than those of n copies of the slowest version."""
        part = self.part
        slowest = np.full((facts.n, 1), part.mission.time_scale.argmax())
        return part.spec.run_period or self._once(
            "cycle", facts, lambda: part.run_time.moments(slowest, facts.m).mean[0]
        )

    def _mission(self, name: str, facts: Facts) -> Array:
        part, group = self.part, "late" if "timing" in name else "runs"
        fails = self._mixed(facts, group)
        if group == "runs":
            fails = _either(part.shared.related.common(facts.n).bad, fails)
        if name.endswith("probability"):
            return _odds(fails)
        if name != "mission_reliability":
            with np.errstate(divide="ignore", over="ignore"):
                return -self._cycle(facts) / (fails * QUADRATURE)
        t = part.shared.mission_time  # by Wald's identity, the odds of a failure by t are at least q·(t/mean − 1)
        return fails * QUADRATURE * (periods(part, t) if part.spec.run_period else max(t / self._cycle(facts) - 1, 0))

    def _lanes(self, name: str, facts: Facts) -> Array:
        part, related = self.part, self.part.shared.related
        if facts.n == 1 and part.spec.lanes and not part.spec.lanes.related_in_simplex:
            related = replace(related, all=0.0)
        wrong = self._wrong(facts, related)
        t, units = part.shared.mission_time * name.startswith("final"), np.arange(len(part.module.hardware))
        perfect = Chance.of_failure(np.zeros((facts.n, len(units))))
        anyway = self._once(name, facts, lambda: acceptable(part, perfect, units, [t]).bad[0])
        intact = np.exp(-facts.n * t * np.nan_to_num(part.column("hardware", "failure_rate")))
        return _odds(np.maximum(anyway, wrong[:, None] * intact).min(axis=1), QUADRATURE)

    def _bound(self, name: str, facts: Facts) -> Any:
        part = self.part
        match name:
            case "reliability":
                return _odds(_either(facts.no_unit, self._wrong(facts, part.shared.related)))
            case "deadline_reliability":
                return _odds(_either(facts.late, self._wrong(facts, part.shared.related)))
            case "min_time" | "expected_time" | "max_time":
                work = facts.work[("min_time", "expected_time", "max_time").index(name)]
                return work / np.maximum(facts.speed, 1e-200) * ROUNDING
            case "min_availability":
                worst = facts.lost[:, self.channels.groups["instants"][0]].max(axis=1)
                return _odds(_either(facts.no_unit, worst), QUADRATURE)
            case "final_availability":
                return _odds(_either(facts.no_unit, self._mixed(facts, "final")), QUADRATURE)
            case "mean_availability":
                return _odds(_either(facts.no_unit, self._mixed(facts, "stretches")), QUADRATURE)
            case "downtime":
                return _either(facts.no_unit, self._mixed(facts, "stretches")) * (part.spec.horizon or 0.0) * QUADRATURE
            case "run_failure_probability" | "timing_failure_probability" | "mttf" | "mean_time_to_timing_failure":
                return self._mission(name, facts)
            case "mission_reliability":
                return self._mission(name, facts)
            case "initial_unacceptable_probability" | "final_unacceptable_probability":
                return self._lanes(name, facts)
            case "observed_unreliability":
                return _odds(facts.failures / part.record.tests)
            case "observed_unreliability_upper":
                return _odds(upper_bound(facts.failures, part.record.tests))
            case "independent_unreliability":
                return _odds(self._mixed(facts, "rates"))
        return None


class Screen:
    """Bounds for whole designs that cost far less than an evaluation over time."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self.problem)

    def floor(self, search: Search, designs: Array) -> Array:
        """What `Search.offer` takes."""
        keys = search.linear.floor(designs)
        timed = search.linear.charged.any() or any(c.measure.group == "availability" for c in search.criteria)
        if not timed or len(self.problem._parts) > 1 or self.problem.size < 500:
            return keys
        part, states = self.problem._parts[0], self.relaxation.channels.states
        flat = Chance(*(np.ascontiguousarray(side.reshape(side.shape[0] * side.shape[1], -1)) for side in states))
        alive = np.flatnonzero(search.alive(keys))
        keys[:, ~search.linear.known] = 0.0
        rest = np.tile(np.where(search.linear.known, 0.0, -np.inf), (len(keys), 1))
        batch = Batch(self.problem._model, [part], designs[alive], whole=False)
        own = batch._columns
        pooled = part.module.hardware and not part.lanes
        no_unit = any_up(own.hardware, part.units).bad if pooled else np.zeros(len(alive))
        for rows, members, m in batch.shapes():
            items = members * len(part.space.levels) + np.searchsorted(
                part.space.levels, own.maintenance[rows, members]
            )
            pmf = np.zeros((len(members) - m + 2, len(rows), flat.good.shape[1]))
            for piece in pieces(len(rows), 20_000 // max(pmf[:, 0].size, 1)):
                pmf[:, piece] = _down_pmf(flat.take(items[:, piece]), len(pmf) - 1)
            facts = Facts(len(rows), len(members), m, partial(_at_least_down, pmf), *[no_unit[rows]] * 2)
            rest[alive[rows]] = self.relaxation.rest(facts)
        return keys + rest


def _at_least_down(pmf: Array, down: int) -> Array:
    return pmf[down:].sum(axis=0)


def _down_pmf(versions: Chance, most: int) -> Array:
    pmf = np.stack([versions.good[0], versions.bad[0]])
    for slot in range(1, len(versions.good)):
        if len(pmf) <= most:
            pmf = np.concatenate([pmf, np.zeros_like(pmf[:1])])
        pmf = with_one_more(pmf, versions.take(slot))
    return pmf
