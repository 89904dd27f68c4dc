"""The search for a robust design. Its scores are the expected objective and the spend.

Designs *race* through the samples together. One drops out as soon as it has missed the requirements too often, or can
no longer beat the best in hand. For that, after the first k of N samples,

    expected objective  ≥  sum over rows at the mean prices  +  (rests in those k samples) / N

since a sum is linear in the prices, and no sample's rest is negative. A chance has no sum, and is all rest.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from ... import clock
from ...evaluators.base import Array
from ...problems.problem import Problem
from ...running.options import Options
from ...running.workers import Workers
from ..bounds.premises import with_sound_bounds, without_bound
from ..bounds.sums import Sums
from ..nodes import take
from ..search import Search
from ..tuning import Tuning
from .sieve import Sieve
from .trials import Samples, Tally, tallies, tally_of_all

_FIRST_FIELD = 2**11
_LARGEST_FIELD = 2**16
"""So many designs race at once. Each pass through the samples has a price of its own, so fields grow quickly."""
_SPARE_SAMPLES = 4
"""The first stage has so many samples more than a design may miss. Each further stage doubles the number."""


class OnCourse(NamedTuple):
    """Designs that were on course for the confidence after `sample_count` samples."""

    designs: Array
    tally: Tally
    sample_count: int


@dataclass
class Race:
    """What all copies of one robust search share."""

    samples: Samples
    allowed_misses: int
    options: Options
    """The user's. The samples are spread over its workers."""
    sieve: Sieve | None = None
    misses: dict[bytes, int] = field(default_factory=dict)
    """Of each design that has been in the archive."""
    nearest: Array | None = None
    """The design with the least share of misses."""
    least_share_of_misses: float = np.inf
    furthest: OnCourse | None = None

    def check(self, doing: str, done: float, total: float | None = None) -> None:
        if self.options.progress:
            self.options.progress(doing, done, total)
        clock.check()


@dataclass(eq=False, kw_only=True)
class RobustSearch(Search):
    race: Race

    @classmethod
    def of(cls, problem: Problem, race: Race, tuning: Tuning) -> Self:
        """The requirements are not among its scores, since each sample has its own. It starts with no bound."""
        expected = problem.variant([without_bound(problem.objectives[0])], [])
        # The workers take samples, so they must not be handed designs as well.
        serial = replace(race.options, workers=Workers())
        return cls.start(expected, serial, replace(tuning, descent_rounds=0), race=race)

    def average_prices(self) -> None:
        """Give the expected objective its sum at the mean prices, if it has a sum in every sample."""
        samples, of_each_sample = self.race.samples, []
        for index in range(len(samples)):
            self.race.check("prices", index, len(samples))
            problem = samples.problem(index, keep=True).with_objective()
            sums = Sums(with_sound_bounds(problem.variant(problem.objectives, [])))
            if not sums.has_sum[0]:
                return
            of_each_sample.append(sums)
        self.sums = self.sums.with_mean_of(of_each_sample, column=0)

    def leaders(self) -> Array:
        if len(self.archive) or self.race.nearest is None:
            return super().leaders()
        return self.race.nearest[None]

    def scores(self, designs: Array) -> Array:
        """NaN marks a design that misses too often."""
        race = self.race
        return self._scores_of(designs, tally_of_all(race.samples, designs, len(race.samples), race.options.workers))

    def lower_bounds(self, designs: Array) -> Array:
        return self.sums.lower_bounds(designs)

    def work_through(self, designs: Array, lower_bounds: Array, queue: Array) -> None:
        self.effort.examined += len(queue)
        # With no design in hand, one that misses may be the nearest, and so must be tried.
        if self.race.sieve and len(self.archive):
            queue = queue[self.race.sieve.survivors(designs[queue])]
        self.run_races(designs[queue])

    def run_races(self, designs: Array) -> None:
        """Race the designs that may matter, in the order given."""
        size = _FIRST_FIELD
        while len(designs):
            entrants, designs = np.split(designs, [size])
            entrants = entrants[self.may_matter(self.lower_bounds(entrants))]
            self._run(entrants, Tally.empty(len(entrants)), 0)
            size = min(4 * size, _LARGEST_FIELD)

    def settle_for_fewer_samples(self) -> int:
        """After a stop with no design, enter those that got furthest. Returns the samples behind the archive."""
        furthest = self.race.furthest
        if len(self.archive) or furthest is None:
            return len(self.race.samples)
        self._finish(furthest.designs, furthest.tally)
        return furthest.sample_count

    def _run(self, designs: Array, tally: Tally, done: int) -> None:
        """Take designs on from the first `done` samples, and enter those that get through all."""
        race, sample_count = self.race, len(self.race.samples)
        while len(designs) and done < sample_count:
            stage = range(done, min(max(2 * done, race.allowed_misses + _SPARE_SAMPLES), sample_count))
            tally, done = self._after_stage(designs, tally, stage), stage.stop
            self._note_nearest(designs, tally, done)
            stays = (tally.misses <= race.allowed_misses) & ~np.isnan(tally.total)

            pacemaker_count = self.tuning.pacemakers
            if stays.sum() > 2 * pacemaker_count and done < sample_count:
                # A few go ahead to the end, so that the others have a design to beat.
                is_on_course = self._is_on_course(tally, done)
                pacemakers = np.lexsort([tally.total, ~is_on_course, ~stays])[:pacemaker_count]
                self._run(designs[pacemakers], take(tally, pacemakers), done)
                stays[pacemakers] = False

            stays &= self.may_matter(self._bounds_after(designs, tally))
            designs, tally = designs[stays], take(tally, stays)
        self._finish(designs, tally)

    def _after_stage(self, designs: Array, tally: Tally, stage: range) -> Tally:
        race = self.race
        for done, part in tallies(race.samples, designs, stage, race.options.workers):
            tally = tally.plus(part)
            is_on_course = self._is_on_course(tally, done)
            if is_on_course.any() and (race.furthest is None or done >= race.furthest.sample_count):
                race.furthest = OnCourse(designs[is_on_course], take(tally, is_on_course), done)
        race.check("samples", stage.stop, len(race.samples))
        return tally

    def _is_on_course(self, tally: Tally, done: int) -> Array:
        share_done = done / len(self.race.samples)
        return (tally.misses <= self.race.allowed_misses * share_done) & ~np.isnan(tally.total)

    def _bounds_after(self, designs: Array, tally: Tally) -> Array:
        """The inequality at the top of this file. A chance is never more than its odds, which are its score."""
        lower_bounds = self.lower_bounds(designs)
        if self.criteria[0].measure.metric.probability:
            lower_bounds[:, 0] = 0.0
        lower_bounds[:, 0] += tally.rest / len(self.race.samples)
        return lower_bounds

    def _note_nearest(self, designs: Array, tally: Tally, done: int) -> None:
        shares = np.where(np.isnan(tally.total), np.inf, tally.misses / done)
        if shares.min() < self.race.least_share_of_misses:
            self.race.least_share_of_misses = float(shares.min())
            self.race.nearest = designs[shares.argmin()]

    def _scores_of(self, designs: Array, tally: Tally) -> Array:
        expected = np.where(tally.misses <= self.race.allowed_misses, tally.expected_score(), np.nan)
        return np.column_stack([expected, self.problem.spend(designs)])

    def _finish(self, designs: Array, tally: Tally) -> None:
        self.enter(designs, self._scores_of(designs, tally))
        for leader in self.archive.members.designs:
            for misses in tally.misses[np.all(designs == leader, axis=1)]:
                self.race.misses[leader.tobytes()] = int(misses)
