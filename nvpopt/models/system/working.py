"""The chance that a system works in a scenario."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows
from ...evaluators.execution_time import within_deadline
from ...evaluators.ufunction import in_parts
from ...problems.metrics.batch import Batch
from ...problems.system import System
from .decisions import decision_of
from .failover import uninterrupted
from .fixed_states import Lost, States, lost_with, over_states, series_chance
from .fold import Block, Fold
from .group_states import Struck, nothing_struck, taken, ties_of
from .scenario import Scenario, has_units
from .timing import answers_in_time, time_distribution


class Working(Fold):
    """The fields are the chances to work and to fail."""

    def of_copies(self, batch: Batch, lost: Lost | None) -> Chance:
        if self.scenario.deadline:
            return answers_in_time(batch, self.scenario, lost)
        return decision_of(batch.subsystem).works(batch, self.scenario, lost)

    def of_fixed_parts(self, system: System) -> Array:
        return np.array(self.scenario.fixed)

    def in_series(self, first: Block, second: Block) -> Chance:
        return Chance(*first).both(Chance(*second))

    def with_series_parts(self, system: System, block: Block) -> Block:
        # The same as the general way, in one step for all parts.
        parts = series_chance(system, self.scenario.fixed)
        return block if parts is None else self.in_series(block, parts)

    def ties_between_modules(self, batch: Batch, lost: Struck | None) -> list[Array]:
        if self.scenario.deadline and batch.system.has_groups and not batch.system.has_structure:
            return ties_of(batch, lost)  # all of them, since the modules are not folded one by one
        return super().ties_between_modules(batch, lost)

    def of_modules_in_series(self, batch: Batch, struck: Struck | None = None) -> Block:
        if not self.scenario.deadline:
            return super().of_modules_in_series(batch, struck)

        # Their times add up to one deadline, so the modules cannot be folded one by one.
        def mean_of(states: States) -> Array:
            repeats = np.arange(len(states.batch))
            on_time = in_parts(partial(self._all_in_time, states, struck or nothing_struck(batch)), repeats)
            return states.mean(on_time.swapaxes(1, 2))

        return over_states(batch, batch.system.fixed.optional, self.scenario.fixed, None, mean_of)

    def _all_in_time(self, states: States, struck: Struck, repeats: Array) -> Array:
        """2 × cases × those repeats: all modules give right answers, and the sum of their times meets the deadline."""
        batch = states.batch.take(repeats)
        down = None if states.down is None else states.down[repeats]
        cases = self.scenario.cases

        times = []
        answers = []
        for module, by_groups in zip(batch.modules, taken(struck, states.origin[repeats]), strict=True):
            # Many designs share one module's choice, whose distribution is computed once.
            lost = lost_with(module, down, by_groups)
            traits = module.designs if lost is None else np.hstack([module.designs, lost.traits])
            examples, choice_of = distinct_rows(traits)
            choices = module.take(examples)
            lost = lost and lost.take(examples)
            by_design_and_case = (choice_of[:, None] * cases + np.arange(cases)).ravel()
            times.append(time_distribution(choices, self.scenario, lost).take(by_design_and_case))
            answers.append(decision_of(module.subsystem).works(choices, self.scenario, lost).take(choice_of))

        all_answer = reduce(Chance.both, answers)
        all_answer = Chance(all_answer.good.ravel(), all_answer.bad.ravel())
        on_time = within_deadline(times, all_answer, self.scenario.deadline or np.inf)
        by_case = np.reshape(on_time, (2, len(repeats), cases)).swapaxes(1, 2)
        all_have_units = np.all([has_units(module) for module in batch.modules], axis=0)
        return np.where(all_have_units, by_case, np.nan)


def _works_in(batch: Batch, scenario: Scenario) -> Block:
    if not scenario.fails_over:
        return Working(scenario).of_batch(batch)
    # Which failures a design survives depends on the demand.
    by_level = [
        share * np.asarray(Chance(*Working(at_level).of_batch(batch)).both(uninterrupted(batch, at_level)))
        for share, at_level in scenario.at_each_level(batch.system)
    ]
    return reduce(np.add, by_level)


def works(batch: Batch, scenarios: Sequence[Scenario]) -> Chance:
    """Designs × cases: the system works, in the mean over the categories of run."""
    if len(scenarios) == 1:
        return Chance(*_works_in(batch, scenarios[0]))
    weighted = [scenario.share * np.asarray(_works_in(batch, scenario)) for scenario in scenarios]
    return Chance(*np.sum(weighted, axis=0))


def works_in_one_case(batch: Batch, scenarios: Sequence[Scenario]) -> Chance:
    """For each design, in scenarios that have a single case."""
    return works(batch, scenarios).take((slice(None), 0)).tidy()
